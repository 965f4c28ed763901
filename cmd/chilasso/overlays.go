package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"chilasso/separate"
)

var kindNames = []string{separate.Screen.String(), separate.Pattern.String(), separate.Stripes.String(), separate.Grain.String()}

// overlayList is a flag that names overlays by kind, or by their place in a file's list, counting from 1.
type overlayList struct {
	kinds        []separate.OverlayKind
	numbers      []int
	takesNumbers bool
}

func (l *overlayList) Set(text string) error {
	for word := range strings.SplitSeq(strings.ToLower(text), ",") {
		word = strings.TrimSpace(word)
		if n, err := strconv.Atoi(word); err == nil && n > 0 && l.takesNumbers {
			l.numbers = append(l.numbers, n)
		} else if kind, err := separate.ParseOverlayKind(word); err == nil {
			l.kinds = append(l.kinds, kind)
		} else if l.takesNumbers {
			return errors.New("it must list " + strings.Join(kindNames, ", ") + " or numbers from 1 up, between commas")
		} else {
			return errors.New("it must list " + list(kindNames, "or") + ", between commas")
		}
	}
	return nil
}

func (*overlayList) String() string { return "" }
func (*overlayList) Type() string   { return "list" }

func (l *overlayList) given() bool { return len(l.kinds)+len(l.numbers) > 0 }

// foundOverlay is an overlay in the JSON line of separate.
type foundOverlay struct {
	Kind       string   `json:"kind"`
	Period     float64  `json:"period,omitempty"`
	Angle      *float64 `json:"angle,omitempty"`
	Confidence float64  `json:"confidence"`
	Page       int      `json:"page,omitempty"` // the first that has it, unless that is the file's first
	Band       int      `json:"band,omitempty"` // in a file of several
	Kept       bool     `json:"kept,omitempty"`
	words      string
}

// newFoundOverlay describes an overlay of the series of f that starts with d.
func newFoundOverlay(o separate.Overlay, f *inputFile, d damaged) foundOverlay {
	found := foundOverlay{Kind: o.Kind.String(), Period: rounded(o.Period), Confidence: math.Round(1000*o.Confidence) / 1000, words: o.Describe(d.DPI())}
	if o.Kind == separate.Stripes || o.Period > 0 {
		found.Angle = new(rounded(o.Angle))
	}
	_, band := f.Place(d.index)
	if page := f.Number(d.index); page > 1 {
		found.Page = page
	}
	if f.Len() > f.Pages() {
		found.Band = band + 1
	}
	return found
}

// newSuspect describes an overlay that nothing has measured.
func newSuspect(o separate.Overlay, f *inputFile, d damaged) foundOverlay {
	found := newFoundOverlay(o, f, d)
	found.Angle = nil
	return found
}

func (o foundOverlay) text() string {
	text := o.words
	if o.Band > 0 {
		text += fmt.Sprintf(", in band %d", o.Band)
	}
	if o.Page > 0 {
		text += fmt.Sprintf(", on page %d and those like it", o.Page)
	}
	if o.Kept {
		text += " (kept)"
	}
	return text
}

// mostListed is how many overlays are spelled out for a reader. A raster of many bands has hundreds.
const mostListed = 12

// describeOverlays sums up a search. Several overlays get a line each, in the order that --keep counts.
func describeOverlays(all []foundOverlay) (summary string, each []string) {
	switch len(all) {
	case 0:
		return "nothing found, so the picture is unchanged", nil
	case 1:
		return "found " + all[0].text(), nil
	}
	for _, o := range all[:min(len(all), mostListed)] {
		each = append(each, o.text())
	}
	if summary = "found " + count(len(all), "overlay"); len(all) > mostListed {
		summary += fmt.Sprintf(" (--json lists those after the first %d)", mostListed)
	}
	return summary, each
}

func kindsOf(all []foundOverlay) (kinds []string) {
	for _, o := range all {
		if !slices.Contains(kinds, o.Kind) {
			kinds = append(kinds, o.Kind)
		}
	}
	return kinds
}
