package atomicfile

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"sync"
)

// pending holds the temporary files of the whole process, by name.
var pending = struct {
	sync.Mutex
	files map[string]*os.File
}{files: map[string]*os.File{}}

// temporary is os.CreateTemp with the permissions of an ordinary new file.
func temporary(folder string) (*os.File, error) {
	pending.Lock()
	defer pending.Unlock()
	name := filepath.Join(folder, ".chilasso-"+rand.Text()+".tmp")
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		pending.files[name] = f
	}
	return f, err
}

// remove deletes a temporary file, open or not.
func remove(name string) error {
	pending.Lock()
	defer pending.Unlock()
	return removeLocked(name)
}

func removeLocked(name string) error {
	_ = pending.files[name].Close() // Windows removes no open file; most are closed already
	delete(pending.files, name)
	return os.Remove(name)
}

// Abandon is for a program that exits with work under way. It lets a Commit
// finish, removes every temporary file, and blocks all later writes for ever.
func Abandon() {
	pending.Lock()
	for name := range pending.files {
		_ = removeLocked(name) // nothing more can be done about a file that stays
	}
}
