package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/internal/app/batch"
	"chilasso/separate"
)

// modelFlags choose a model, the sources in it, and how they are fitted.
type modelFlags struct {
	path                    string
	sources                 []string
	count                   int
	method, quality         choice
	lambda1, lambda2, noise amount
}

// add registers the flags. noiseUsage ends the help of --noise, whose effect depends on the command.
func (f *modelFlags) add(cmd *cobra.Command, noiseUsage string) {
	flags := cmd.Flags()
	flags.StringVarP(&f.path, "model", "m", "", "the `MODEL.npz` that learn wrote")
	cobra.CheckErr(cmd.MarkFlagFilename("model", "npz"))
	flags.StringArrayVar(&f.sources, "sources", nil, "take the sources `A,B,...` as present, and skip identification")
	flags.Var(positive{&f.count}, "count", "find exactly this many sources")

	f.method.value, f.quality.value = string(separate.Refit), string(separate.Normal)
	f.method.add(cmd, "method", "how to estimate", words(
		separate.Refit, separate.CHiLasso, separate.CGLasso, separate.HiLasso, separate.GroupLasso, separate.Lasso)...)
	f.quality.add(cmd, "quality", "time against accuracy", words(separate.Fast, separate.Normal, separate.Best)...)
	flags.Var(&f.lambda1, "lambda1", "weight `L` of the penalty on atoms (default: from the data)")
	flags.Var(&f.lambda2, "lambda2", "weight `L` of the penalty on sources (default: from the data)")
	flags.Var(&f.noise, "noise", "the sensor noise has deviation `S`, where white is 1"+noiseUsage)
	inSection(cmd, modelSection, "model", "sources", "count", "method", "lambda1", "lambda2", "noise")
}

func words[Word ~string](values ...Word) []string {
	all := make([]string, len(values))
	for i, v := range values {
		all[i] = string(v)
	}
	return all
}

// load reads the model, if there is one, and returns the settings that the flags stand for.
func (a *app) load(f *modelFlags) (*dictlearn.Model, separate.Settings, error) {
	s := separate.Settings{
		Method: separate.Method(f.method.value), Quality: separate.Quality(f.quality.value), Count: f.count,
		Lambda1: f.lambda1.value, Lambda2: f.lambda2.value, Noise: f.noise.value,
		Seed: a.seed, Threads: a.threads,
	}
	if f.sources != nil && f.count > 0 {
		return nil, s, usagef("give --sources or --count, not both")
	}
	if f.path == "" {
		if f.sources != nil || f.count > 0 {
			return nil, s, usagef("--sources and --count choose among the sources of a model; give one with -m")
		}
		return nil, s, nil
	}
	model, err := dictlearn.Open(f.path)
	if err != nil {
		return nil, s, err
	}
	s.Sources = sourceNames(f.sources, model)
	if err := s.Check(); err != nil {
		return nil, s, usageError{err}
	}
	return model, s, nil
}

// loadForImages is load for a command that takes images alone.
func (a *app) loadForImages(f *modelFlags) (*dictlearn.Model, separate.Settings, error) {
	model, s, err := a.load(f)
	if model != nil {
		if err := s.CheckModel(model); err != nil {
			return nil, s, about(f.path, err)
		}
	}
	return model, s, err
}

// sourceNames splits the values of --sources at commas, unless a value is a name that has one.
func sourceNames(values []string, model *dictlearn.Model) []string {
	var names []string
	for _, value := range values {
		if slices.Contains(model.Names(), batch.Composed(value)) {
			names = append(names, batch.Composed(value))
			continue
		}
		for name := range strings.SplitSeq(value, ",") {
			names = append(names, batch.Composed(strings.TrimSpace(name)))
		}
	}
	return names
}

// checkKind refuses sound for a model of images, and the reverse.
func checkKind(input string, model *dictlearn.Model) error {
	if _, err := os.Stat(input); err != nil {
		return nil // reading it will tell what is wrong
	}
	switch sound := isWAV(input); {
	case sound && model.Kind != dictlearn.Speech:
		return fmt.Errorf("%s is sound, but the model holds images; use a model learned from WAV files", input)
	case !sound && model.Kind == dictlearn.Speech:
		return fmt.Errorf("%s is not a WAV file, but the model holds speakers; for images, use a model learned from images", input)
	}
	return nil
}

// withInput opens an input for do. The model, if there is one, must be of images.
func (a *app) withInput(ctx context.Context, input string, masks maskFlags, model *dictlearn.Model, do func(*inputFile) error) error {
	if model != nil {
		if err := checkKind(input, model); err != nil {
			return err
		}
	}
	f, err := a.openInput(ctx, input, masks)
	if err != nil {
		return err
	}
	defer f.close()
	return do(f)
}

// sampleFor returns the images from which the sources of f are chosen.
func (f *inputFile) sampleFor(ctx context.Context, model *dictlearn.Model) ([]damaged, error) {
	sample, err := f.sampleAll(ctx)
	if err == nil {
		err = checkSizes(sample, model.Patch)
	}
	if err != nil {
		return nil, err
	}
	return sample, nil
}

// choose names the sources of a file from a sample of its images.
func (f *inputFile) choose(ctx context.Context, model *dictlearn.Model, s separate.Settings, progress func(float64)) (*separate.Choice, error) {
	sample, err := f.sampleFor(ctx, model)
	if err != nil {
		return nil, err
	}
	s.Progress = progress
	choice, err := separate.Identify(ctx, imagesOf(sample), model, s)
	if err != nil {
		return nil, about(f.path, err)
	}
	f.app.warnOfDoubt(f.path, choice)
	return choice, nil
}

// settled returns the settings that hold every image to a choice.
func settled(s separate.Settings, choice *separate.Choice) separate.Settings {
	s.Sources, s.Count = namesOf(choice), 0
	return s
}

func namesOf(choice *separate.Choice) (names []string) {
	for _, source := range choice.Sources {
		names = append(names, source.Name)
	}
	return names
}
