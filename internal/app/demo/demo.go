// Package demo shows the program's work on generated images.
package demo

import (
	"context"
	"fmt"
	"image"
	"math/rand/v2"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/mixing"
	"chilasso/internal/app/report"
	"chilasso/internal/plane/metrics"
	"chilasso/samples"
	"chilasso/separate"
)

const (
	width, height = 320, 240
	// atoms is half the default, which shortens the wait and is enough for generated textures.
	atoms = 128
	// missingShare of the pixels in the mixture's right half are missing. The left half shows what is mixed.
	missingShare = 0.4
	margin       = 64 // the width of the swatch
	// The share of the work that is done after each step; inpainting is the rest.
	cleaned, learned, separated = 0.3, 0.7, 0.85
)

// The model learns all the textures, and has to find out that the mixture holds only some.
var (
	textures = []string{"brick", "weave", "wood"}
	mixed    = []string{"brick", "weave"}
)

// Settings are those that the demo passes on to every step.
type Settings struct {
	Seed     uint64
	Threads  int
	Progress func(done float64)
}

// Score is how near a layer came to the truth.
type Score struct {
	Name string
	PSNR float64
}

// Result is what the demo made.
type Result struct {
	Model      *dictlearn.Model
	Images     map[string]*imgio.Image // by names from ImageNames
	Sheet      image.Image
	Layers     []Score
	RepairPSNR float64
	Overlays   []separate.Overlay // of the scan
	CleanPSNR  float64
}

// ImageNames lists every image that Run may return.
func ImageNames() []string {
	names := []string{"mixture", "holes", "original", "scratched", "scratches", "repaired", "scan"}
	for _, texture := range textures {
		names = append(names, texture, "mixture."+texture)
	}
	return names
}

// Run cleans a scan, learns the textures, separates a mixture of unseen pieces of them, and repairs a picture.
func Run(ctx context.Context, s Settings) (*Result, error) {
	r := &Result{Model: new(dictlearn.Model), Images: map[string]*imgio.Image{}}
	scan, err := r.clean(ctx, s)
	if err != nil {
		return nil, err
	}
	if err := r.learn(ctx, s); err != nil {
		return nil, err
	}
	mixture, err := r.separate(ctx, s)
	if err != nil {
		return nil, err
	}
	repaired, err := r.repair(ctx, s)
	if err != nil {
		return nil, err
	}
	r.Sheet, err = report.Sheet(scan, mixture, repaired)
	return r, err
}

// clean lifts canvas off a picture with no hint, and returns its row of the sheet. The
// scan has a blank margin on its left, for the user to try --swatch on too.
func (r *Result) clean(ctx context.Context, s Settings) ([]report.Picture, error) {
	const canvasShare, blank = 0.25, 0.9
	canvas, err := samples.Texture("weave", width, height, s.Seed+2)
	if err != nil {
		return nil, err
	}
	picture := samples.Scene(width, height, s.Seed)
	for i := range picture.Pix {
		if i%width < margin {
			picture.Pix[i] = blank
		}
	}
	scan := mixing.Sum([]*imgio.Image{picture, canvas}, []float64{1 - canvasShare, canvasShare})
	result, err := separate.Clean(ctx, scan, s.step(0, cleaned))
	if err != nil {
		return nil, err
	}
	layers, truth := result.Layers[0], mixing.Sum([]*imgio.Image{picture}, []float64{1 - canvasShare})
	r.Images["scan"], r.Overlays, r.CleanPSNR = scan, result.Overlays, metrics.LayerPSNR(layers[0].Pix, truth.Pix, 1)
	return []report.Picture{
		{Caption: "Before: a scan, with no sample", Image: report.Preview(scan)},
		{Caption: fmt.Sprintf("After: the picture, %.1f dB", r.CleanPSNR), Image: report.Preview(layers[0])},
		{Caption: "What was lifted off it", Image: report.Preview(layers[1])},
	}, nil
}

// step returns the settings for the part of the work between two shares of it.
func (s Settings) step(from, to float64) separate.Settings {
	return separate.Settings{Seed: s.Seed, Threads: s.Threads, Progress: func(done float64) { s.Progress(from + done*(to-from)) }}
}

func (r *Result) learn(ctx context.Context, s Settings) error {
	each := (learned - cleaned) / float64(len(textures))
	for i, name := range textures {
		sample, err := samples.Texture(name, width, height, s.Seed)
		if err != nil {
			return err
		}
		settings := dictlearn.Settings{Atoms: atoms, Seed: s.Seed, Threads: s.Threads, Progress: s.step(cleaned+float64(i)*each, cleaned+float64(i+1)*each).Progress}
		source, err := dictlearn.Learn(ctx, name, []*imgio.Image{sample}, settings)
		if err != nil {
			return err
		}
		if err := r.Model.Add(source); err != nil {
			return err
		}
		r.Images[name] = sample
	}
	return nil
}

// separate returns its row of the sheet.
func (r *Result) separate(ctx context.Context, s Settings) ([]report.Picture, error) {
	weight := 1 / float64(len(mixed))
	truths := make([]*imgio.Image, len(mixed))
	for i, name := range mixed {
		var err error
		if truths[i], err = samples.Texture(name, width, height, s.Seed+1); err != nil {
			return nil, err
		}
	}
	mixture := mixing.Sum(truths, slices.Repeat([]float64{weight}, len(mixed)))
	holes, random := make([]bool, width*height), rand.New(rand.NewPCG(s.Seed, 0))
	for i := range holes {
		holes[i] = i%width >= width/2 && random.Float64() < missingShare
	}
	mixing.Punch(mixture, holes)
	result, err := separate.Separate(ctx, []*imgio.Image{mixture}, r.Model, s.step(learned, separated))
	if err != nil {
		return nil, err
	}

	row := []report.Picture{{Caption: "Before: a mixture, with pixels missing (red)", Image: report.Preview(mixture)}}
	for k, source := range result.Sources {
		layer := result.Layers[0][k]
		// Scored and shown at the contrast that it had before it was mixed.
		restored, truth := mixing.Sum([]*imgio.Image{layer}, []float64{1 / weight}), layer.Like()
		if i := slices.Index(mixed, source.Name); i >= 0 {
			truth = truths[i]
		}
		score := Score{source.Name, metrics.LayerPSNR(restored.Pix, truth.Pix, 1)}
		r.Images["mixture."+source.Name], r.Layers = layer, append(r.Layers, score)
		row = append(row, report.Picture{Caption: fmt.Sprintf("After: %s, %.1f dB", score.Name, score.PSNR), Image: report.Preview(restored)})
	}
	r.keepDamaged("mixture", "holes", mixture)
	return row, nil
}

// repair returns its row of the sheet.
func (r *Result) repair(ctx context.Context, s Settings) ([]report.Picture, error) {
	original := samples.Scene(width, height, s.Seed)
	scratched := original.Clone()
	mixing.Punch(scratched, samples.Scratches(width, height, s.Seed))
	result, err := inpaint.Fill(ctx, scratched, nil, s.step(separated, 1))
	if err != nil {
		return nil, err
	}
	r.RepairPSNR = metrics.PSNR(result.Image.Pix, original.Pix, 1)
	row := []report.Picture{
		{Caption: "Before: scratches and dust (red)", Image: report.Preview(scratched)},
		{Caption: fmt.Sprintf("After: inpainted, %.1f dB", r.RepairPSNR), Image: report.Preview(result.Image)},
		{Caption: "The original", Image: report.Preview(original)},
	}
	r.Images["original"], r.Images["repaired"] = original, result.Image
	r.keepDamaged("scratched", "scratches", scratched)
	return row, nil
}

// keepDamaged keeps an image as a PNG file can hold it: black at its holes, beside a mask of them.
func (r *Result) keepDamaged(name, maskName string, m *imgio.Image) {
	r.Images[maskName], _ = mixing.Mask(m)
	mixing.Blacken(m)
	r.Images[name] = m
}
