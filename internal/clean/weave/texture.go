package weave

import (
	"context"
	"math"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

const (
	// LeastSample is the side that a sample needs, in pixels at its coarsest scale.
	LeastSample = 2 * dictlearn.DefaultPatch
	// MaxScale is the largest factor by which a scan is shrunk.
	MaxScale = 16
	// textureAtoms is enough for first layers, and learns in a moment.
	textureAtoms = 128
	// fittingPeriod is the wavelength, in pixels, that a patch shows best: a scale is chosen to come near it.
	fittingPeriod = 7
	// shadingSigma is the blur, in pixels at the coarsest scale, whose result counts as shading and not as texture.
	shadingSigma = 24
)

// Texture is a weave or grain as its samples show it. It may be shared among goroutines.
type Texture struct {
	levels []level     // from coarse to fine; the last is at full size
	power  plane.Plane // the spectrum of its luma
}

// level is a texture as it looks when shrunk.
type level struct {
	scale  int
	source *dictlearn.Source
}

// Scale returns the factor by which a scan is shrunk to fit the texture into a patch.
func (t *Texture) Scale() int { return t.levels[0].scale }

// ScaleOf returns the factor by which samples must shrink for their texture to fit into a patch, as far as their size allows.
func ScaleOf(samples []*imgio.Image) int {
	scale := min(MaxScale, int(math.Round(period(samples)/fittingPeriod)))
	for _, m := range samples {
		scale = min(scale, min(m.Width, m.Height)/LeastSample)
	}
	return max(1, scale)
}

// Learn learns a texture at a scale, and at each finer one. Of the options it uses Seed, Threads and Progress.
func Learn(ctx context.Context, samples []*imgio.Image, scale int, o engine.Options) (*Texture, error) {
	var flat []*imgio.Image
	for _, m := range samples {
		flat = append(flat, plane.EachChannel(m, func(p patches.Plane) patches.Plane { return plane.Flatten(p, shadingSigma*float64(scale)) }))
	}

	t, meter := &Texture{power: powerOf(flat)}, &progress.Meter{Report: o.Progress}
	for ; scale > 0; scale = finer(scale) {
		var shrunk []*imgio.Image
		for _, m := range flat {
			if small := shrink(m, scale); small != nil {
				shrunk = append(shrunk, small)
			}
		}
		if shrunk == nil {
			continue
		}
		meter.Step(1 / float64(scale))
		source, err := dictlearn.Learn(ctx, "texture", shrunk,
			dictlearn.Settings{Atoms: textureAtoms, Seed: o.Seed, Threads: o.Threads, Progress: meter.Within})
		if err != nil {
			return nil, err
		}
		t.levels = append(t.levels, level{scale, source})
	}
	return t, nil
}

// finer returns the scale of the level after one, or zero after the last.
func finer(scale int) int {
	if scale == 3 {
		return 1
	}
	return scale / 2
}

// period returns the wavelength, in pixels, above which half of the samples' variance lies.
func period(samples []*imgio.Image) float64 {
	var lumas []patches.Plane
	for _, m := range samples {
		lumas = append(lumas, plane.Flatten(plane.Component(m, 0), float64(min(m.Width, m.Height))/4))
	}
	_, _, whole := plane.Stats(lumas...)
	const (
		halving = 0.1325 // a Gaussian blur of this many wavelengths halves a wave's variance
		step    = 1.15
	)
	wavelength := 4.0
	for ; wavelength < MaxScale*dictlearn.DefaultPatch; wavelength *= step {
		var blurred []patches.Plane
		for _, p := range lumas {
			blurred = append(blurred, plane.BlurKnown(p, halving*wavelength))
		}
		if _, _, left := plane.Stats(blurred...); left*left <= whole*whole/2 {
			break
		}
	}
	return wavelength
}

// shrink returns m smaller by a factor, or nil if too little of that would be known.
func shrink(m *imgio.Image, factor int) *imgio.Image {
	if factor == 1 {
		return m
	}
	// The share that must be known, of a shrunken pixel and of the image. Less lets in noisier pixels.
	const leastKnown = 0.35
	small := plane.EachChannel(m, func(p patches.Plane) patches.Plane { return plane.Shrink(p, factor, leastKnown) })
	if known, _, _ := plane.Stats(plane.Channel(small, 0)); float64(known) < leastKnown*float64(small.Width*small.Height) {
		return nil
	}
	return small
}
