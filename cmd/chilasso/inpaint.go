package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/batch"
	"chilasso/separate"
)

type inpaintOptions struct {
	model          modelFlags
	masks          maskFlags
	batch          batchFlags
	output, report string
}

func (a *app) inpaintCommand() *cobra.Command {
	var o inpaintOptions
	cmd := &cobra.Command{
		Use:   "inpaint IMAGE... [--mask MASK] -o FILE-OR-DIR",
		Short: "Fill in missing pixels",
		Long: `Inpaint fills in dead pixels, scratches, text and small holes, and leaves the
other pixels exactly as they are. It needs no model: it learns from the image.

Missing are the pixels that --mask or --nodata marks, those that are NaN, and,
if neither flag is given, those that are transparent.`,
		Example: `  chilasso inpaint photo.png --mask holes.png -o fixed.png
  chilasso inpaint elevation.tif --nodata -9999 -o filled.tif
  chilasso inpaint scans --mask masks -o fixed --resume`,
		Args: needArgs(1, -1, "at least one image or folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.inpaint(cmd.Context(), args, &o) },
	}
	cmd.Flags().StringVarP(&o.output, "output", "o", "", "write to this `FILE-OR-DIR`; several inputs need a folder")
	o.masks.add(cmd)
	o.masks.Transparent = true
	o.model.add(cmd, "; remove it from the known pixels too")
	addReport(cmd, &o.report)
	o.batch.add(cmd)
	require(cmd, "output")
	return cmd
}

// layout takes the output as a folder unless it can only be meant as a file.
func (o *inpaintOptions) layout(args, inputs []string) (batch.Layout, error) {
	l := batch.Layout{Folder: o.output, Layers: []string{""}, Certain: true}
	switch {
	case batch.IsFolder(o.output) || os.IsPathSeparator(o.output[len(o.output)-1]) || filepath.Ext(o.output) == "":
		return l, nil
	case len(inputs) == 1 && !batch.IsFolder(args[0]):
		l.File = o.output
		return l, checkImageName(o.output)
	case imgio.IsImageName(filepath.Base(o.output)):
		return l, usagef("with several inputs or a folder of them, -o must name a folder, not the file %s", o.output)
	}
	return l, nil
}

// repair is one run of the command.
type repair struct {
	*app
	masks    maskFlags
	model    *dictlearn.Model // may be nil
	settings separate.Settings
	plan     *batch.Plan
	page     *reportPage
}

func (a *app) inpaint(ctx context.Context, args []string, o *inpaintOptions) error {
	if err := o.masks.check(); err != nil {
		return err
	}
	inputs, err := batch.Expand(args, imgio.IsImageName)
	if err != nil {
		return err
	}
	l, err := o.layout(args, inputs)
	if err != nil {
		return err
	}
	r := repair{app: a, masks: o.masks}
	if r.model, r.settings, err = a.loadForImages(&o.model); err != nil {
		return err
	}
	if r.plan, err = a.newPlan(l, inputs, o.batch, append(o.masks.files(), o.model.path), o.report); err != nil {
		return err
	}
	r.page = a.newReportPage(o.report, "Inpainting", o.model.path, r.settings)
	return r.page.finish(ctx, a.eachInput(ctx, workOf(r.plan, "inpainting"), func(input string, progress func(float64)) error {
		if r.plan.Finished[input] {
			return r.skip(input)
		}
		return r.fill(ctx, input, progress)
	}))
}

func (r *repair) fill(ctx context.Context, input string, progress func(float64)) error {
	if r.model != nil {
		if err := checkKind(input, r.model); err != nil {
			return err
		}
	}
	d, err := r.readDamaged(ctx, input, r.masks)
	if err != nil {
		return err
	}
	if d.missing == 0 && r.settings.Noise == nil {
		advice := "mark the damage with --mask or --nodata"
		if r.masks.Mask != "" || r.masks.Nodata != "" {
			advice = "check the mask or the nodata value"
		}
		r.warnf("%s: no pixel is missing, so the output is a copy; %s", input, advice)
	}
	settings := r.settings
	settings.Progress = progress
	result, err := inpaint.Fill(ctx, d.Image, r.model, settings)
	if err != nil {
		return about(input, err)
	}
	r.warnOfDoubt([]damaged{d}, &result.Choice)

	path := r.plan.Path(input, "")
	if err := r.writeFiles(ctx, r.imageOutput(ctx, path, result.Image)); err != nil {
		return err
	}
	r.page.addRepair(d, result)
	record := struct {
		Input   string        `json:"input"`
		Output  string        `json:"output"`
		Missing int           `json:"missing_pixels"`
		Share   float64       `json:"missing_share"`
		Sources []foundSource `json:"sources,omitempty"`
	}{Input: input, Output: path, Missing: d.missing, Share: rounded(float64(d.missing) / float64(d.pixels()))}
	if r.model != nil {
		record.Sources = newVerdict(d, &result.Choice).Sources
	}
	return r.emit(record, fmt.Sprintf("%s: %s, written to %s", input, d.describeMissing(), path))
}

// skip prints the output that an earlier run finished.
func (r *repair) skip(input string) error {
	return r.emit(struct {
		Input   string `json:"input"`
		Skipped bool   `json:"skipped"`
		Output  string `json:"output"`
	}{input, true, r.plan.Path(input, "")}, input+": finished earlier")
}
