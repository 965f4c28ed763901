// Package survey says what lies over the picture in a scan, where, and how surely; and lifts what it is sure of.
//
// The verdict is the classifier's. Each class that it is sure of then has its model proposed, and those are lifted in turn.
package survey

import (
	"context"
	"slices"

	"chilasso/internal/clean/overlay"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/progress"
)

// Outcome is what became of a class.
type Outcome int

// The outcomes.
const (
	Absent   Outcome = iota
	Possible         // suspected, and left
	Unfitted         // taken to be there, but its model found nothing to lift
	Found
)

// Candidate is one class as it may lie on a scan.
type Candidate struct {
	Class
	Confidence float64 // the probability that it is there
	Outcome    Outcome
	Spots      []overlay.Spot // the surest first
	Evidence   []string       // in plain words
	// Model is nil unless it is found. Kept then has an entry for each of the model's parts that is to stay, or is nil.
	Model overlay.Model
	Kept  []bool

	rigidOnly bool // it is sure enough for a lattice, and not for the patch model
}

// Survey is what lies over a scan. It does not change once it is made.
type Survey struct {
	// Candidates has one for each class, those that are found in the order of their lifting.
	Candidates []Candidate
	Warnings   []string
}

// found visits the candidates that have a model.
func (s *Survey) found(yield func(*Candidate) bool) {
	for i := range s.Candidates {
		if s.Candidates[i].Model != nil && !yield(&s.Candidates[i]) {
			return
		}
	}
}

// Lifted reports whether a part of a candidate's model is to go.
func (c *Candidate) Lifted(part int) bool { return c.Kept == nil || !c.Kept[part] }

func (c *Candidate) allKept() bool { return c.Kept != nil && !slices.Contains(c.Kept, false) }

// Only returns a survey in which, of the parts that are not yet kept, those are whose entry is not true.
func (s *Survey) Only(remove []bool) *Survey {
	only := &Survey{slices.Clone(s.Candidates), s.Warnings}
	for c := range only.found {
		kept := make([]bool, len(c.Model.Parts()))
		for i := range kept {
			if kept[i] = !c.Lifted(i); !kept[i] {
				kept[i], remove = len(remove) == 0 || !remove[0], remove[min(1, len(remove)):]
			}
		}
		c.Kept = kept
	}
	return only
}

// TileSide returns the side of the windows that suit Lift.
func (s *Survey) TileSide() int {
	side := 600
	for c := range s.found {
		side = max(side, c.Model.TileSide())
	}
	return side
}

// Lift returns all that is to be taken off a window, or nil if that is nothing. An overlay that stays is set aside meanwhile,
// so that it does not upset the models after it.
func (s *Survey) Lift(ctx context.Context, w overlay.Window) (sum *overlay.Layer, err error) {
	all := slices.Collect(s.found)
	for len(all) > 0 && all[len(all)-1].allKept() {
		all = all[:len(all)-1]
	}
	meter := &progress.Meter{Report: w.Progress}
	for i, c := range all {
		meter.Step(1 / float64(len(all)-i))
		if w.Kept, w.Progress = c.Kept, meter.Within; c.allKept() {
			w.Kept = nil
		}
		layer, err := c.Model.Lift(ctx, w)
		if err != nil {
			return nil, err
		}
		if i < len(all)-1 {
			w = w.Less(layer)
		}
		if c.allKept() {
			continue
		}
		if sum != nil {
			kernel.Axpy(layer.Pix, 1, sum.Pix)
		}
		sum = layer
	}
	return sum, nil
}
