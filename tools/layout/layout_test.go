// Package layout has only a test, which holds the packages' imports to the direction in docs/architecture.md.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// rows lists the packages from the top down. An entry covers its folder and those within, unless a longer entry does.
// A package imports only from rows below its own, and from its own entry.
var rows = [][]string{
	{"tools", "cmd"},
	{"internal/app"},
	{"series"},
	{"internal/series"},
	{"inpaint"},
	{"separate"},
	{"internal/clean/survey"},
	{"internal/clean", "internal/repair"},
	{"internal/sparse/choose", "internal/sparse/guide"},
	{"internal/sparse/engine"},
	{"dictlearn"},
	{"internal/sparse", "internal/nn"},
	{"internal/plane", "hilasso", "samples"},
	{"imgio", "patches"},
	{"internal/format"},
	{"internal/sys"},
}

// place returns the entry that covers a package, and its row. The entry is empty if there is none.
func place(pkg string) (entry string, row int) {
	for i, entries := range rows {
		for _, e := range entries {
			if strings.HasPrefix(pkg+"/", e+"/") && len(e) > len(entry) {
				entry, row = e, i
			}
		}
	}
	return entry, row
}

func allowed(from, to string) bool {
	own, upper := place(from)
	other, lower := place(to)
	return own == "tools" || own == other || upper < lower
}

func TestTheRule(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"separate", "internal/plane/fft"}:                  true,
		{"tools/train", "internal/app/batch"}:               true,
		{"internal/clean/weave", "internal/clean/gmrf"}:     true,
		{"internal/plane", "separate"}:                      false,
		{"cmd/chilasso", "tools/training"}:                  false,
		{"internal/clean/weave", "internal/clean/survey"}:   false,
		{"internal/repair/damage", "internal/clean/refine"}: false,
	} {
		if allowed(pair[0], pair[1]) != want {
			t.Errorf("%s may import %s: want %v", pair[0], pair[1], want)
		}
	}
}

// Tests are left out: they may use the simulators, and the packages above their own.
func TestImportsRunDownward(t *testing.T) {
	root, imports := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && name != "." && (d.Name()[0] == '.' || slices.Contains([]string{"testdata", "node_modules"}, d.Name())):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		if entry, _ := place(path.Dir(name)); entry == "" {
			t.Errorf("%s is in no row; give its package one here and in docs/architecture.md", name)
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if to, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "chilasso/"); ours {
				if imports++; !allowed(path.Dir(name), to) {
					t.Errorf("%s imports %s, which does not lie below it", name, to)
				}
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("%d imports were read: %v", imports, err)
	}
}
