package batch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// ErrNoFiles is the error for a folder that has no input directly in it.
var ErrNoFiles = errors.New("no files that this command reads; folders inside it are not searched")

// Expand replaces each folder with the files in it that accept takes, in
// order of their names. A path that does not exist is kept, to fail in its turn.
func Expand(args []string, accept func(name string) bool) ([]string, error) {
	var paths []string
	for _, arg := range args {
		if !IsFolder(arg) {
			paths = append(paths, Matches(arg)...)
			continue
		}
		files, err := FilesIn(arg, accept)
		if err != nil {
			return nil, err
		}
		paths = append(paths, files...)
	}
	return paths, nil
}

// Matches expands * and ? in a name that no file has, as the shells of Windows do not.
func Matches(pattern string) []string {
	if _, err := os.Stat(pattern); err != nil && strings.ContainsAny(pattern, "*?") {
		if matches, err := filepath.Glob(pattern); err == nil && len(matches) > 0 {
			return matches
		}
	}
	return []string{pattern}
}

// FilesIn lists the files of a folder that accept takes. It is an error if there are none.
func FilesIn(folder string, accept func(name string) bool) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder %s: %w", folder, Cause(err))
	}
	var files []string
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); accept(entry.Name()) && !IsFolder(path) {
			files = append(files, path)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("the folder %s has %w", folder, ErrNoFiles)
	}
	return files, nil
}

// IsFolder reports whether path is a folder, or a link to one.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Stem is a file's name without its folder and extension.
func Stem(path string) string {
	name := filepath.Base(path)
	if bare := strings.TrimSuffix(name, filepath.Ext(name)); bare != "" {
		return bare
	}
	return name
}

// Composed spells accents as one character each. macOS spells them apart in
// file names, while keyboards and other systems do not.
func Composed(name string) string { return norm.NFC.String(name) }
