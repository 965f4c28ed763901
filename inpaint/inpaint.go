// Package inpaint fills in the missing pixels of an image.
//
// It is separation with the layers added up: over the sources of a model, or
// with none over the built-in picture source, which adapts itself to the image.
package inpaint

import (
	"context"
	"math"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/holes"
	"chilasso/internal/kernel"
	"chilasso/internal/planes"
	"chilasso/separate"
)

// Result is a repaired image.
type Result struct {
	// Image has the input's size, channels and format, and no missing pixels.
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

// Repair fills the missing pixels of m in place.
func Repair(ctx context.Context, m *imgio.Image, model *dictlearn.Model, s Settings) (*Result, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	r, err := Fill(ctx, m, model, s.Settings)
	if err != nil {
		return nil, err
	}
	found := holes.Find(m)
	left := found.Leave(func(h holes.Hole) bool {
		return s.MaxHole > 0 && h.Width() > s.MaxHole || s.KeepMargin && !h.Bounds().In(found.Bounds().Inset(1))
	})
	copy(m.Pix, r.Image.Pix)
	r.Image = m
	for _, h := range found.Holes {
		r.Filled, r.Widest = r.Filled+h.Area(), max(r.Widest, h.Width())
	}
	for _, h := range left {
		r.Left += h.Area()
		for x, y := range h.Pixels() {
			for c := range m.Channels {
				m.Plane(c)[y*m.Width+x] = planes.NaN
			}
		}
	}
	return r, nil
}

// Fill returns a copy of damaged in which the pixels that are NaN are filled
// in. The others are returned bit for bit, unless s.Noise asks for denoising.
// The model may be nil. The time taken grows with the damage, not the image.
func Fill(ctx context.Context, damaged *imgio.Image, model *dictlearn.Model, s separate.Settings) (*Result, error) {
	pictureAlone := model == nil
	if pictureAlone {
		model = &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{dictlearn.Picture()}}
		if len(s.Sources) == 0 {
			s.Sources = model.Names()
		}
	}
	if err := s.CheckModel(model); err != nil {
		return nil, err
	}
	if err := planes.Check(damaged, 1); err != nil {
		return nil, err
	}
	denoise := s.Noise != nil && *s.Noise > 0
	if !denoise && !planes.HasHoles(damaged.Pix) {
		return &Result{Image: damaged.Clone()}, nil
	}
	s.OnlyHoles, s.Normalize = !denoise, false
	if !denoise {
		s.Noise = nil
	}
	estimate := fromModel
	if pictureAlone {
		estimate = fromPicture
	}
	r, err := estimate(ctx, padded(damaged, model.Patch), model, s)
	if err != nil {
		return nil, err
	}
	layers := r.Layers
	sum := layers[0]
	r.Layers = nil
	if len(layers) > 1 {
		sum = sum.Clone()
		for _, layer := range layers[1:] {
			kernel.Axpy(sum.Pix, 1, layer.Pix)
		}
		if len(sum.Pix) == len(damaged.Pix) {
			r.Layers = layers
		}
	}
	r.Image = merged(damaged, sum, denoise)
	return r, nil
}

// padded returns m, grown with missing pixels if it is smaller than a patch.
func padded(m *imgio.Image, side int) *imgio.Image {
	if m.Width >= side && m.Height >= side {
		return m
	}
	grown := imgio.New(max(m.Width, side), max(m.Height, side), m.Channels)
	for i := range grown.Pix {
		grown.Pix[i] = planes.NaN
	}
	for c := range m.Channels {
		for y := range m.Height {
			copy(grown.Plane(c)[y*grown.Width:], m.Plane(c)[y*m.Width:(y+1)*m.Width])
		}
	}
	return grown
}

// merged returns damaged with its missing pixels, or all, taken from estimate.
// They are held to the range of the known values, which ringing would overshoot.
func merged(damaged, estimate *imgio.Image, all bool) *imgio.Image {
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	for _, v := range damaged.Pix {
		if 0*v == 0 {
			low, high = min(low, v), max(high, v)
		}
	}
	out := damaged.Clone()
	for c := range out.Channels {
		for y := range out.Height {
			row, from := out.Plane(c)[y*out.Width:(y+1)*out.Width], estimate.Plane(c)[y*estimate.Width:]
			for x, v := range row {
				if all || planes.Missing(v) {
					row[x] = min(max(from[x], low), high)
				}
			}
		}
	}
	return out
}
