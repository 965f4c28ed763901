package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/dataset"
	"chilasso/internal/app/mixing"
	"chilasso/internal/app/report"
	"chilasso/internal/plane/metrics"
	"chilasso/samples"
	"chilasso/separate"
)

const (
	// leastPicture is the side of the smallest image that has room for a test and, beside it, validation.
	leastPicture = 64
	// mostValidated images give a piece to the choice of weights. More would take longer and change little.
	mostValidated = 8
)

var (
	missingShares  = []float64{0.25, 0.5, 0.8}
	measureSSIM    = measure{key: "ssim", meaning: "Structural similarity (SSIM)", decimals: 3, higherWins: true}
	measureMissing = measure{key: "missing", meaning: "Pixels missing, in percent"}
)

// inpaintingTrials is the inpainting experiment.
type inpaintingTrials struct {
	*Experiment
	names      []string
	test       []*imgio.Image
	validation *imgio.Image // a gray piece of each of the first images, one above the other
}

func (e *Experiment) planInpainting(ctx context.Context) error {
	names, images, err := e.readPictures(ctx)
	if err != nil {
		return err
	}
	t := &inpaintingTrials{Experiment: e, names: names}
	testSide, piece := e.size(256, 96, 32), e.size(48, 48, 16)
	for i, m := range images {
		if min(m.Width, m.Height) < leastPicture {
			return fmt.Errorf("the image %s is %dx%d; each side needs at least %d pixels", names[i], m.Width, m.Height, leastPicture)
		}
		piece = min(piece, m.Width, m.Height/4)
	}
	validated := min(len(images), mostValidated)
	t.validation = imgio.New(piece, validated*piece, 1)
	for i, m := range images {
		e.dependOn(fmt.Sprint(names[i], m.Width), m.Pix)
		// Validation takes from a strip at the bottom, and the test the middle of what is above it.
		width, height := min(testSide, m.Width), min(testSide, m.Height-piece)
		t.test = append(t.test, part(m, (m.Width-width)/2, (m.Height-piece-height)/2, width, height))
		if i < validated {
			copy(t.validation.Pix[i*piece*piece:], dataset.Gray(part(m, (m.Width-piece)/2, m.Height-piece, piece, piece)).Pix)
		}
	}

	e.title = "Filling in missing pixels"
	e.measures = []measure{measurePSNR, measureSSIM, measureMissing}
	means := func(r *Results) []row {
		return r.where(func(kase string) bool { return strings.HasPrefix(kase, meanCase+",") })
	}
	e.tables = func(r *Results) []report.Table {
		return append(tablesOf(means(r), measurePSNR, measureSSIM), measurePSNR.table(r.rows))
	}
	e.plots = func(r *Results) []report.LinePlot {
		return []report.LinePlot{{Caption: "Mean PSNR", XLabel: "% missing", YLabel: "dB", Lines: linesOf(means(r), measureMissing, measurePSNR)}}
	}
	e.notef("Pixels are dropped at random from the middle of each image, at most %dx%[1]d pixels of it, and filled in as by the inpaint "+
		"command with no model. The five models' weights are chosen on pieces from the bottom of the first %d images, which are not tested on. "+
		"The refit runs with its defaults.", testSide, validated)
	e.notef("There is one source, the built-in picture, and so one group: a group term shrinks codes but has nothing to choose. " +
		"The paper has no figures for this task.")
	for _, share := range missingShares {
		for _, method := range models {
			e.addJob(fmt.Sprint(shareName(share), ", ", method), func(ctx context.Context, out *outcome) error { return t.runModel(ctx, out, share, method) })
		}
		e.addJob(shareName(share)+", "+refit, func(ctx context.Context, out *outcome) error {
			return t.scoreImages(out, share, refit, nil, func(m *imgio.Image) (*imgio.Image, error) { return t.fill(ctx, m, separate.Settings{}) })
		})
	}
	return nil
}

func shareName(share float64) string { return fmt.Sprintf("%.0f%% missing", 100*share) }

func (e *Experiment) readPictures(ctx context.Context) ([]string, []*imgio.Image, error) {
	if !e.Generated {
		return e.readImages(ctx, func(names []string) []string {
			if len(e.settings.Only) == 0 && e.settings.Quick {
				return names[:1]
			}
			return e.settings.Only
		})
	}
	generated := map[string]*imgio.Image{
		"landscape": samples.Scene(128, 128, e.settings.Seed),
		"leaves":    samples.Leaves(128, 128, 1, e.settings.Seed),
	}
	names, err := only(e.settings.Only, []string{"landscape", "leaves"}, func(name string) string { return name }, "the generated images")
	var images []*imgio.Image
	for _, name := range names {
		images = append(images, generated[name])
	}
	return names, images, err
}

func (t *inpaintingTrials) damage(m *imgio.Image, share float64, label string) *imgio.Image {
	damaged := m.Clone()
	mixing.Drop(damaged, share, t.random(share, label))
	return damaged
}

func (t *inpaintingTrials) fill(ctx context.Context, damaged *imgio.Image, s separate.Settings) (*imgio.Image, error) {
	s.Seed, s.Threads = t.settings.Seed, t.settings.Threads
	result, err := inpaint.Fill(ctx, damaged, nil, s)
	if err != nil {
		return nil, err
	}
	return result.Image, nil
}

func (t *inpaintingTrials) runModel(ctx context.Context, out *outcome, share float64, method hilasso.Method) error {
	fill := func(damaged *imgio.Image, w weights) (*imgio.Image, error) {
		if method.Collaborative() {
			w.lambda2 *= rootOfPatches(damaged)
		}
		return t.fill(ctx, damaged, separate.Settings{Method: separate.Method(method.String()), Lambda1: &w.lambda1, Lambda2: &w.lambda2})
	}
	damaged := t.damage(t.validation, share, "")
	w, err := out.tune(out.Job, method, gridPoint{-5, -7}, func(w weights) (float64, error) {
		filled, err := fill(damaged, w)
		if err != nil {
			return 0, err
		}
		return metrics.MSE(filled.Pix, t.validation.Pix), nil
	})
	if err != nil {
		return err
	}
	return t.scoreImages(out, share, method.String(), w.values(), func(m *imgio.Image) (*imgio.Image, error) { return fill(m, w) })
}

// rootOfPatches is about the square root of the number of patches that are coded in m.
// The search for the weight makes up for the constant factor that it may be off by.
func rootOfPatches(m *imgio.Image) float64 {
	return math.Sqrt(float64(m.Width*m.Height)) / textureStride
}

// scoreImages adds a row for each image, and one for their mean.
func (t *inpaintingTrials) scoreImages(out *outcome, share float64, method string, weights values, fill func(*imgio.Image) (*imgio.Image, error)) error {
	mean := values{}
	for i, truth := range t.test {
		damaged := t.damage(truth, share, t.names[i])
		filled, err := fill(damaged)
		if err != nil {
			return fmt.Errorf("%s: %w", t.names[i], err)
		}
		v := values{
			measurePSNR.key: metrics.PSNR(filled.Pix, truth.Pix, 1),
			measureSSIM.key: metrics.SSIM(filled.Pix, truth.Pix, truth.Width, truth.Height, 1),
		}
		name, missing := t.names[i]+", "+shareName(share), values{measureMissing.key: 100 * share}
		out.add(name, method, v, missing)
		mean.addShare(v, len(t.test))
		if i > 0 || share != missingShares[len(missingShares)-1] {
			continue
		}
		if method == models[0].String() {
			err = errors.Join(out.addPicture(name, "the truth", truth), out.addPicture(name, "missing pixels in red", damaged))
		}
		if err := errors.Join(err, out.addPicture(name, method, filled)); err != nil {
			return err
		}
	}
	out.add(meanCase+", "+shareName(share), method, mean, weights, values{measureMissing.key: 100 * share})
	return nil
}
