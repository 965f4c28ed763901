// Package inpaint fills in the missing pixels of an image.
//
// The first fill is separation with the layers added up: over the sources of a model, or with none over
// the built-in picture source, which adapts itself to the image. What the image repeats then improves it.
package inpaint

import (
	"context"
	"errors"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/boundary"
	"chilasso/internal/repair/exemplar"
	"chilasso/internal/repair/holes"
	"chilasso/internal/sys/progress"
	"chilasso/separate"
)

// Result is a repaired image.
type Result struct {
	// Image has the input's size, channels and format, and no missing pixels but those counted in Left.
	Image *imgio.Image
	// Choice names the sources that the fill was made of. It is empty if there was nothing to fill.
	separate.Choice
	// Layers has one layer for each source if there are several and the image is
	// at least a patch large. They are separated around the holes only.
	Layers []*imgio.Image
	// Activity shows which atoms the sparse model used.
	Activity separate.Activity
	// Filled and Left count the missing pixels that were filled, and those that the settings left missing.
	Filled, Left int
	// Widest is the width of the widest hole that was filled, as Settings.MaxHole measures it.
	Widest int
}

// blurredWidth is the width of hole from which a smooth fill shows as a blur.
const blurredWidth = 20

// Wide reports whether a hole was so wide that a photograph is better served by the Textured fill.
func (r *Result) Wide() bool { return r.Widest >= blurredWidth }

// Fill returns a copy of damaged in which the pixels that are NaN are filled in smoothly. See Repair.
func Fill(ctx context.Context, damaged *imgio.Image, model *dictlearn.Model, s separate.Settings) (*Result, error) {
	if err := plane.Check(damaged, 1); err != nil {
		return nil, err
	}
	return Repair(ctx, damaged.Clone(), model, Settings{Settings: s})
}

// Repair fills the pixels of m that are NaN, in place. The others stay bit for bit, unless s.Noise asks for
// denoising. The model may be nil; time and memory then grow with the damage, not the image. After an
// error, some of the holes may hold values. What s.Protect covers stays as it is, even if missing, and no fill learns from it.
func Repair(ctx context.Context, m *imgio.Image, model *dictlearn.Model, s Settings) (*Result, error) {
	if err := s.checkWith(m, model); err != nil {
		return nil, err
	}
	found, restore := hideProtected(m, s.Protect)
	defer restore()
	if len(found.Holes) == 1 && found.Holes[0].Area() == m.Width*m.Height {
		return nil, errors.New("every pixel is missing, so there is nothing to go by; check the mask, which may need inverting")
	}
	before := noteKnown(m, found)
	left := found.Leave(s.leaves(found.Bounds()))
	erase(m, left)

	meter := &progress.Meter{Report: s.Progress}
	meter.Step(s.smoothShare())
	r, err := smooth(ctx, m, found, model, s, meter.Within)
	if err != nil {
		return nil, err
	}
	if meter.Step(1); s.Fill == Textured {
		if err := boundary.Carry(ctx, m, found, s.Threads); err != nil {
			return nil, err
		}
		if err := exemplar.Add(ctx, m, found, s.Threads, meter.Within); err != nil {
			return nil, err
		}
	}
	before.restore(m, found, s.denoises())
	r.describe(m, found.Holes, left)
	meter.Within(1)
	return r, nil
}

func (r *Result) describe(m *imgio.Image, filled, left []holes.Hole) {
	r.Image = m
	for _, h := range filled {
		r.Filled, r.Widest = r.Filled+h.Area(), max(r.Widest, h.Width())
	}
	for _, h := range left {
		r.Left += h.Area()
	}
}
