package main

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
)

// inputSet is what the command line says about its inputs beyond their names.
type inputSet struct {
	paths    []string
	tree     batch.Tree
	pages    pageList
	bilevel  bool              // see batch.Layout
	infrared map[string]string // the file beside each scan that has one; nil without --infrared
}

// listInputs expands the folders among args. Subfolders that hold the masks or the given outputs are not searched.
func (a *app) listInputs(args []string, flags batchFlags, masks maskFlags, outputs ...string) (inputs []string, err error) {
	a.inputs = inputSet{pages: flags.pages}
	if flags.recursive {
		inputs, a.inputs.tree, err = batch.ExpandTree(args, imgio.IsImageName, append(outputs, masks.Mask)...)
	} else {
		inputs, err = batch.Expand(args, imgio.IsImageName)
	}
	if errors.Is(err, batch.ErrNoFiles) {
		return nil, errors.New(err.Error() + " without --recursive")
	}
	if masks.infrared {
		inputs = batch.WithoutInfrared(inputs)
		a.inputs.infrared = batch.InfraredFiles(inputs)
	}
	a.inputs.paths = inputs
	return inputs, err
}

// has tells an input from a sample or another file that is read with it.
func (s inputSet) has(path string) bool { return slices.Contains(s.paths, path) }

// alsoRead lists the files that are read with the inputs.
func (s inputSet) alsoRead() []string { return slices.Collect(maps.Values(s.infrared)) }

// pageList is the flag --pages. The empty list has every page.
type pageList struct {
	text   string
	ranges []pageRange
}

// A pageRange counts from 1. With a place, it is only that scan of a page.
type pageRange struct{ first, last, place int }

var pageItem = regexp.MustCompile(`^([1-9]\d{0,8})(?:(-)([1-9]\d{0,8})?|\.([1-9]\d{0,8}))?$`)

func (l *pageList) Set(text string) error {
	*l = pageList{text: text}
	for item := range strings.SplitSeq(strings.ReplaceAll(text, " ", ""), ",") {
		parts := append(pageItem.FindStringSubmatch(item), make([]string, 5)...)
		number := func(i int) int {
			n, _ := strconv.Atoi(parts[i]) // 0 if there is none
			return n
		}
		r := pageRange{number(1), number(1), number(4)}
		if parts[2] != "" {
			r.last = cmp.Or(number(3), math.MaxInt)
		}
		if r.first == 0 || r.last < r.first {
			return errors.New("it must be page numbers and ranges, such as 1,4-6,9-, or 3.2 for the second scan on page 3")
		}
		l.ranges = append(l.ranges, r)
	}
	return nil
}

func (l *pageList) String() string { return l.text }
func (*pageList) Type() string     { return "LIST" }

func (l *pageList) has(page, place int) bool {
	return slices.ContainsFunc(l.ranges, func(r pageRange) bool {
		return page >= r.first && page <= r.last && (r.place == 0 || r.place == place)
	})
}
