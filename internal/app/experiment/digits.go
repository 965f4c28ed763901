package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"chilasso/dictlearn"
	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/internal/app/dataset"
	"chilasso/internal/sys/kernel"
)

var (
	measureDigitError   = measure{key: "amse", meaning: "Mean squared error of a pixel of a source (AMSE)", decimals: 4}
	measureDigitRecoded = measure{key: "recoded_amse", meaning: "AMSE after recoding on the chosen groups", decimals: 4}
)

// leastInk is the standard deviation above which a layer counts as a digit. A whole one has about 0.35.
const leastInk = 0.1

// digitCase is a kind of collection of mixtures.
type digitCase struct {
	name           string
	digits         int // in each mixture, or 0 for 3 and 5 with a 7 in the last sixth
	noise, missing float64
	paper          [5][2]float64 // Table 2's AMSE and Hamming distance for each of the models
}

var digitCases = []digitCase{
	{name: "1 digit", digits: 1, paper: [5][2]float64{{0.06, 0.43}, {0.07, 0.78}, {0.02, 0.19}, {0.01, 0.02}, {0.02, 0.06}}},
	{name: "1 digit, noisy", digits: 1, noise: 0.1, paper: [5][2]float64{{0.08, 1.31}, {0.08, 0.87}, {0.04, 0.48}, {0.05, 0.25}, {0.02, 0.01}}},
	{name: "2 digits", digits: 2, paper: [5][2]float64{{0.09, 1.46}, {0.08, 1.86}, {0.02, 1.18}, {0.01, 0.74}, {0.02, 0.90}}},
	{name: "2 digits, noisy", digits: 2, noise: 0.1, paper: [5][2]float64{{0.11, 2.21}, {0.08, 1.99}, {0.04, 1.46}, {0.09, 1.60}, {0.03, 0.70}}},
	{name: "3, 5 and some 7"},
	{name: "2 digits, 60% missing", digits: 2, missing: 0.6},
}

// isShown reports whether the paper has a figure of the case, rather than a line in its table.
func (c digitCase) isShown() bool { return c.digits == 0 || c.missing > 0 }

// digitTrials is the usps experiment.
type digitTrials struct {
	*Experiment
	side                    int
	train, validation, test [10][][]float32
	library                 func(context.Context) (*library, error)
	model                   func(context.Context) (*dictlearn.Model, error)
}

func (e *Experiment) planDigits(ctx context.Context) error {
	var data *dataset.Digits
	var err error
	if e.Generated {
		data = dataset.GenerateDigits(e.size(0, 300, 40), 100, e.settings.Seed)
	} else if data, err = dataset.ReadDigits(ctx, e.settings.Data, e.settings.Limits); err != nil {
		return err
	}
	t := &digitTrials{Experiment: e, side: data.Side, test: data.Test}
	var names []string
	for digit, all := range data.Train {
		names = append(names, strconv.Itoa(digit))
		e.dependOn("train", slices.Concat(all...))
		e.dependOn("test", slices.Concat(data.Test[digit]...))
		cut := len(all) * 9 / 10
		t.train[digit], t.validation[digit] = all[:min(cut, e.size(cut, cut, 40))], all[cut:]
	}
	atoms := e.size(100, 32, 8)
	t.library = once(func(ctx context.Context) (*library, error) {
		var signals [][]float32
		for _, images := range t.train {
			rows, _ := centred(slices.Concat(images...), t.side*t.side)
			signals = append(signals, rows)
		}
		return e.learnLibrary(ctx, names, signals, t.side*t.side, atoms)
	})
	t.model = once(func(ctx context.Context) (*dictlearn.Model, error) {
		var sources []lazySource
		for digit, own := range t.train {
			sources = append(sources, e.lazySource(names[digit], t.images(slices.Concat(own...)), t.side))
		}
		return modelOf(ctx, sources)
	})

	e.title, e.tables = "Mixtures of digits (the paper's Table 2)", tablesFor(measureDigitError, measureHamming, measureDigitRecoded)
	e.measures = []measure{measureDigitError, measureHamming, measureDigitRecoded, measureHammingLambda1, measureHammingLambda2, measureRecoding}
	e.notef("A collection is %d sums of test digits of the same kinds, with pixels in 0..1; noise has deviation 0.1. Figures are "+
		"means over %d single digits or %d pairs. In the collection of 3 and 5, the last sixth of the sums hold a 7 too.",
		t.mixtures(), t.collections(1), t.collections(2))
	e.notef("The five models code the images without their means, on %d atoms a digit with non-negative codes, and a mixture's mean is "+
		"shared evenly among its true digits. The last tenth of the training set is held back to choose their weights, for the AMSE and "+
		"for the Hamming distance apart. To recode, each image keeps the groups found at the second weights, and is coded on those by the Lasso.", atoms)
	e.notef("The refit is the separate command with --together, which finds the digits by itself. A digit counts as active "+
		"in an image where its layer has a deviation above %v. The layers add up to the input, so a single digit comes back as it went in.", leastInk)
	e.notes = append(e.notes, data.Notes...)
	for _, c := range digitCases {
		for _, method := range models {
			e.addJob(fmt.Sprint(c.name, ", ", method), func(ctx context.Context, out *outcome) error { return t.runModel(ctx, out, c, method) })
		}
		e.addJob(c.name+", "+refit, func(ctx context.Context, out *outcome) error { return t.runRefit(ctx, out, c) })
	}
	return nil
}

func (t *digitTrials) mixtures() int { return t.size(200, 96, 12) }

func (t *digitTrials) collections(digits int) int {
	return [3]int{1, t.size(10, 3, 1), t.size(8, 3, 1)}[digits]
}

func (t *digitTrials) images(pixels []float32) (images []*imgio.Image) {
	for image := range slices.Chunk(pixels, t.side*t.side) {
		images = append(images, floatImage(image, t.side, t.side))
	}
	return images
}

// tuneOn chooses a model's weights, and that of the Lasso which recodes on the groups it finds.
func (t *digitTrials) tuneOn(ctx context.Context, out *outcome, l *library, c digitCase, method hilasso.Method) (w tuned, recoding weights, err error) {
	validation := t.draw(c, t.validation, t.collections(c.digits), t.size(32, 24, 12), t.random("validation", c.digits))
	w, err = out.tuneBoth(method, gridPoint{-2, -1}, func(w weights) (squared, distance float64, _ error) {
		for _, one := range validation {
			coded, err := l.code(ctx, one.centred, method, w)
			if err != nil {
				return 0, 0, err
			}
			squared, distance = squared+one.errorOf(one.parts(coded)), distance+one.hamming(coded.uses)
		}
		return squared, distance, nil
	})
	if err != nil {
		return w, recoding, err
	}
	recoding, err = out.tune(c.name+", recoding", hilasso.Lasso, gridPoint{-3}, func(w weights) (squared float64, _ error) {
		for _, one := range validation {
			coded, err := l.recode(ctx, one.centred, one.holds, w)
			if err != nil {
				return 0, err
			}
			squared += one.errorOf(one.parts(coded))
		}
		return squared, nil
	})
	return w, recoding, err
}

func (t *digitTrials) runModel(ctx context.Context, out *outcome, c digitCase, method hilasso.Method) error {
	l, err := t.library(ctx)
	if err != nil {
		return err
	}
	w, recoding, err := t.tuneOn(ctx, out, l, c, method)
	if err != nil {
		return err
	}
	test, mean := t.testSet(c), values{}
	for k, one := range test {
		separated, chosen, err := w.code(ctx, l, one.centred, method)
		if err != nil {
			return err
		}
		recoded, err := l.recode(ctx, one.centred, chosen.uses, recoding)
		if err != nil {
			return err
		}
		mean.addShare(values{
			measureDigitError.key:   one.errorOf(one.parts(separated)),
			measureDigitRecoded.key: one.errorOf(one.parts(recoded)),
			measureHamming.key:      one.hamming(chosen.uses),
		}, len(test))
		if k > 0 || !c.isShown() || method != hilasso.Lasso && method != hilasso.CHiLasso {
			continue
		}
		out.addHeatMap(c.name, chosen.activeSets("Active sets of "+method.String()+" at the weights for the Hamming distance", "mixtures"))
		if method == hilasso.CHiLasso {
			out.addHeatMap(c.name, separated.activeSets("The same at the weights for the AMSE", "mixtures"))
		} else {
			err = t.show(out, c, "the truth", &one, func(digit int) []float32 { return one.sources[digit] })
		}
		if err := errors.Join(err, t.show(out, c, method.String()+", recoded", &one, one.parts(recoded))); err != nil {
			return err
		}
	}
	if paper := c.paper[slices.Index(models, method)]; paper[0] > 0 {
		mean[measureDigitError.paperKey()], mean[measureHamming.paperKey()] = paper[0], paper[1]
	}
	out.add(c.name, method.String(), mean, w.values(), values{measureRecoding.key: recoding.lambda1})
	return nil
}

func (t *digitTrials) runRefit(ctx context.Context, out *outcome, c digitCase) error {
	model, err := t.model(ctx)
	if err != nil {
		return err
	}
	test, mean := t.testSet(c), values{}
	for k, one := range test {
		layers, err := t.separateAll(ctx, t.images(one.mixtures), model)
		if err != nil {
			return err
		}
		part := func(digit int) []float32 { return layers[digit] }
		mean.addShare(values{
			measureDigitError.key: one.errorOf(part),
			measureHamming.key:    one.hamming(func(i, digit int) bool { return t.showsDigit(layers[digit], i) }),
		}, len(test))
		if k == 0 && c.isShown() {
			if err := t.show(out, c, refit, &one, part); err != nil {
				return err
			}
		}
	}
	out.add(c.name, refit, mean)
	return nil
}

// showsDigit reports whether image i of a layer holds more than a trace.
func (t *digitTrials) showsDigit(layer []float32, i int) bool {
	if layer == nil {
		return false
	}
	image, _ := centred(layer[i*t.side*t.side:(i+1)*t.side*t.side], t.side*t.side)
	return float64(kernel.Dot(image, image)) > leastInk*leastInk*float64(len(image))
}

// show adds a picture of some mixtures, at half their brightness, above their parts.
func (t *digitTrials) show(out *outcome, c digitCase, caption string, one *collection, part func(digit int) []float32) error {
	const columns = 8
	rows := [][]float32{slices.Clone(one.mixtures)}
	for i := range rows[0] {
		rows[0][i] /= 2
	}
	for digit, source := range one.sources {
		if source != nil {
			rows = append(rows, part(digit))
		}
	}
	sheet := imgio.New(columns*t.side, len(rows)*t.side, 1)
	for r, images := range rows {
		for column := 0; column < columns && images != nil; column++ {
			image := images[column*(one.n-1)/(columns-1)*t.side*t.side:]
			for y := range t.side {
				copy(sheet.Pix[(r*t.side+y)*sheet.Width+column*t.side:], image[y*t.side:(y+1)*t.side])
			}
		}
	}
	return out.addPicture(c.name, caption+", under the mixtures", sheet)
}
