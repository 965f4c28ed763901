package separate

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/survey"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

// TextureName is the name of the layer that Lift takes off the picture.
const TextureName = "texture"

const (
	// leastSample is the side that a sample needs, in pixels at its coarsest scale.
	leastSample = 2 * dictlearn.DefaultPatch
	// textureAtoms is enough for first layers, and learns in a moment.
	textureAtoms = 128
	// fittingPeriod is the wavelength, in pixels, that a patch shows best: a scale is chosen to come near it.
	fittingPeriod = 7
	// shadingSigma is the blur, in pixels at the coarsest scale, whose result counts as shading and not as texture.
	shadingSigma = 24
)

// Texture is a texture that Lift can take off scans. It may be shared among goroutines.
type Texture struct {
	levels  []level // from coarse to fine; the last is at full size
	samples []*survey.Sample
	power   weave.Power
	doubt   string // why the samples seem poor, if they do
}

// level is a texture as it looks when shrunk.
type level struct {
	scale  int
	source *dictlearn.Source
}

// Scale returns the factor by which a scan is shrunk to fit the texture into a patch.
func (t *Texture) Scale() int { return t.levels[0].scale }

// Swatch returns a region of a scan that shows nothing but the texture, as a sample for LearnTexture.
func Swatch(scan *imgio.Image, region image.Rectangle) (*imgio.Image, error) {
	if err := plane.Check(scan, 1); err != nil {
		return nil, err
	}
	name := fmt.Sprintf("the swatch %d,%d,%d,%d", region.Min.X, region.Min.Y, region.Dx(), region.Dy())
	if region.Empty() || !region.In(image.Rect(0, 0, scan.Width, scan.Height)) {
		return nil, fmt.Errorf("%s does not lie inside the image; keep X+W at most %d and Y+H at most %d, counted from the top left corner",
			name, scan.Width, scan.Height)
	}
	swatch := imgio.New(region.Dx(), region.Dy(), scan.Channels)
	swatch.Pix = plane.Window(scan, region).Pix
	if err := checkSample(swatch, 1); err != nil {
		return nil, fmt.Errorf("%s %w", name, err)
	}
	return swatch, nil
}

// checkSample returns an error that goes on from the sample's name.
func checkSample(m *imgio.Image, scale int) error {
	if least := leastSample * scale; min(m.Width, m.Height) < least {
		return fmt.Errorf("is too small to learn from at %dx%d pixels; it needs at least %dx%[3]d, and several repeats of the texture",
			m.Width, m.Height, least)
	}
	if known, _, spread := plane.Stats(plane.Component(m, 0)); known == 0 {
		return errors.New("has only missing pixels; choose an undamaged region")
	} else if spread == 0 {
		return errors.New("is wholly flat; choose a plain region in which the texture shows")
	}
	return nil
}

// LearnTexture learns a texture from samples at any contrast. It ignores their
// tone and shading. Of the settings it uses Scale, Seed, Threads and Progress.
func LearnTexture(ctx context.Context, samples []*imgio.Image, s Settings) (*Texture, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if len(samples) == 0 {
		return nil, errors.New("there is no sample of the texture")
	}
	largest := maxScale
	for _, m := range samples {
		if err := plane.Check(m, 1); err != nil {
			return nil, err
		}
		if err := checkSample(m, max(s.Scale, 1)); err != nil {
			return nil, fmt.Errorf("the sample %w", err)
		}
		largest = min(largest, min(m.Width, m.Height)/leastSample)
	}
	scale := s.Scale
	if scale == 0 {
		scale = min(largest, max(1, int(math.Round(period(samples)/fittingPeriod))))
	}
	t, err := learnLevels(ctx, samples, scale, s)
	if err != nil {
		return nil, err
	}
	for _, m := range samples[:min(len(samples), 4)] {
		sample := survey.NewSample(m)
		if t.samples = append(t.samples, sample); sample.Pictorial() {
			t.doubt = "the sample seems to hold more picture than texture, so some of the picture may have been lifted too; " +
				"choose a plainer region, or give no sample"
		}
	}
	return t, nil
}

// learnLevels learns a texture at a scale, and at each finer one.
func learnLevels(ctx context.Context, samples []*imgio.Image, scale int, s Settings) (*Texture, error) {
	var flat []*imgio.Image
	for _, m := range samples {
		flat = append(flat, plane.EachChannel(m, func(p patches.Plane) patches.Plane { return plane.Flatten(p, shadingSigma*float64(scale)) }))
	}

	t, meter := &Texture{power: weave.PowerOf(flat)}, &progress.Meter{Report: s.Progress}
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
		source, err := dictlearn.Learn(ctx, TextureName, shrunk,
			dictlearn.Settings{Atoms: textureAtoms, Seed: s.Seed, Threads: s.Threads, Progress: meter.Within})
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
	for ; wavelength < maxScale*dictlearn.DefaultPatch; wavelength *= step {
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
