package weave

import (
	"context"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
)

// Split is a scan as layers of floats, which add up to it and have no missing pixels.
type Split struct {
	Picture, Texture *imgio.Image // the texture lies around zero
	Noise            *imgio.Image // nil unless its level was given
	NoiseLevel       float64
	// Gain is the texture's contrast over that of its samples, in the share Coverage of the scan where it is present.
	Gain, Coverage float64
	Scale          int // the coarsest that was used
	Activity       engine.Activity
}

// Even reports whether the texture lies on all of the scan, as a stationary field does.
func (s *Split) Even() bool {
	const evenCoverage = 0.97
	return s.Coverage >= evenCoverage
}

// Lift is ByPatches followed, if the texture is even, by ByField and the residual network.
func (t *Texture) Lift(ctx context.Context, scan *imgio.Image, strength plane.Plane, o engine.Options) (*Split, error) {
	s, err := t.ByPatches(ctx, scan, strength, o)
	if err != nil || !o.Refits() || !s.Even() {
		return s, err
	}
	luma, unit, err := t.ByField(ctx, s)
	if err != nil {
		return nil, err
	}
	residual, err := luma.Residual(ctx, o.Threads)
	if err != nil {
		return nil, err
	}
	s.move(residual, unit)
	return s, nil
}

// move passes gain times a plane of luma from the texture to the picture.
func (s *Split) move(luma plane.Plane, gain float32) {
	plane.AddComponent(s.Picture, 0, luma, gain, 0)
	plane.AddComponent(s.Texture, 0, luma, -gain, 0)
}
