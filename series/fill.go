package series

import (
	"context"
	"errors"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
	"chilasso/internal/repair/temporal"
)

// ErrLost is the error for a frame of which neither it nor the others given have any pixel.
var ErrLost = errors.New("every pixel is missing, here and in the other frames")

// A Filler repairs the frames of one series, in order. The zero value is ready to use.
type Filler struct{ steady temporal.Steady }

// Result is a repaired frame.
type Result struct {
	inpaint.Result
	// Borrowed counts the filled pixels that owe most to the other frames.
	Borrowed int
}

// Repair is [inpaint.Repair] for the next frame of the series, with two additions.
//
// What the other frames show under the holes improves the fill, as far as they predict the holes' surroundings. They
// may be other dates or bands, with holes of their own, another brightness, and a shift of up to 40 pixels.
// Each is read once, so give the nearest dozen rather than all, or none. If every pixel of m is missing,
// it becomes the mean of the first two others that have each pixel.
//
// A textured fill of a hole that the last frame had too changes no faster than the picture around it.
func (f *Filler) Repair(ctx context.Context, m *imgio.Image, others Frames, model *dictlearn.Model, s inpaint.Settings) (*Result, error) {
	var own size
	if err := own.check(m); err != nil {
		return nil, err
	}
	if err := checkProtect(s.Protect, m); err != nil {
		return nil, err
	}
	read := func(i int) (*imgio.Image, error) { return others.read(ctx, i, &own) }
	r := &Result{}
	if lost(m) {
		if s.KeepMargin || s.MaxHole > 0 && s.MaxHole < min(m.Width, m.Height) {
			r.Image, r.Left = m, m.Width*m.Height
			return r, nil
		}
		var err error
		if r.Borrowed, err = temporal.Between(m, others.Len, read); err != nil {
			return nil, err
		} else if r.Borrowed == 0 {
			return nil, ErrLost
		}
		inpaint.Erase(m, s.Protect)
		others = Frames{}
	}
	var found *holes.Map
	if others.Len > 0 || s.Fill == inpaint.Textured {
		found = holesOf(m, s.Protect)
	}
	alone, err := inpaint.Repair(ctx, m, model, s)
	if err != nil {
		return nil, err
	}
	r.Result = *alone
	if r.Filled += r.Borrowed; found == nil {
		return r, nil
	}
	found.Leave(func(h holes.Hole) bool { return stillMissing(m, h) })
	if others.Len > 0 {
		if r.Borrowed, err = temporal.Borrow(ctx, m, found, others.Len, read, s.Threads); err != nil {
			return nil, err
		}
	}
	if s.Fill == inpaint.Textured {
		f.steady.Apply(m, found)
	}
	return r, nil
}

// holesOf maps the missing pixels of m that are not protected.
func holesOf(m *imgio.Image, protect []bool) *holes.Map {
	if !slices.Contains(protect, true) {
		return holes.Find(m)
	}
	luma := plane.Component(m, 0)
	for i, protected := range protect {
		if protected {
			luma.Pix[i] = 0
		}
	}
	return holes.Find(plane.Images([]plane.Plane{luma})[0])
}

// lost reports whether every pixel of a frame is missing.
func lost(m *imgio.Image) bool {
	known, _, _ := plane.Stats(plane.Channel(m, 0))
	return known == 0
}

// stillMissing reports whether a repair left a hole open.
func stillMissing(m *imgio.Image, h holes.Hole) bool {
	for x, y := range h.Pixels() {
		for c := range m.Channels {
			if plane.Missing(m.Plane(c)[y*m.Width+x]) {
				return true
			}
		}
	}
	return false
}
