package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// fullDisk fails after more than the buffer has been written.
func fullDisk(w io.Writer) error {
	_, _ = w.Write(make([]byte, 2*bufferSize))
	return &fs.PathError{Op: "write", Path: "the temporary file", Err: syscall.ENOSPC}
}

// holds checks that a folder has exactly the given files, as name=content.
func holds(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, _ := os.ReadDir(dir)
	var got []string
	for _, e := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, e.Name()))
		got = append(got, e.Name()+"="+string(data))
	}
	if strings.Join(got, " ") != strings.Join(want, " ") {
		t.Errorf("the folder holds %.80q, want %q", got, want)
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "é [1]*")
	path := filepath.Join(dir, "a")
	if err := Write(path, text("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, fullDisk)
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), "temporary") {
		t.Errorf("got %v, want a full disk at %s", err, path)
	}
	holds(t, dir, "a=old")
}

func TestReplacingKeepsPermissions(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	before, _ := os.Stat(path)
	if err := Write(path, text("new")); err != nil {
		t.Fatal(err)
	}
	if after, _ := os.Stat(path); after.Mode() != before.Mode() {
		t.Errorf("the mode went from %v to %v", before.Mode(), after.Mode())
	}
	holds(t, dir, "a=new")
}

func TestBatchIsAllOrNothing(t *testing.T) {
	dir := t.TempDir()
	var b Batch
	if b.Add(filepath.Join(dir, "a"), text("1")) != nil || b.Add(filepath.Join(dir, "b"), fullDisk) == nil {
		t.Fatal("want the first file to succeed and the second to fail")
	}
	b.Discard()
	holds(t, dir)
	if err := errors.Join(b.Add(filepath.Join(dir, "a"), text("1")), b.Add(filepath.Join(dir, "b"), text("2")), b.Commit()); err != nil {
		t.Fatal(err)
	}
	b.Discard()
	holds(t, dir, "a=1", "b=2")
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "file")
	if err := errors.Join(Write(file, text("1")), Check(file), Check(filepath.Join(dir, "x", "y", "z"))); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{dir, filepath.Join(file, "below", "it")} {
		if Check(path) == nil || Write(path, text("2")) == nil {
			t.Errorf("%s was taken as writable", path)
		}
	}
	holds(t, dir, "file=1")
}

func TestAbandonRemovesWhatIsHalfWritten(t *testing.T) {
	dir := t.TempDir()
	var b Batch
	if err := b.Add(filepath.Join(dir, "a"), text("1")); err != nil {
		t.Fatal(err)
	}
	Abandon()
	pending.Unlock() // for the other tests
	holds(t, dir)
}
