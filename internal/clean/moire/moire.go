// Package moire lifts the bands of colour that a camera makes of a monitor or a fine cloth. They bend too much for a lattice.
//
// A guided filter (He, Sun and Tang, 2010) rebuilds the chromas from the luma. What that takes away counts as moire only where it is narrow-band.
package moire

import (
	"context"
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/notch"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
)

const (
	// The periods that are lifted, in pixels.
	shortest, longest = 5, 36
	// blurShare is the guided filter's blur, in periods. More takes the bands more fully, and smears colours that share a luma.
	blurShare = 0.5
	// flatLuma is the variance of the luma below which the chromas do not follow it.
	flatLuma = 4e-4
	// The notch filter's window is small, since the bands change their period within it.
	notchSide, notchExcess = 96, 6
	// fullShare is the narrow-band share of the chromas' detail from which all of that is lifted.
	fullShare = 0.3
)

// Model is the moire of a scan.
type Model struct{ period, unit float64 }

// Propose measures the period of the bands. It returns nil for a gray scan.
func Propose(ctx context.Context, site *overlay.Site) (overlay.Model, error) {
	w, err := site.Window(ctx, site.Clearest(384))
	if err != nil {
		return nil, err
	}
	f := frame.New(w.Image, site.Unit)
	var power, slopes float32
	for _, chroma := range f.Planes[1:] {
		bands := plane.Blur(plane.Minus(chroma, guided(chroma, f.Planes[0], blurShare*longest/2)), 1)
		g := plane.GradientOf(bands)
		power, slopes = power+plane.MeanSquare(bands.Pix), slopes+plane.Mean(g.Dot(g).Pix)
	}
	if !(slopes > 0) {
		return nil, nil
	}
	return &Model{max(shortest, min(longest, 2*math.Pi*math.Sqrt(float64(power/slopes)))), site.Unit}, nil
}

// guided returns the function of a guide, linear within a blur, that is nearest a plane.
func guided(p, guide plane.Plane, sigma float64) plane.Plane {
	mean, offset := plane.Blur(guide, sigma), plane.Blur(p, sigma)
	squares, gain := plane.Blur(plane.Product(guide, guide), sigma), plane.Blur(plane.Product(guide, p), sigma)
	for i, m := range mean.Pix {
		gain.Pix[i] = (gain.Pix[i] - m*offset.Pix[i]) / (max(0, squares.Pix[i]-m*m) + flatLuma)
		offset.Pix[i] -= gain.Pix[i] * m
	}
	return plane.Sum(plane.Blur(offset, sigma), 1, plane.Product(plane.Blur(gain, sigma), guide))
}

// Parts gives no period, since it changes from place to place.
func (*Model) Parts() []overlay.Part { return []overlay.Part{{Noun: "colour moire"}} }

// TileSide holds many of the longest period.
func (*Model) TileSide() int { return 900 }

// Lift returns the bands of a window.
func (m *Model) Lift(ctx context.Context, w overlay.Window) (*overlay.Layer, error) {
	f, filter := frame.New(w.Image, m.unit), notch.New(notchSide, 2*longest, notchExcess)
	rest := f.With(slices.Clone(f.Planes))
	var details, narrow []plane.Plane
	for _, chroma := range f.Planes[1:] {
		detail := plane.Minus(chroma, guided(chroma, f.Planes[0], blurShare*m.period))
		details, narrow = append(details, detail), append(narrow, filter.Peaks(detail))
	}
	if details != nil {
		share := plane.Blur(plane.Inner(narrow, details), m.period)
		for i, all := range plane.Blur(plane.Inner(details, details), m.period).Pix {
			share.Pix[i] = max(0, min(1, share.Pix[i]/(fullShare*all+1e-30)))
		}
		for c, detail := range details {
			rest.Planes[c+1] = plane.Minus(f.Planes[c+1], plane.Product(detail, share))
		}
	}
	return overlay.LayerOf(w, f, rest, m.unit), ctx.Err()
}
