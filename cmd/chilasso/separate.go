package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/batch"
	"chilasso/separate"
)

type separateOptions struct {
	model               modelFlags
	lift                liftFlags
	masks               maskFlags
	batch               batchFlags
	folder, report      string
	together, normalize bool
}

func (a *app) separateCommand() *cobra.Command {
	var o separateOptions
	cmd := &cobra.Command{
		Use:   "separate IMAGE... (-m MODEL.npz | --swatch X,Y,W,H | --texture SAMPLE)",
		Short: "Split images into the layers that are laid over each other in them",
		Long: `Separate writes one layer for each source in an image, as DIR/STEM.SOURCE.EXT.
The layers add up to the image, and missing pixels are filled in each.

With a model it finds out which sources are present. With --swatch or --texture
it needs no model, and lifts that one texture off a picture.`,
		Example: `  chilasso separate mixture.png -m textures.npz -o layers
  chilasso separate scan.tif --swatch 0,0,200,200 --report scan.html
  chilasso separate scans --texture blank.tif -o clean --resume`,
		Args: needArgs(1, -1, "at least one image or folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.separate(cmd.Context(), args, &o) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.folder, "output", "o", ".", "write the layers to the folder `DIR`")
	o.model.add(cmd, "; write it as a layer")
	o.lift.add(cmd)
	addTogether(cmd, &o.together)
	flags.BoolVar(&o.normalize, "normalize", false, "write each layer at its training contrast")
	o.masks.add(cmd)
	a.addStrip(cmd)
	addReport(cmd, &o.report)
	o.batch.add(cmd)
	return cmd
}

func (o *separateOptions) check() error {
	switch {
	case o.model.path == "" && !o.lift.given():
		return usagef("separate needs a model (-m MODEL.npz), a plain region of the image (--swatch X,Y,W,H) or a sample (--texture FILE)")
	case o.model.path != "" && o.lift.given():
		return usagef("--swatch and --texture work without a model; leave out -m, or lift the model's textures with --sources picture,NAME")
	case o.lift.scale > 0 && !o.lift.given():
		return usagef("--scale goes with --swatch or --texture; for a model, learn with a larger --patch")
	case o.together && o.lift.given():
		return usagef("--together needs a model; with --swatch or --texture each image stands alone")
	case o.together && (o.batch.resume || o.batch.shard.Count > 0):
		return usagef("--together works on all inputs at once, so it cannot be split by --resume or --shard")
	}
	return o.masks.check()
}

// separation is one run of the command.
type separation struct {
	*app
	*separateOptions
	loaded   *dictlearn.Model // nil without -m
	lifter   *lifter          // nil without --swatch or --texture
	shared   *splitter        // with --together
	settings separate.Settings
	plan     *batch.Plan
	page     *reportPage
}

func (a *app) separate(ctx context.Context, args []string, o *separateOptions) error {
	s, err := a.newSeparation(args, o)
	if err != nil {
		return err
	}
	b := workOf(s.plan, "separating")
	if o.lift.given() && len(b.inputs) > len(b.finished) {
		if s.lifter, err = a.newLifter(ctx, &o.lift, s.settings); err != nil {
			return err
		}
	}
	var all collection
	if o.together {
		all = a.collect(ctx, b.inputs, o.masks, s.loaded)
		if s.shared, err = s.splitTogether(ctx, all); err != nil {
			return err
		}
	}
	return s.page.finish(ctx, a.eachInput(ctx, b, func(input string, progress func(float64)) error {
		if b.finished[input] {
			return s.skip(input)
		}
		if err := all.failures[input]; err != nil {
			return err
		}
		return a.withInput(ctx, input, o.masks, s.loaded, func(f *inputFile) error { return s.separateFile(ctx, f, progress) })
	}))
}

// newSeparation does every check that needs no long work.
func (a *app) newSeparation(args []string, o *separateOptions) (*separation, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	s := &separation{app: a, separateOptions: o}
	var err error
	if s.loaded, s.settings, err = a.loadForImages(&o.model); err != nil {
		return nil, err
	}
	s.settings.Normalize, s.settings.Scale = o.normalize, o.lift.scale
	if err := s.settings.Check(); err != nil {
		return nil, usageError{err}
	}
	inputs, err := batch.Expand(args, imgio.IsImageName)
	if err != nil {
		return nil, err
	}
	if o.lift.samples, err = batch.Expand(o.lift.samples, imgio.IsImageName); err != nil {
		return nil, err
	}
	others := slices.Concat(o.masks.files(), o.lift.samples, []string{o.model.path})
	if s.plan, err = a.newPlan(s.layout(), inputs, o.batch, others, o.report); err != nil {
		return nil, err
	}
	s.page = a.newReportPage(o.report, "Separation", o.model.path, s.settings)
	return s, nil
}

// layout lists every layer that could be written.
func (s *separation) layout() batch.Layout {
	l := batch.Layout{Folder: s.folder, Certain: true}
	switch {
	case s.loaded == nil:
		l.Layers = slices.Clone(pictureAndTexture)
	case s.settings.Sources != nil:
		l.Layers = slices.Clone(s.settings.Sources)
	default:
		l.Layers, l.Certain = s.loaded.Names(), false
	}
	if s.settings.Noise != nil {
		name := "noise"
		for slices.Contains(l.Layers, name) {
			name += "_"
		}
		l.Layers = append(l.Layers, name)
	}
	return l
}
