package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/batch"
)

type inpaintOptions struct {
	model                      modelFlags
	masks                      maskFlags
	damage                     damageFlags
	protect                    protectFlag
	series                     seriesFlags
	batch                      batchFlags
	fill                       choice
	keepMargin                 bool
	maxHole                    int
	output, maskOutput, report string
}

func (a *app) inpaintCommand() *cobra.Command {
	var o inpaintOptions
	cmd := &cobra.Command{
		Use:   "inpaint IMAGE... [--find-damage] [--mask MASK] [-o FILE-OR-DIR]",
		Short: "Repair dust, scratches and holes",
		Long: `Inpaint fills in dust, scratches, lettering and holes, and leaves the other pixels
exactly as they are. It needs no model: it learns from the image.

--find-damage finds dust and scratches by itself, and leaves what it is in doubt
of. Missing too are the pixels that --mask or --nodata marks, those that are NaN,
and, if neither flag is given, those that are transparent or have the nodata
value that the file declares.`,
		Example: `  chilasso inpaint scan.tif --find-damage
  chilasso inpaint photo.png --mask holes.png --fill textured -o fixed.png
  chilasso inpaint elevation.tif --keep-margin -o filled.tif
  chilasso inpaint scans --mask masks -o fixed --resume`,
		SuggestFor: []string{"repair", "fill", "heal", "restore"},
		Args:       needArgs(1, -1, "at least one image or folder"),
		RunE:       func(cmd *cobra.Command, args []string) error { return a.inpaint(cmd.Context(), args, &o) },
	}
	cmd.Flags().StringVarP(&o.output, "output", "o", "", "write to this `FILE-OR-DIR`; several inputs need a folder (default: STEM.repaired.EXT)")
	o.masks.add(cmd)
	o.masks.Transparent = true
	o.damage.add(cmd, &o.masks)
	inSection(cmd, damageSection, "find-damage", "fill-doubtful", "infrared", "sensitivity", "shade")
	o.fill.value = string(inpaint.Smooth)
	o.fill.add(cmd, "fill", "fill with the most likely values, or add made-up grain and pattern", words(inpaint.Smooth, inpaint.Textured)...)
	cmd.Flags().BoolVar(&o.keepMargin, "keep-margin", false, "leave the missing pixels that are connected to the image's border")
	cmd.Flags().Var(positive{&o.maxHole}, "max-hole", "leave the holes that are wider than N pixels")
	cmd.Flags().StringVar(&o.maskOutput, "mask-out", "", "also write the mask that was used, to this `FILE-OR-DIR`")
	o.protect.add(cmd)
	inSection(cmd, missingSection, "protect", "keep-margin", "max-hole", "mask-out")
	o.series.add(cmd)
	a.addStrip(cmd)
	o.model.add(cmd, "; remove it from the known pixels too")
	addReport(cmd, &o.report)
	o.batch.add(cmd)
	return cmd
}

// layout names the repaired images, and their masks.
func (o *inpaintOptions) layout(args, inputs []string) (l batch.Layout, err error) {
	l = batch.Layout{Folder: o.output, Layers: []string{""}, Certain: true, Bilevel: true, MaskFolder: o.maskOutput}
	if o.output == "" { // the input's own name may be taken, by the input
		l.Folder, l.Layers[0] = ".", "repaired"
	} else if l.File, err = oneFile("-o", o.output, args, inputs); err != nil {
		return l, err
	}
	if o.maskOutput == "" {
		return l, nil
	}
	if l.MaskFile, err = oneFile("--mask-out", o.maskOutput, args, inputs); err != nil {
		return l, err
	}
	return l, checkMaskName(l.MaskFile)
}

// oneFile returns a flag's output if it can only be meant as a file, and "" for a folder.
func oneFile(flag, output string, args, inputs []string) (string, error) {
	switch {
	case batch.IsFolder(output) || os.IsPathSeparator(output[len(output)-1]) || filepath.Ext(output) == "":
		return "", nil
	case len(inputs) == 1 && !batch.IsFolder(args[0]):
		return output, checkImageName(output)
	case imgio.IsImageName(filepath.Base(output)):
		return "", usagef("with several inputs or a folder of them, %s must name a folder, not the file %s", flag, output)
	}
	return "", nil
}

func checkMaskName(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".jpg" || extension == ".jpeg" {
		return usagef("JPEG would blur the mask %s; end its name in .png", path)
	}
	return nil
}

func (a *app) inpaint(ctx context.Context, args []string, o *inpaintOptions) error {
	if err := o.masks.check(); err != nil {
		return err
	}
	if err := o.protect.check(); err != nil {
		return err
	}
	if err := o.damage.check(&o.masks); err != nil {
		return err
	}
	inputs, err := a.listInputs(args, o.batch, o.masks, o.output, o.maskOutput)
	if err != nil {
		return err
	}
	l, err := o.layout(args, inputs)
	if err != nil {
		return err
	}
	r := repair{app: a, inpaintOptions: o}
	r.settings = inpaint.Settings{Fill: inpaint.Style(o.fill.value), KeepMargin: o.keepMargin, MaxHole: o.maxHole}
	if r.loaded, r.settings.Settings, err = a.loadForImages(&o.model); err != nil {
		return err
	}
	if r.plan, err = a.newPlan(l, inputs, o.batch, slices.Concat(o.masks.files(), o.protect.files(), []string{o.model.path}), o.report); err != nil {
		return err
	}
	if err := r.joinInputs(ctx, inputs); err != nil {
		return err
	}
	r.page = a.newReportPage(o.report, "Inpainting", o.model.path, r.settings.Settings)
	return r.page.finish(ctx, a.eachInput(ctx, workOf(r.plan, "inpainting"), func(input string, progress func(float64)) error {
		if r.plan.Finished[input] {
			return r.skip(input)
		}
		return a.withInput(ctx, input, o.masks, r.loaded, func(f *inputFile) error { return r.repairFile(ctx, f, progress) })
	}))
}
