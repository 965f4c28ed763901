package engine

import (
	"context"
	"image"
	"slices"

	"chilasso/patches"
)

// Guide gives a frame rough values, in the engine's units, for some of its missing pixels; the plane is
// missing elsewhere, and the caller may go on changing it. Their errors have the given variance.
func (e *Engine) Guide(f *Frame, guide patches.Plane, variance float32) {
	f.guide, e.guideVariance = guide, variance
}

// GuideAll is Guide for the chromas too. The function returns the guide on an axis
// of planes.Component, measured from a mean in units of Unit.
func (e *Engine) GuideAll(f *Frame, guide func(axis int, mean float64) patches.Plane, variance float32) {
	e.Guide(f, guide(0, e.mean), variance)
	f.chromaGuide = guide
}

// Sum returns the sum of the luma layers at pixel number n.
func (f *Frame) Sum(n int) (sum float32) {
	for _, layer := range f.layers {
		sum += layer.Pix[n]
	}
	return sum
}

// Sketch is a short Estimate, of at most the given number of passes at a stride
// in twelfths of a side, for only those patches that wanted accepts by their corner.
func (e *Engine) Sketch(ctx context.Context, stride, most int, wanted func(*Frame, image.Point) bool) error {
	passes := slices.Clone(e.schedule.passes[:min(len(e.schedule.passes), most)])
	for i := range passes {
		passes[i] = pass{stride: stride, errorShare: passes[i].errorShare}
	}
	accepts := func(s spot) bool { return wanted(s.Frame, s.at) }
	if err := e.code(ctx, plan{stride: stride, iterations: e.schedule.iterations}, accepts); err != nil {
		return err
	}
	return e.refit(ctx, passes, accepts)
}
