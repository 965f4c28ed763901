package separate

import (
	"context"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/planes"
	"chilasso/patches"
)

const (
	// rimReach is how deep into a hole the patches on its rim see well, and
	// ringWidth how deep they see surely. Both are in twelfths of a patch side.
	rimReach, ringWidth = 6, 4
	// peelStride is short, since a ring's errors are passed on to the next.
	peelStride = 2
	// deepestPeel is how far, in patch sides, a texture is carried into a hole. By
	// then it has lost its phase, and each further ring costs sweeps of the image.
	deepestPeel = 4
)

// guideDeepHoles gives rough values to the pixels that lie beyond the reach of
// a hole's rim. A picture looks the same at any size, so it is filled at half
// the size first. Textures do not, and are carried inward from the rim.
func (j *job) guideDeepHoles(ctx context.Context, p plan) error {
	depths, deepest := make([][]uint8, len(j.frames)), uint8(0)
	for i, f := range j.frames {
		if f.holes == nil || max(f.y.Width, f.y.Height) == j.side {
			continue
		}
		depth := planes.Depths(f.y)
		if d := slices.Max(depth); int(d) > j.pixels(rimReach) {
			depths[i], deepest = depth, max(deepest, d)
		}
	}
	if deepest == 0 {
		return nil
	}
	if j.generic() < 0 {
		return j.peel(ctx, p, depths, int(deepest))
	}
	for i, f := range j.frames {
		if depths[i] == nil {
			continue
		}
		if err := j.fillCoarse(ctx, f); err != nil {
			return err
		}
		f.depth = depths[i]
		f.guide = j.guideFromCoarse(f, 0, j.mean)
	}
	return nil
}

// fillCoarse fills a frame's holes at half its size, with the generic part alone.
func (j *job) fillCoarse(ctx context.Context, f *frame) error {
	half := eachChannel(f.image, func(p patches.Plane) patches.Plane { return planes.Halve(p, j.side) })
	j.meter.step(0.2)
	settings := Settings{Method: j.Method, Quality: j.Quality, OnlyHoles: true, Seed: j.Seed, Threads: j.Threads, Progress: j.meter.within}
	coarse, err := newJob([]*imgio.Image{half}, j.side, settings)
	if err != nil {
		return err
	}
	if coarse.parts, f.coarse = []*part{newPart(j.parts[j.generic()].Source)}, half; coarse.frames[0].holes == nil {
		return nil
	}
	if err := coarse.solve(ctx); err != nil {
		return err
	}
	filled, err := coarse.result(ctx, Choice{})
	if err != nil {
		return err
	}
	f.coarse = filled.Layers[0][0]
	return nil
}

// guideFromCoarse returns a guide with one value for each deep pixel of the
// coarse fill. Leaving the pixels between them open lets edges come out sharp.
func (j *job) guideFromCoarse(f *frame, axis int, mean float64) patches.Plane {
	coarse, guide := planes.Component(f.coarse, axis), f.emptyGuide()
	planes.Standardize(coarse, mean, j.unit())
	for y := 0; y < guide.Height; y += 2 {
		for x := 0; x < guide.Width; x += 2 {
			if i := y*guide.Width + x; int(f.depth[i]) >= j.pixels(rimReach) {
				guide.Pix[i] = planes.Bilinear(coarse, float32(x)/2-0.25, float32(y)/2-0.25)
			}
		}
	}
	return guide
}

func (f *frame) emptyGuide() patches.Plane {
	return patches.Plane{Width: f.y.Width, Height: f.y.Height, Pix: slices.Repeat([]float32{planes.NaN}, len(f.y.Pix))}
}

// peel works inward in rings. The patches that straddle the front are estimated,
// and what they say of the next ring becomes its guide.
func (j *job) peel(ctx context.Context, p plan, depths [][]uint8, deepest int) error {
	passes := slices.Clone(p.passes[:min(len(p.passes), 2)])
	for i := range passes {
		passes[i] = pass{stride: peelStride, doubt: passes[i].doubt}
	}
	for i, f := range j.frames {
		if depths[i] != nil {
			f.guide = f.emptyGuide()
		}
	}
	whole := j.meter
	defer func() { j.meter = whole }()
	whole.step(0.3)
	ring, last := j.pixels(ringWidth), min(deepest, deepestPeel*j.side)
	for front := 0; front < last; front += ring {
		j.meter = new(meter)
		whole.within(float64(front) / float64(last))
		straddles := func(at spot) bool {
			if depths[at.index] == nil {
				return false
			}
			depth := int(depths[at.index][(at.at.Y+j.side/2)*at.y.Width+at.at.X+j.side/2])
			return front-ring <= depth && depth <= front+1 && at.holes.Within(at.at, j.side) > 0
		}
		if err := j.code(ctx, plan{stride: peelStride, iterations: p.iterations}, straddles); err != nil {
			return err
		}
		if err := j.refit(ctx, passes, straddles); err != nil {
			return err
		}
		for i, f := range j.frames {
			f.guideRing(depths[i], front, front+ring)
		}
	}
	for i, f := range j.frames { // the rim is better estimated afresh
		for n, depth := range depths[i] {
			if int(depth) < j.pixels(ringWidth) {
				f.guide.Pix[n] = planes.NaN
			}
		}
	}
	return nil
}

// guideRing sets the guide to the sum of the layers at the depths above from, up to to.
func (f *frame) guideRing(depths []uint8, from, to int) {
	for n, depth := range depths {
		if from < int(depth) && int(depth) <= to {
			f.guide.Pix[n] = 0
			for _, layer := range f.layers {
				f.guide.Pix[n] += layer.Pix[n]
			}
		}
	}
}
