// Package verdict learns the weights of the survey's verdict, from what the embedded networks and models make of simulated files.
package verdict

import (
	"context"
	"errors"
	"image"
	"slices"

	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/parallel"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

const (
	files, batch = 2600, 64
	// jitter is added to the features, since real files are less clear than simulated ones.
	jitter = 0.45
	// withheld is how often a class must do without the evidence of its model, so that it never rests on that alone.
	withheld = 0.25
	// harm is what a false overlay costs, over a missed one.
	harm = 1.3
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: 5000, Prepare: prepare}

func nets() []*nn.Net { return []*nn.Net{training.Random(classify.VerdictNetwork(), -2)} }

// file is a scan's features, and the truth.
type file struct {
	Features [classify.Classes][classify.Features]float32
	Has      [classify.Classes]bool
}

// fileOf returns nil for a scan that came out blank.
func fileOf(ctx context.Context, album *scene.Album, seed int) (*file, error) {
	d := training.NewDice(1<<48 + uint64(seed))
	size := image.Pt(d.Count(220, 600), d.Count(220, 600))
	if d.Chance(0.05) {
		size = image.Pt(d.Count(60, 220), d.Count(60, 220))
	}
	scan := overlays.New(d, album, size)
	m := scan.Image()
	e, err := classify.Gather(ctx, overlay.Site{Scan: m, Area: plane.Bounds(m), Unit: frame.UnitOf(m), Options: engine.Options{Threads: 1}})
	if err != nil || e.Levels == nil {
		return nil, err
	}
	return &file{e.Features(), scan.Has}, nil
}

func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := scene.AlbumOf(ctx, library)
	if err != nil {
		return nil, err
	}
	all, errs := make([]*file, files), make([]error, files)
	err = parallel.For(ctx, 0, files, func(_, i int) { all[i], errs[i] = fileOf(ctx, album, i) })
	return courseOf(slices.DeleteFunc(all, func(f *file) bool { return f == nil })), errors.Join(append(errs, err)...)
}

func courseOf(all []*file) training.Course {
	return func(step int) []training.Example {
		l := lesson{Dice: training.NewDice(uint64(step))}
		for range batch {
			l.files = append(l.files, scene.Pick(l.Dice, all...))
		}
		return []training.Example{training.Simple(l)}
	}
}

// lesson is a batch as the rows of a tensor, with a pixel for each class.
type lesson struct {
	training.Dice
	files []*file
}

// Load makes the network's input. Flags, and evidence that was not gathered, stay as they are.
func (l lesson) Load(input *nn.Tensor) {
	input.Resize(int(classify.Classes), len(l.files), classify.Features)
	for y, f := range l.files {
		for class, features := range f.Features {
			if l.Chance(withheld) {
				clear(features[classify.TileFeatures:])
			}
			for k, v := range features {
				if v != 0 && v != 1 {
					v += float32(l.Spread(jitter))
				}
				input.Row(y)[class*classify.Features+k] = v
			}
		}
	}
}

// Loss is the cross-entropy.
func (l lesson) Loss(output, gradient *nn.Tensor) (loss float64) {
	for y, f := range l.files {
		for class, odds := range output.Row(y) {
			own, by := training.CrossEntropy(odds, f.Has[class])
			if !f.Has[class] {
				own, by = harm*own, harm*by
			}
			loss, gradient.Row(y)[class] = loss+own/batch, by
		}
	}
	return loss
}
