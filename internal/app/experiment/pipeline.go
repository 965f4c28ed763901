package experiment

import (
	"context"
	"fmt"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/separate"
)

// refit names the column of the program's own pipeline, which runs with its defaults and is never tuned.
const refit = string(separate.Refit)

func (e *Experiment) learning(patch, atoms int) dictlearn.Settings {
	return dictlearn.Settings{Patch: patch, Atoms: atoms, Seed: e.settings.Seed, Threads: e.settings.Threads}
}

func sourceError(name string, err error) error { return fmt.Errorf("learning %s: %w", name, err) }

// learnLibrary learns a sub-dictionary from each set of signals, as they are. Its codes are non-negative.
func (e *Experiment) learnLibrary(ctx context.Context, names []string, signals [][]float32, length, size int) (*library, error) {
	var atoms []float32
	for i, name := range names {
		source, err := dictlearn.LearnSignals(ctx, name, signals[i], length, e.learning(0, size))
		if err != nil {
			return nil, sourceError(name, err)
		}
		atoms = append(atoms, source.Atoms...)
	}
	return newLibrary(names, atoms, length, true, e.settings.Threads)
}

// A lazySource does what the learn command does, the first time that it is called.
type lazySource func(context.Context) (*dictlearn.Source, error)

func (e *Experiment) lazySource(name string, images []*imgio.Image, patch int) lazySource {
	return once(func(ctx context.Context) (*dictlearn.Source, error) {
		source, err := dictlearn.Learn(ctx, name, images, e.learning(patch, e.size(dictlearn.DefaultAtoms, 64, 16)))
		if err != nil {
			return nil, sourceError(name, err)
		}
		return source, nil
	})
}

// modelOf returns a model of the sources.
func modelOf(ctx context.Context, sources []lazySource) (*dictlearn.Model, error) {
	model := &dictlearn.Model{}
	for _, learn := range sources {
		source, err := learn(ctx)
		if err != nil {
			return nil, err
		}
		if err := model.Add(source); err != nil {
			return nil, sourceError(source.Name, err)
		}
	}
	return model, nil
}

// separateAll does what the separate command does, and returns for each of the
// model's sources its layers, one after another, or nil if it was not found.
func (e *Experiment) separateAll(ctx context.Context, images []*imgio.Image, model *dictlearn.Model) ([][]float32, error) {
	result, err := separate.Separate(ctx, images, model, separate.Settings{Seed: e.settings.Seed, Threads: e.settings.Threads})
	if err != nil {
		return nil, err
	}
	layers := make([][]float32, len(model.Sources))
	for k, found := range result.Sources {
		g := slices.Index(model.Names(), found.Name)
		for _, own := range result.Layers {
			layers[g] = append(layers[g], own[k].Pix...)
		}
	}
	return layers, nil
}

// floatImage wraps pixels as a gray image whose values may leave 0..1.
func floatImage(pixels []float32, width, height int) *imgio.Image {
	m := imgio.New(width, height, 1)
	m.SetDepth(imgio.Float32)
	copy(m.Pix, pixels)
	return m
}

// once returns a function that calls prepare the first time, so that jobs which are not run cost nothing.
func once[T any](prepare func(context.Context) (*T, error)) func(context.Context) (*T, error) {
	var prepared *T
	return func(ctx context.Context) (_ *T, err error) {
		if prepared == nil {
			prepared, err = prepare(ctx)
		}
		return prepared, err
	}
}
