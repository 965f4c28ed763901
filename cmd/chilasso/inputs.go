package main

import (
	"errors"
	"maps"
	"math"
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

// pageList is the flag --pages: ranges of page numbers, which count from 1. The empty list has every page.
type pageList struct {
	text   string
	ranges [][2]int
}

func (l *pageList) Set(text string) error {
	*l = pageList{text: text}
	for item := range strings.SplitSeq(strings.ReplaceAll(text, " ", ""), ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		} else if to == "" {
			to = strconv.Itoa(math.MaxInt32)
		}
		first, firstErr := strconv.Atoi(from)
		last, lastErr := strconv.Atoi(to)
		if firstErr != nil || lastErr != nil || first < 1 || last < first {
			return errors.New("it must be page numbers and ranges, such as 1,4-6,9-")
		}
		l.ranges = append(l.ranges, [2]int{first, last})
	}
	return nil
}

func (l *pageList) String() string { return l.text }
func (*pageList) Type() string     { return "LIST" }

func (l *pageList) has(number int) bool {
	return slices.ContainsFunc(l.ranges, func(r [2]int) bool { return number >= r[0] && number <= r[1] })
}
