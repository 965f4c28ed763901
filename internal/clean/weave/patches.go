package weave

import (
	"context"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sparse/guide"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

// ByPatches splits a scan of floats with the patch model alone, from the coarsest level to the finest. If strength
// has pixels, it is the texture's contrast at each over that of its samples; else that is estimated.
func (t *Texture) ByPatches(ctx context.Context, scan *imgio.Image, strength plane.Plane, o engine.Options) (*Split, error) {
	var (
		last    *Split
		broad   *imgio.Image // the last level's texture, at the scan's size
		coarser int
		meter   = &progress.Meter{Report: o.Progress}
		scale   = 1
	)
	o.Progress = meter.Within
	for _, l := range t.levels {
		small := shrink(scan, l.scale)
		if small == nil || min(small.Width, small.Height) < dictlearn.DefaultPatch {
			continue
		}
		meter.Step(1 / float64(l.scale*l.scale))
		var err error
		if last, err = l.split(ctx, small, strength, o); err != nil {
			return nil, err
		}
		lifted := last.Texture
		if l.scale > 1 {
			lifted = plane.EachChannel(lifted, func(p patches.Plane) patches.Plane { return plane.Enlarge(p, l.scale, scan.Width, scan.Height) })
		}
		if broad != nil {
			replaceBroad(lifted, last.Picture, broad, coarser, l.scale == 1)
		}
		broad, coarser, scale = lifted, l.scale, max(scale, l.scale)
	}
	last.Scale = scale
	return last, nil
}

// split splits a scan that has been shrunk to the level's scale.
func (l level) split(ctx context.Context, scan *imgio.Image, strength plane.Plane, o engine.Options) (*Split, error) {
	const picture, texture = 0, 1 // the engine's parts
	if o.Normalize = false; o.Noise != nil {
		o.Noise = new(*o.Noise / float64(l.scale))
	}
	e, err := engine.New([]*imgio.Image{scan}, dictlearn.DefaultPatch, o)
	if err != nil {
		return nil, err
	}
	e.SetParts(engine.NewPart(dictlearn.Picture()), engine.NewPart(l.source))
	if strength.Pix != nil {
		e.Fix(texture, strength, l.scale)
	}
	recipe := engine.OnPicture(picture)
	recipe.Toneless = true
	if err := guide.Solve(ctx, e, recipe); err != nil {
		return nil, err
	}
	done, err := e.Finish(ctx)
	if err != nil {
		return nil, err
	}
	layers, found := done.Layers[0], e.Found()[texture]
	s := &Split{
		Picture: layers[picture], Texture: layers[texture],
		Gain: found.Gain, Coverage: found.Coverage, NoiseLevel: e.NoiseLevel(), Activity: e.Activity,
	}
	if done.Remainders != nil {
		s.Noise = done.Remainders[0]
	}
	return s, nil
}

// replaceBroad moves the part of texture that survives shrinking towards that of broad.
// If the picture is of the same size, it takes up the difference.
func replaceBroad(texture, picture, broad *imgio.Image, factor int, sameSize bool) {
	const share = 0.7 // the two err differently, so a blend beats either
	kernel.Axpy(broad.Pix, -1, texture.Pix)
	for c := range broad.Channels {
		change := plane.Enlarge(plane.Shrink(plane.Channel(broad, c), factor, 0), factor, broad.Width, broad.Height).Pix
		if kernel.Axpy(texture.Plane(c), share, change); sameSize {
			kernel.Axpy(picture.Plane(c), -share, change)
		}
	}
}
