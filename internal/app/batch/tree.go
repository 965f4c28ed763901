package batch

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A Tree says of each input that was found in a subfolder which one that is, relative to the folder that was named.
type Tree map[string]string

// ExpandTree is Expand for subfolders too. It passes over hidden folders, links to folders,
// and the folders in skip, so that the outputs and masks of a batch are not taken for its inputs.
func ExpandTree(args []string, accept func(name string) bool, skip ...string) (paths []string, tree Tree, err error) {
	tree = Tree{}
	for _, arg := range args {
		if !IsFolder(arg) {
			paths = append(paths, Matches(arg)...)
			continue
		}
		before := len(paths)
		err := fs.WalkDir(os.DirFS(arg), ".", func(name string, entry fs.DirEntry, err error) error {
			switch path := filepath.Join(arg, name); {
			case err != nil:
				return fmt.Errorf("cannot read the folder %s: %w", path, Cause(err))
			case entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || isAmong(path, skip)):
				return fs.SkipDir
			case accept(entry.Name()) && !IsFolder(path):
				paths, tree[path] = append(paths, path), filepath.Dir(filepath.FromSlash(name))
			}
			return nil
		})
		if err != nil {
			return nil, nil, err
		}
		if len(paths) == before {
			return nil, nil, fmt.Errorf("the folder %s and those inside it have no files that this command reads", arg)
		}
	}
	return paths, tree, nil
}

// isAmong reports whether a path names the same file or folder as one of some others.
func isAmong(path string, others []string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(others, func(other string) bool {
		otherInfo, err := os.Stat(other)
		return err == nil && os.SameFile(info, otherInfo)
	})
}

// Mirror returns the subfolder of a folder that matches the one of an input, if there is such a one, and otherwise the folder.
func (t Tree) Mirror(folder, input string) string {
	if inner := filepath.Join(folder, t[input]); folder != "" && t[input] != "" && IsFolder(inner) {
		return inner
	}
	return folder
}
