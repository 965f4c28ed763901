package guide

import (
	"context"
	"image"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

const (
	// ringWidth is how deep into a hole the patches on its rim see surely, in twelfths of a patch side.
	ringWidth = 4
	// ringStride is short, since a ring's errors are passed on to the next.
	ringStride = 2
	// ringPasses trades time against the accuracy of each ring.
	ringPasses = 2
	// deepestRing is how far, in patch sides, a texture is carried into a hole. By
	// then it has lost its phase, and each further ring costs sweeps of the image.
	deepestRing = 4
	// ringVariance is the variance of a ring's error. More lets the blocks overrule it.
	ringVariance = 0.02
)

// InRings guides the deep holes of a started engine by working inward. The patches that
// straddle the front are estimated, and what they say of the next ring becomes its guide.
func InRings(ctx context.Context, e *engine.Engine) error {
	depths, deepest := depthsOf(e)
	if deepest == 0 {
		return nil
	}
	guides := make([]patches.Plane, len(e.Frames))
	for i, f := range e.Frames {
		if depths[i] != nil {
			guides[i] = empty(f)
			e.Guide(f, guides[i], ringVariance)
		}
	}
	whole := e.Meter
	defer func() { e.Meter = whole }()
	whole.Step(0.3)
	ring, last := e.Pixels(ringWidth), min(deepest, deepestRing*e.Side)
	for front := 0; front < last; front += ring {
		e.Meter = new(progress.Meter)
		whole.Within(float64(front) / float64(last))
		err := e.Sketch(ctx, ringStride, ringPasses, func(f *engine.Frame, at image.Point) bool {
			if depths[f.Index] == nil {
				return false
			}
			depth := int(depths[f.Index][(at.Y+e.Side/2)*f.Image.Width+at.X+e.Side/2])
			return front-ring <= depth && depth <= front+1 && f.Holes.Within(at, e.Side) > 0
		})
		if err != nil {
			return err
		}
		for i, f := range e.Frames {
			for n, depth := range depths[i] {
				if front < int(depth) && int(depth) <= front+ring {
					guides[i].Pix[n] = f.Sum(n)
				}
			}
		}
	}
	for i := range e.Frames { // the rim is better estimated afresh
		for n, depth := range depths[i] {
			if int(depth) < ring {
				guides[i].Pix[n] = plane.NaN
			}
		}
	}
	return nil
}
