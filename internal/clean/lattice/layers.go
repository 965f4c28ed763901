package lattice

import (
	"context"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// fitRounds is how often the profiles and drifts are improved in turn.
const fitRounds = 4

// The manners of fitting.
var (
	// Dots suits screens, whose look depends much on the tone.
	Dots = Manner{Degree: 6, Highest: 0.9, Periods: 0.2, Ridge: 2e-4, Partial: true}
	// Relief suits patterns, which the tone only scales.
	Relief = Manner{Degree: 1, Highest: 0.72, Pixels: 0.7, Ridge: 3e-3, OneShape: true}
)

// fitShown fits those of some lattices that show in a frame, together. It returns them with their indices, and what they leave.
func fitShown(ctx context.Context, f *frame.Frame, all []Lattice, how Manner) (fitted []*Periodic, places []int, rest *frame.Frame, err error) {
	sp := spectrum.Of(f)
	var shown []Lattice
	for i, l := range all {
		if l = Tuned(sp, l); Shows(sp, l) {
			shown, places = append(shown, l), append(places, i)
		}
	}
	if shown != nil {
		fitted, rest, err = Fit(ctx, f, sp, shown, how, fitRounds)
	}
	return fitted, places, rest, err
}

// Layers returns the components of each of some lattices in a frame, or nil for one that does not show there.
func Layers(ctx context.Context, f *frame.Frame, all []Lattice, how Manner) ([][]plane.Plane, error) {
	layers := make([][]plane.Plane, len(all))
	fitted, places, _, err := fitShown(ctx, f, all, how)
	for i, p := range fitted {
		layers[places[i]] = p.Layer
	}
	return layers, err
}

// UnderTone returns a frame without some screens, given an estimate of the picture; or nil if none shows.
// Each dot's size follows the tone just under it, which a fit to the scan alone sees only through a blur.
func UnderTone(ctx context.Context, f, picture *frame.Frame, screens []Lattice) (*frame.Frame, error) {
	fitted, _, rest, err := fitShown(ctx, f, screens, Dots)
	if fitted == nil {
		return nil, err
	}
	var tone []plane.Plane
	for _, p := range picture.Planes {
		tone = append(tone, plane.Blur(p, fitted[0].Period()/14))
	}
	terms := fitted[0].Basis.Of(tone)
	for _, p := range fitted {
		p.Refit(rest, terms, 3, false)
	}
	return rest, nil
}
