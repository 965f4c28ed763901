package main

import (
	"context"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/internal/app/batch"
	"chilasso/separate"
)

type identifyOptions struct {
	model    modelFlags
	masks    maskFlags
	batch    batchFlags
	speakers speakerFlags
	together bool
}

func (a *app) identifyCommand() *cobra.Command {
	var o identifyOptions
	cmd := &cobra.Command{
		Use:   "identify FILE... -m MODEL.npz",
		Short: "Name the textures in an image, or the speakers in a recording",
		Long: `Identify prints which of a model's sources are in each file, how strong they
are, and how clear the choice was, from 0 for a tie to 1. It writes nothing.`,
		Example: `  chilasso identify mixture.png -m textures.npz
  chilasso identify scans -m textures.npz --json
  chilasso identify talk.wav -m speakers.npz`,
		Args: needArgs(1, -1, "at least one file or folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.identify(cmd.Context(), args, &o) },
	}
	o.model.add(cmd, " (default: estimated)")
	addTogether(cmd, &o.together)
	o.masks.add(cmd)
	o.speakers.add(cmd)
	o.batch.addShard(cmd)
	cmd.MarkFlagsMutuallyExclusive("together", "shard")
	require(cmd, "model")
	return cmd
}

func addTogether(cmd *cobra.Command, together *bool) {
	cmd.Flags().BoolVar(together, "together", false, "take all inputs as one collection that shares its sources")
	inSection(cmd, batchSection, "together")
}

func (a *app) identify(ctx context.Context, args []string, o *identifyOptions) error {
	if err := o.masks.check(); err != nil {
		return err
	}
	model, settings, err := a.load(&o.model)
	if err != nil {
		return err
	}
	inputs, err := batch.Expand(args, isImageOrWAVName)
	if err != nil {
		return err
	}
	b := workList{label: "identifying", inputs: o.batch.shard.Take(inputs)}
	if model.Kind == dictlearn.Speech {
		return a.identifySpeakers(ctx, b, model, o)
	}
	if o.speakers.window.value != nil {
		return usagef("--window is for sound, but %s holds images", o.model.path)
	}
	if err := settings.CheckModel(model); err != nil {
		return about(o.model.path, err)
	}

	var shared *separate.Choice
	var all collection
	if o.together {
		all = a.collect(ctx, b.inputs, o.masks, model)
		if shared, err = a.chooseTogether(ctx, all, model, settings); err != nil {
			return err
		}
	}
	return a.eachInput(ctx, b, func(input string, progress func(float64)) error {
		if err := all.failures[input]; err != nil {
			return err
		}
		return a.withInput(ctx, input, o.masks, model, func(f *inputFile) (err error) {
			choice := shared
			if choice == nil {
				if choice, err = f.choose(ctx, model, settings, progress); err != nil {
					return err
				}
			}
			t, err := f.count(ctx)
			if err != nil {
				return err
			}
			v := newVerdict(input, t, choice)
			return a.emit(v, v.text())
		})
	})
}

// chooseTogether names the sources of a collection. It returns nil for an empty one.
func (a *app) chooseTogether(ctx context.Context, all collection, model *dictlearn.Model, s separate.Settings) (*separate.Choice, error) {
	if len(all.images) == 0 {
		return nil, nil
	}
	bar := a.startProgress("identifying")
	defer bar.stop()
	s.Progress = bar.set
	choice, err := separate.Identify(ctx, imagesOf(all.images), model, s)
	if err == nil {
		a.warnOfDoubt(all.name(), choice)
	}
	return choice, err
}
