package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"net/http"
	"slices"

	"chilasso/separate"
)

// maxEditBytes is far more than the longest stroke.
const maxEditBytes = 4 << 20

// choices are the settings of the page's controls.
type choices struct {
	Clean    bool     `json:"clean"`
	Find     string   `json:"find"` // a kind of overlay to take as present, or ""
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

// change is an edit as the page posts it. The choices that it leaves out stay as they are.
type change struct {
	choices
	Document    int     `json:"document"`
	Stroke      *stroke `json:"stroke"`
	MarkMissing bool    `json:"markMissing"`
	ClearMarks  bool    `json:"clearMarks"`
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
	if err == nil {
		s.record(next)
	}
	return err
}

// apply returns the edits after a change.
func (r recipe) apply(c change) (edits, error) {
	if c.analysisKey() != r.analysisKey() {
		c.Keep, c.Layer = nil, 0
	}
	c.Swatches, c.Keep = append([]swatch{}, c.Swatches...), append([]int{}, slices.Compact(slices.Sorted(slices.Values(c.Keep)))...)
	if err := r.check(c.choices); err != nil {
		return edits{}, err
	}
	e := edits{c.choices, r.marks}
	switch {
	case c.ClearMarks:
		e.marks = marks{}
	case c.MarkMissing && r.document.missing != nil:
		e.marks = r.remarked(r.found, r.document.markOf(r.document.missing))
	case c.Stroke != nil:
		m, err := c.Stroke.mark(r.document.bounds())
		if err != nil {
			return edits{}, err
		}
		e.marks = r.remarked(r.found, m)
	}
	return e, nil
}

// check refuses choices that the document or its analysis does not offer.
func (r recipe) check(c choices) error {
	if c.Amount < 0 || c.Amount > 1 {
		return errors.New("the amount must be from 0 to 1")
	}
	if c.Find != "" {
		if _, err := separate.ParseOverlayKind(c.Find); err != nil {
			return err
		}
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
	if slices.ContainsFunc(c.Keep, func(i int) bool { return !slices.Contains(r.Keep, i) && (i < 0 || i >= overlays) }) {
		return errors.New("there is no such overlay")
	}
	if c.Layer != r.Layer && (c.Layer < 0 || c.Layer >= sources) {
		return errors.New("there is no such source")
	}
	return nil
}
