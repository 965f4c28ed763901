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

// A Batch holds files under temporary names until all of them are complete.
// The zero Batch is empty. Defer Discard as soon as you have one.
type Batch struct {
	staged []*staged
}

// staged is a temporary file beside the one that it will become.
type staged struct {
	*bufio.Writer // nil once the file is complete
	file          *os.File
	path, target  string // as given, and with links followed
}

// Create starts a file, which takes what is written to the result until Commit.
// Pass an error from writing through [Failure].
func (b *Batch) Create(path string) (io.Writer, error) {
	target := Target(path)
	f, err := create(target)
	if err != nil {
		return nil, Failure(path, err)
	}
	s := &staged{bufio.NewWriterSize(f, bufferSize), f, path, target}
	b.staged = append(b.staged, s)
	return s.Writer, nil
}

// Add writes a whole file with what fill produces.
func (b *Batch) Add(path string, fill func(io.Writer) error) error {
	w, err := b.Create(path)
	if err != nil {
		return err
	}
	last := len(b.staged) - 1
	if err = fill(w); err == nil {
		err = b.staged[last].finish()
	}
	if err != nil {
		_ = remove(b.staged[last].file.Name()) // the failure to write is the one to report
		b.staged = b.staged[:last]
		return Failure(path, err)
	}
	return nil
}

// Commit gives the files their names, in the order in which they were added.
func (b *Batch) Commit() error {
	for _, s := range b.staged {
		if err := s.finish(); err != nil {
			return Failure(s.path, err)
		}
	}
	pending.Lock()
	defer pending.Unlock()
	for ; len(b.staged) > 0; b.staged = b.staged[1:] {
		s := b.staged[0]
		if err := os.Rename(s.file.Name(), s.target); err != nil {
			return Failure(s.path, err)
		}
		delete(pending.files, s.file.Name())
	}
	return nil
}

// Discard removes the files that have not been committed.
func (b *Batch) Discard() {
	for _, s := range b.staged {
		_ = remove(s.file.Name()) // nothing more can be done about a file that stays
	}
	b.staged = nil
}

// maxLinks ends a walk around a loop of links, which the system then reports.
const maxLinks = 40

// Target returns the file that writing to path replaces or creates: a symbolic
// link stays, and what it points to is written.
func Target(path string) string {
	for range maxLinks {
		link, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(link) {
			folder, err := filepath.EvalSymlinks(filepath.Dir(path)) // so that ".." in the link means the real parent
			if err != nil {
				break
			}
			link = filepath.Join(folder, link)
		}
		path = link
	}
	return path
}

// Check reports whether path could be written, so that the caller can fail
// before long work. It leaves nothing behind, not even folders.
func Check(path string) error {
	if _, err := replaced(path); err != nil {
		return Failure(path, err)
	}
	folder := filepath.Dir(Target(path))
	for folder != filepath.Dir(folder) {
		if _, err := os.Lstat(folder); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		folder = filepath.Dir(folder)
	}
	f, err := temporary(folder)
	if err != nil {
		return Failure(path, err)
	}
	if err := errors.Join(f.Close(), remove(f.Name())); err != nil {
		return Failure(path, err)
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

func (s *staged) finish() error {
	if s.Writer == nil {
		return nil
	}
	err := s.Flush()
	if err == nil {
		err = s.file.Sync()
	}
	if err == nil {
		err = s.file.Close()
	}
	if err == nil {
		s.Writer = nil
	}
	return err
}

// Failure is an error in writing path, which it names in place of the temporary file.
func Failure(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
