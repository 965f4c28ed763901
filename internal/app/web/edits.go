package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"net/http"
	"slices"
	"strings"

	"chilasso/separate"
)

// maxEditBytes is far more than the longest stroke.
const maxEditBytes = 4 << 20

// choices are the settings of the page's controls.
type choices struct {
	Clean    bool     `json:"clean"`
	Find     string   `json:"find"` // the kinds of overlay to take as present, between commas
	Swatches []swatch `json:"swatches"`
	Keep     []int    `json:"keep"` // the overlays that stay in the picture, counted from 0
	Amount   float64  `json:"amount"`
	Layer    int      `json:"layer"` // with a model, the source whose layer is the result
	Textured bool     `json:"textured"`
	// KeepMargin leaves the holes that touch the border, such as the blank around a satellite scene.
	KeepMargin bool `json:"keepMargin"`
}

// edits is one step of the history. Steps share their slices, which are never changed.
type edits struct {
	choices
	marks
	protection protection
	// kept is what Keep stands for, which another analysis may list in another order.
	kept []overlay
}

var firstEdits = edits{choices: choices{Clean: true, Amount: 1, Swatches: []swatch{}, Keep: []int{}}}

// swatch is a rectangle as X, Y, W, H.
type swatch [4]int

func (s swatch) rectangle() image.Rectangle { return image.Rect(s[0], s[1], s[0]+s[2], s[1]+s[3]) }
func (s swatch) String() string             { return fmt.Sprintf("%d,%d,%d,%d", s[0], s[1], s[2], s[3]) }

// analysisKey differs between choices that need different analyses.
func (c choices) analysisKey() string {
	if len(c.Swatches) > 0 {
		return fmt.Sprint(c.Swatches)
	}
	return c.Find
}

// kinds returns those that Find names.
func (c choices) kinds() (kinds []separate.OverlayKind, err error) {
	if c.Find == "" {
		return nil, nil
	}
	for name := range strings.SplitSeq(c.Find, ",") {
		kind, err := separate.ParseOverlayKind(name)
		if err != nil {
			return nil, err
		}
		kinds = append(kinds, kind)
	}
	return kinds, nil
}

// change is an edit as the page posts it. The choices that it leaves out stay as they are.
type change struct {
	choices
	Document        int     `json:"document"`
	Lift            string  `json:"lift"` // a suspected kind, to take off as well as what was found
	Stroke          *stroke `json:"stroke"`
	Pick            *pick   `json:"pick"`
	TakeDoubtful    *bool   `json:"takeDoubtful"`
	MarkMissing     bool    `json:"markMissing"`
	ClearMarks      bool    `json:"clearMarks"`
	Protect         *stroke `json:"protect"`
	ClearProtection bool    `json:"clearProtection"`
}

func (s *session) edit(request *http.Request) error {
	body, err := io.ReadAll(http.MaxBytesReader(nil, request.Body, maxEditBytes))
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.document == nil {
		return errNoImage
	}
	r := s.recipe()
	c := change{choices: r.choices}
	c.Swatches, c.Keep = slices.Clone(c.Swatches), slices.Clone(c.Keep) // decoding writes into them
	if err := json.Unmarshal(body, &c); err != nil {
		return statusError{http.StatusBadRequest, err}
	}
	if c.Document != s.document.id {
		return errStale
	}
	next, err := r.apply(c)
	if errors.Is(err, errNoMark) { // a click beside the marks is no step to undo
		return nil
	} else if err == nil {
		s.record(next)
	}
	return err
}

// apply returns the edits after a change.
func (r recipe) apply(c change) (e edits, err error) {
	if e, err = r.rechosen(c); err != nil {
		return e, err
	}
	frame := r.document.bounds()
	switch {
	case c.ClearMarks:
		e.marks = marks{}
	case c.MarkMissing && r.document.missing != nil:
		e.drawn = append(slices.Clip(e.drawn), r.document.markOf(r.document.missing))
		e.index(r.document, frame)
	case c.Stroke != nil:
		m, err := c.Stroke.mark(frame)
		if err != nil {
			return e, err
		}
		e.drawn = append(slices.Clip(e.drawn), m)
		e.index(r.document, m.bounds)
	case c.Pick != nil:
		i, err := r.nearest(*c.Pick)
		if err != nil {
			return e, err
		}
		e.found = e.found.toggled(i)
		e.index(r.document, e.found.marks[i].bounds)
	case c.TakeDoubtful != nil && e.found != nil:
		e.found = e.found.judged(*c.TakeDoubtful, e.found.verdicts)
		e.index(r.document, frame)
	case c.Protect != nil:
		m, err := c.Protect.mark(frame)
		if err != nil {
			return e, err
		}
		e.protection = e.protection.with(r.document, m)
		e.index(r.document, m.bounds)
	case c.ClearProtection:
		e.protection = protection{}
		e.index(r.document, frame)
	}
	return e, nil
}

// rechosen returns the edits with the choices of a change.
func (r recipe) rechosen(c change) (e edits, err error) {
	e = r.edits
	c.Swatches, c.Keep = append([]swatch{}, c.Swatches...), append([]int{}, slices.Compact(slices.Sorted(slices.Values(c.Keep)))...)
	if c.analysisKey() != r.analysisKey() {
		c.Keep, c.Layer, e.kept = []int{}, 0, nil
	} else if c.Lift != "" {
		if c.Find, err = r.analysis.findWith(c.Lift); err != nil {
			return e, err
		}
	}
	if err := r.check(c.choices); err != nil {
		return e, err
	}
	if !slices.Equal(c.Keep, r.Keep) {
		e.kept = nil
		for _, i := range c.Keep {
			e.kept = append(e.kept, r.analysis.Overlays[i])
		}
	}
	e.choices = c.choices
	return e, nil
}

// check refuses choices that the document or its analysis does not offer.
func (r recipe) check(c choices) error {
	if c.Amount < 0 || c.Amount > 1 {
		return errors.New("the amount must be from 0 to 1")
	}
	if _, err := c.kinds(); err != nil {
		return err
	}
	if r.Model != nil && (c.analysisKey() != "" || c.Amount != 1) {
		return errors.New("with a model there are no swatches, overlays or amount to choose")
	}
	for _, s := range c.Swatches {
		if s[2] < 1 || s[3] < 1 {
			return fmt.Errorf("the swatch %v is empty; drag out a rectangle", s)
		}
		if !slices.Contains(r.Swatches, s) {
			if _, err := separate.Swatch(r.document.Image, s.rectangle()); err != nil {
				return err
			}
		}
	}
	var overlays, sources int
	if r.analysis != nil {
		overlays, sources = len(r.analysis.Overlays), len(r.analysis.Sources)
	}
	if slices.ContainsFunc(c.Keep, func(i int) bool { return i < 0 || i >= overlays }) {
		return errors.New("there is no such overlay")
	}
	if c.Layer != r.Layer && (c.Layer < 0 || c.Layer >= sources) {
		return errors.New("there is no such source")
	}
	return nil
}
