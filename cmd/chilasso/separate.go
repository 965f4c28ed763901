package main

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/app/batch"
	"chilasso/separate"
)

type separateOptions struct {
	model               modelFlags
	clean               cleanFlags
	lift                liftFlags
	flat                flatFlags
	masks               maskFlags
	protect             protectFlag
	batch               batchFlags
	output, report      string
	together, normalize bool
}

func (a *app) separateCommand() *cobra.Command {
	var o separateOptions
	cmd := &cobra.Command{
		Use:   "separate IMAGE... [-o DIR]",
		Short: "Take a screen, weave, stripes or grain off a scan, or split it into textures",
		Long: `Separate finds what lies over the picture in a scan, says what it is, and takes
it off: halftone screens, embossed paper, canvas, ruling, stripes and grain. It
writes DIR/STEM.picture.EXT, and what it took off as DIR/STEM.texture.EXT.
What it only suspects, it names and leaves; --find lifts that.

With --swatch or --texture it lifts the texture of which you show it a sample.

With a model from "chilasso learn" it finds out which of the model's sources
are in the image, and writes a layer for each.

The layers add up to the image, and missing pixels are filled in each.`,
		Example: `  chilasso separate scan.tif
  chilasso separate scans -o clean --resume --report clean.html
  chilasso separate scan.tif --find stripes --amount 0.8 -o clean.png
  chilasso separate scan.tif --swatch 0,0,200,200
  chilasso separate mixture.png -m textures.npz -o layers`,
		SuggestFor: []string{"clean", "descreen", "destripe", "denoise", "lift"},
		Args:       needArgs(1, -1, "at least one image or folder"),
		RunE:       func(cmd *cobra.Command, args []string) error { return a.separate(cmd.Context(), args, &o) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.output, "output", "o", ".", "write the layers to the folder `DIR`; with no model or sample, an image's name gets the picture alone")
	o.clean.add(cmd)
	o.lift.add(cmd)
	o.flat.add(cmd)
	o.model.add(cmd, "; write it as a layer")
	addTogether(cmd, &o.together)
	flags.BoolVar(&o.normalize, "normalize", false, "write each layer at its training contrast")
	inSection(cmd, modelSection, "normalize")
	o.masks.add(cmd)
	o.protect.add(cmd)
	a.addStrip(cmd)
	addReport(cmd, &o.report)
	o.batch.add(cmd)
	return cmd
}

func (o *separateOptions) check() error {
	switch {
	case (o.clean.find.given() || o.clean.keep.given()) && (o.model.path != "" || o.lift.given()):
		return usagef("--find and --keep choose among the overlays that separate finds by itself; leave out -m, --swatch and --texture")
	case o.clean.explain && (o.model.path != "" || o.lift.given()):
		return usagef("--explain is for the overlays that separate finds by itself; leave out -m, --swatch and --texture")
	case o.protect.path != "" && o.model.path != "":
		return usagef("--protect is for a picture under a texture, and a model's layers have none to keep; leave out -m")
	case o.clean.amount.value != nil && o.model.path != "":
		return usagef("--amount is for a picture under a texture; leave out -m, or weigh the model's layers with 'chilasso mix'")
	case o.clean.amount.or(1) > 1:
		return usagef("--amount is a share from 0 to 1, not %v; write 0.5 for half", &o.clean.amount)
	case o.model.path != "" && o.lift.given():
		return usagef("--swatch and --texture work without a model; leave out -m, or lift the model's textures with --sources picture,NAME")
	case o.lift.scale > 0 && !o.lift.given():
		return usagef("--scale goes with --swatch or --texture; for a model, learn with a larger --patch")
	case o.together && o.model.path == "":
		return usagef("--together needs a model; without one each file stands alone, and only the pages of a stack share their texture")
	case o.together && (o.batch.resume || o.batch.shard.Count > 0):
		return usagef("--together works on all inputs at once, so it cannot be split by --resume or --shard")
	}
	return cmp.Or(o.masks.check(), o.protect.check())
}

// separation is one run of the command.
type separation struct {
	*app
	*separateOptions
	loaded     *dictlearn.Model // nil without -m
	lifter     *lifter          // nil without --swatch or --texture
	shared     *splitter        // with --together
	settings   separate.Settings
	noiseLayer string // its name; "" without --noise
	plan       *batch.Plan
	page       *reportPage
}

func (a *app) separate(ctx context.Context, args []string, o *separateOptions) error {
	s, err := a.newSeparation(args, o)
	if err != nil {
		return err
	}
	if err := s.readBlanks(ctx); err != nil {
		return err
	}
	b := workOf(s.plan, "separating")
	if o.lift.given() && len(b.inputs) > len(b.finished) {
		if s.lifter, err = a.newLifter(ctx, &o.lift, o.protect, s.settings); err != nil {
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
	s.settings.Find, s.settings.Amount = o.clean.find.kinds, o.clean.amount.value
	s.settings.InPlace = s.loaded == nil && o.report == "" // a report shows the input
	if err := s.settings.Check(); err != nil {
		return nil, usageError{err}
	}
	inputs, err := a.listInputs(args, o.batch, o.masks, o.output, o.protect.path)
	if err != nil {
		return nil, err
	}
	if o.lift.samples, err = batch.Expand(o.lift.samples, imgio.IsImageName); err != nil {
		return nil, err
	}
	if err := o.listBlanks(); err != nil {
		return nil, err
	}
	others := slices.Concat(o.flat.paths, o.masks.files(), o.protect.files(), o.lift.samples, []string{o.model.path})
	l, err := s.layout(args, inputs)
	if err != nil {
		return nil, err
	}
	if s.plan, err = a.newPlan(l, inputs, o.batch, others, o.report); err != nil {
		return nil, err
	}
	s.page = a.newReportPage(o.report, "Separation", o.model.path, s.settings)
	return s, nil
}

// layout lists every layer that could be written.
func (s *separation) layout(args, inputs []string) (l batch.Layout, err error) {
	l = batch.Layout{Folder: s.output, Certain: true}
	switch {
	case s.loaded == nil:
		l.Layers = slices.Clone(pictureAndTexture)
	case s.settings.Sources != nil:
		l.Layers = slices.Clone(s.settings.Sources)
	default:
		l.Layers, l.Certain = s.loaded.Names(), false
	}
	if s.settings.Noise != nil {
		for s.noiseLayer = "noise"; slices.Contains(l.Layers, s.noiseLayer); {
			s.noiseLayer += "_"
		}
		l.Layers = append(l.Layers, s.noiseLayer)
	}
	switch {
	case batch.IsFolder(s.output) || !imgio.IsImageName(filepath.Base(s.output)):
	case s.loaded != nil || s.lift.given():
		s.notef("with -m, --swatch or --texture, -o names a folder: the layers go into %s", filepath.Clean(s.output)+string(filepath.Separator))
	default:
		if l.File, err = oneFile("-o", s.output, args, inputs); l.File != "" {
			l.Layers = []string{dictlearn.PictureName}
		}
	}
	return l, err
}
