package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/internal/app/batch"
)

type learnOptions struct {
	dictlearn.Settings
	output string
	append bool
	masks  maskFlags
}

// A learner holds one source's training data, read and checked, and learns from it.
type learner func(dictlearn.Settings) (*dictlearn.Source, error)

func (a *app) learnCommand() *cobra.Command {
	var o learnOptions
	cmd := &cobra.Command{
		Use:   "learn SOURCE... -o MODEL.npz",
		Short: "Learn a model of some textures, digits or speakers",
		Long: `Learn makes a model with one sub-dictionary for each source.

A SOURCE is an image, a WAV file or a folder of them, named by its stem or as
NAME=PATH. Paths that are given one NAME are pooled. An image that is exactly
one patch large is one sample.`,
		Example: `  chilasso learn canvas.png wood.png -o textures.npz
  chilasso learn paper=scans/blank -o textures.npz --append
  chilasso learn digits/* --patch 16 -o digits.npz`,
		Args: needArgs(1, -1, "at least one source"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.learn(cmd.Context(), args, &o) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.output, "output", "o", "", "write the model to `MODEL.npz`")
	flags.Var(positive{&o.Patch}, "patch", fmt.Sprintf("the side of a patch in pixels (default: %d, or the model's with --append)", dictlearn.DefaultPatch))
	flags.Var(positive{&o.Atoms}, "atoms", fmt.Sprintf("atoms for each source (default: %d for images)", dictlearn.DefaultAtoms))
	flags.BoolVar(&o.append, "append", false, "add to the model; with --force, replace its sources of the same names")
	flags.BoolVar(&o.Generic, "generic", false, "learn a class of photographs, to use in place of the built-in picture")
	o.masks.add(cmd)
	require(cmd, "output")
	return cmd
}

func (a *app) learn(ctx context.Context, args []string, o *learnOptions) error {
	if err := o.Check(); err != nil {
		return usageError{err}
	}
	if err := o.masks.check(); err != nil {
		return err
	}
	sources, err := parseSources(args)
	if err != nil {
		return err
	}
	model, err := a.startModel(sources, o)
	if err != nil {
		return err
	}
	learners := make([]learner, len(sources))
	for i, s := range sources {
		if s.sound {
			learners[i], err = a.readSpeaker(ctx, s)
		} else {
			learners[i], err = a.readTexture(ctx, s, o)
		}
		if err != nil {
			return err
		}
	}

	bar := a.startProgress("learning")
	defer bar.stop()
	for i, s := range sources {
		settings := o.Settings
		settings.Seed, settings.Threads, settings.Progress = a.seed, a.threads, part(bar.set, i, len(sources))
		source, err := learners[i](settings)
		if err != nil {
			return about(s.path, err)
		}
		if err := model.Add(source); err != nil {
			return about(o.output, err)
		}
		learners[i] = nil // frees its training data
	}
	if err := a.writeFile(ctx, o.output, model.Write); err != nil {
		return err
	}
	return a.emitLearned(sources, model, o.output)
}

// startModel checks the output, and returns the model that the sources will be added to.
func (a *app) startModel(sources []sourceFiles, o *learnOptions) (*dictlearn.Model, error) {
	inputs := o.masks.files()
	for _, s := range sources {
		inputs = append(inputs, s.files...)
	}
	if err := a.newGuard(inputs...).checkReplacing(a.force || o.append, o.output); errors.Is(err, batch.ErrExists) {
		return nil, fmt.Errorf("%w, or --append to add to it", err)
	} else if err != nil {
		return nil, err
	}
	if _, err := os.Stat(o.output); !o.append || errors.Is(err, fs.ErrNotExist) {
		return new(dictlearn.Model), nil
	}

	model, err := dictlearn.ReadFile(o.output)
	if err != nil {
		return nil, err
	}
	if err := checkKind(sources[0].files[0], model); err != nil {
		return nil, err
	}
	if o.Patch != 0 && o.Patch != model.Patch && model.Kind == dictlearn.Images {
		return nil, fmt.Errorf("%s has patches of side %d, not %d; leave out --patch, or start another model", o.output, model.Patch, o.Patch)
	}
	o.Patch = model.Patch
	for _, s := range sources {
		if i := slices.Index(model.Names(), s.name); i >= 0 && a.force {
			model.Sources = slices.Delete(model.Sources, i, i+1)
		} else if i >= 0 {
			return nil, fmt.Errorf("%s already has a source named %q; write NAME=%s to add another, or add --force to replace it", o.output, s.name, s.path)
		}
	}
	return model, nil
}

// readTexture reads a source's images, and returns what learns the source from them.
func (a *app) readTexture(ctx context.Context, s sourceFiles, o *learnOptions) (learner, error) {
	var images []damaged
	for _, path := range s.files {
		sample, err := a.readSample(ctx, path, o.masks)
		if err != nil {
			return nil, err
		}
		if err := checkSizes(sample, cmp.Or(o.Patch, dictlearn.DefaultPatch)); err != nil {
			return nil, err
		}
		images = append(images, sample...)
	}
	return func(settings dictlearn.Settings) (*dictlearn.Source, error) {
		return dictlearn.Learn(ctx, s.name, imagesOf(images), settings)
	}, nil
}

func (a *app) emitLearned(sources []sourceFiles, model *dictlearn.Model, output string) error {
	for i, source := range model.Sources[len(model.Sources)-len(sources):] {
		record := struct {
			Input string `json:"input"`
			sourceRecord
			Files  int    `json:"files"`
			Output string `json:"output"`
		}{sources[i].path, describeSource(source), len(sources[i].files), output}
		text := fmt.Sprintf("%s: %s from %s in %s, written to %s",
			source.Name, count(record.Atoms, "atom"), count(source.Samples, "sample"), count(record.Files, "file"), output)
		if err := a.emit(record, text); err != nil {
			return err
		}
	}
	return nil
}
