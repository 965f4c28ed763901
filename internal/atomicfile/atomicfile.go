// Package atomicfile writes files so that a failure or an interruption never
// leaves a partial one, and never damages the file that was there before.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

const bufferSize = 256 << 10

// Write creates or replaces path with what fill writes, making folders as needed.
// The writer is buffered. Errors name the path.
func Write(path string, fill func(io.Writer) error) error {
	var b Batch
	defer b.Discard()
	if err := b.Add(path, fill); err != nil {
		return err
	}
	return b.Commit()
}

// A Batch holds complete files under temporary names until all of them are
// ready. The zero Batch is empty. Defer Discard as soon as you have one.
type Batch struct {
	staged []staged
}

type staged struct{ temporary, path string }

// Add writes what fill produces to a temporary file beside path.
func (b *Batch) Add(path string, fill func(io.Writer) error) error {
	f, err := create(path)
	if err != nil {
		return failure(path, err)
	}
	b.staged = append(b.staged, staged{f.Name(), path}) // first, so that Discard cleans up if fill panics
	if err := finish(f, fill); err != nil {
		_ = remove(f.Name()) // the failure to write is the one to report
		b.staged = b.staged[:len(b.staged)-1]
		return failure(path, err)
	}
	return nil
}

// Commit gives the files their names, in the order in which they were added.
func (b *Batch) Commit() error {
	pending.Lock()
	defer pending.Unlock()
	for ; len(b.staged) > 0; b.staged = b.staged[1:] {
		if err := os.Rename(b.staged[0].temporary, b.staged[0].path); err != nil {
			return failure(b.staged[0].path, err)
		}
		delete(pending.files, b.staged[0].temporary)
	}
	return nil
}

// Discard removes the files that have not been committed.
func (b *Batch) Discard() {
	for _, s := range b.staged {
		_ = remove(s.temporary) // nothing more can be done about a file that stays
	}
	b.staged = nil
}

// Check reports whether path could be written, so that the caller can fail
// before long work. It leaves nothing behind, not even folders.
func Check(path string) error {
	if _, err := replaced(path); err != nil {
		return failure(path, err)
	}
	folder := filepath.Dir(path)
	for folder != filepath.Dir(folder) {
		if _, err := os.Lstat(folder); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		folder = filepath.Dir(folder)
	}
	f, err := temporary(folder)
	if err != nil {
		return failure(path, err)
	}
	if err := errors.Join(f.Close(), remove(f.Name())); err != nil {
		return failure(path, err)
	}
	return nil
}

// replaced describes the file now at path, or is nil if there is none.
func replaced(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder; give the name of a file")
	case !info.Mode().IsRegular():
		return nil, errors.New("it is a device or a pipe; give the name of a file")
	}
	return info, nil
}

func create(path string) (*os.File, error) {
	old, err := replaced(path)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	f, err := temporary(filepath.Dir(path))
	if err == nil && old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return f, err
}

func finish(f *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, bufferSize)
	err := fill(w)
	if err == nil {
		err = w.Flush()
	}
	if err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	return err
}

// failure names the destination in place of the temporary file.
func failure(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
