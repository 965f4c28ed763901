package separate

import (
	"context"
	"errors"
	"fmt"
	"image"

	"chilasso/imgio"
	"chilasso/internal/clean/survey"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
)

// TextureName is the name of the layer that Lift takes off the picture.
const TextureName = "texture"

// Texture is a texture that Lift can take off scans. It may be shared among goroutines.
type Texture struct {
	model   *weave.Texture
	samples []*survey.Sample
	warning string // why the samples seem poor, if they do
}

// Scale returns the factor by which a scan is shrunk to fit the texture into a patch.
func (t *Texture) Scale() int { return t.model.Scale() }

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
	swatch := plane.Crop(scan, region)
	if err := checkSample(swatch, 1); err != nil {
		return nil, fmt.Errorf("%s %w", name, err)
	}
	return swatch, nil
}

// checkSample returns an error that goes on from the sample's name.
func checkSample(m *imgio.Image, scale int) error {
	if least := weave.LeastSample * scale; min(m.Width, m.Height) < least {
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
	for _, m := range samples {
		if err := plane.Check(m, 1); err != nil {
			return nil, err
		}
		if err := checkSample(m, max(s.Scale, 1)); err != nil {
			return nil, fmt.Errorf("the sample %w", err)
		}
	}
	scale := s.Scale
	if scale == 0 {
		scale = weave.ScaleOf(samples)
	}
	t, err := learnLevels(ctx, samples, scale, s)
	if err != nil {
		return nil, err
	}
	for _, m := range samples[:min(len(samples), 4)] {
		sample := survey.NewSample(m)
		if t.samples = append(t.samples, sample); sample.Pictorial() {
			t.warning = "the sample seems to hold more picture than texture, so some of the picture may have been lifted too; " +
				"choose a plainer region, or give no sample"
		}
	}
	return t, nil
}

// learnLevels learns a texture at a scale, and at each finer one.
func learnLevels(ctx context.Context, samples []*imgio.Image, scale int, s Settings) (*Texture, error) {
	model, err := weave.Learn(ctx, samples, scale, s.options())
	return &Texture{model: model}, err
}
