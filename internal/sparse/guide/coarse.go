package guide

import (
	"context"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/patches"
)

// coarseVariance is the variance of a coarse fill's error. More lets the blocks overrule it.
const coarseVariance = 0.3

// FromCoarse guides the deep holes of a started engine by filling them at half the size, with a generic source alone.
func FromCoarse(ctx context.Context, e *engine.Engine, picture *dictlearn.Source) error {
	return FromCoarseBy(ctx, e, picture, func(e *engine.Engine) error { return e.Estimate(ctx) })
}

// FromCoarseBy is FromCoarse with another step in place of Engine.Estimate at the smaller sizes.
func FromCoarseBy(ctx context.Context, e *engine.Engine, picture *dictlearn.Source, estimate func(*engine.Engine) error) error {
	depths, _ := depthsOf(e)
	for i, f := range e.Frames {
		if depths[i] == nil {
			continue
		}
		e.Meter.Step(0.2)
		coarse, err := fillHalved(ctx, f.Image, picture, e, estimate)
		if err != nil {
			return err
		}
		e.GuideAll(f, func(axis int, mean float64) patches.Plane {
			small := plane.Component(coarse, axis)
			plane.Standardize(small, mean, e.Unit())
			return spread(small, f, depths[i], e.Pixels(rimReach))
		}, coarseVariance)
	}
	return nil
}

// fillHalved returns an image at half its size with its holes filled, as a part of the work of parent.
func fillHalved(ctx context.Context, m *imgio.Image, picture *dictlearn.Source, parent *engine.Engine, estimate func(*engine.Engine) error) (*imgio.Image, error) {
	half := plane.EachChannel(m, func(p patches.Plane) patches.Plane { return plane.HalvedKnown(p, parent.Side) })
	e, err := engine.New([]*imgio.Image{half}, parent.Side, engine.Options{
		Method: parent.Method, Quality: parent.Quality, AroundHoles: true, Seed: parent.Seed, Threads: parent.Threads, Progress: parent.Meter.Within,
	})
	if err != nil || e.Frames[0].Holes == nil {
		return half, err
	}
	e.SetParts(engine.NewPart(picture))
	if err := e.Start(ctx, engine.PictureAlone()); err != nil {
		return nil, err
	}
	if err := FromCoarseBy(ctx, e, picture, estimate); err != nil {
		return nil, err
	}
	if err := estimate(e); err != nil {
		return nil, err
	}
	filled, err := e.Finish(ctx)
	if err != nil {
		return nil, err
	}
	return filled.Layers[0][0], nil
}

// spread returns a guide with one value for each pixel of a coarse fill that is at
// least so deep. Leaving the pixels between them open lets edges come out sharp.
func spread(coarse patches.Plane, f *engine.Frame, depths []uint8, least int) patches.Plane {
	guide := empty(f)
	for y := 0; y < guide.Height; y += 2 {
		for x := 0; x < guide.Width; x += 2 {
			if i := y*guide.Width + x; int(depths[i]) >= least {
				guide.Pix[i] = plane.Bilinear(coarse, float32(x)/2-0.25, float32(y)/2-0.25)
			}
		}
	}
	return guide
}
