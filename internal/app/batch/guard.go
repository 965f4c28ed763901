package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"chilasso/internal/sys/atomicfile"
)

// Reasons to refuse an output.
var (
	ErrExists     = errors.New("exists")
	ErrSameOutput = errors.New("two outputs would both be written")
)

// Guard decides, before any long work, whether outputs may be written.
type Guard struct {
	// inputs are grouped by size and time, which links to one file share, so that
	// a batch of thousands does not compare each output with each input.
	inputs   map[fileKey][]inputFile
	writable map[string]bool // folders that have been tried
}

type fileKey struct{ size, modified int64 }

type inputFile struct {
	path string
	info fs.FileInfo
}

func keyOf(info fs.FileInfo) fileKey { return fileKey{info.Size(), info.ModTime().UnixNano()} }

// NewGuard protects the given inputs. Empty paths and missing files are passed over.
func NewGuard(inputs ...string) *Guard {
	g := &Guard{inputs: map[fileKey][]inputFile{}, writable: map[string]bool{}}
	for _, path := range inputs {
		if info, err := os.Stat(path); err == nil {
			g.inputs[keyOf(info)] = append(g.inputs[keyOf(info)], inputFile{path, info})
		}
	}
	return g
}

// Check refuses outputs that are the same file twice, are inputs, exist though
// replace is false, or lie in a folder that cannot be written. Empty paths are passed over.
func (g *Guard) Check(replace bool, outputs ...string) error {
	seen := map[string]bool{}
	for _, path := range outputs {
		if path == "" {
			continue
		}
		key := canonical(atomicfile.Target(path))
		if seen[key] {
			return fmt.Errorf("%w to %s; give them different names", ErrSameOutput, path)
		}
		seen[key] = true
		if err := g.checkFile(path, replace); err != nil {
			return err
		}
		if err := g.checkFolder(path); err != nil {
			return err
		}
	}
	return nil
}

func (g *Guard) checkFile(path string, replace bool) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() || os.IsPathSeparator(path[len(path)-1]) {
		return fmt.Errorf("the output %s is a folder; name a file", path)
	}
	if err == nil {
		for _, input := range g.inputs[keyOf(info)] {
			if os.SameFile(info, input.info) {
				return fmt.Errorf("the output %s is the input %s, and an input is never replaced; choose another name or folder", path, input.path)
			}
		}
		if !info.Mode().IsRegular() {
			return fmt.Errorf("the output %s is a device or a pipe; name an ordinary file", path)
		}
	}
	if _, err := os.Lstat(path); err == nil && !replace {
		return fmt.Errorf("%s %w", path, ErrExists)
	}
	return nil
}

// checkFolder tries to make a file where the output will go, once for each folder.
func (g *Guard) checkFolder(path string) error {
	folder := filepath.Dir(atomicfile.Target(path))
	if g.writable[folder] {
		return nil
	}
	if err := atomicfile.Check(path); err != nil {
		return fmt.Errorf("%w; choose another folder", err)
	}
	g.writable[folder] = true
	return nil
}

// canonical spells a path so that two names of one future file are equal.
func canonical(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.ToLower(Composed(path))
	}
	return path
}

// Cause strips the operation and path from a system error, for messages that name the file themselves.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
