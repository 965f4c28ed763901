package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/app/mixing"
)

type mixOptions struct {
	output, maskOutput string
	weights            []float64
	noise, missing     amount
	depth              choice
	stack              bool
}

var depths = map[string]imgio.Depth{"8": imgio.Uint8, "16": imgio.Uint16, "float": imgio.Float32}

func (a *app) mixCommand() *cobra.Command {
	var o mixOptions
	cmd := &cobra.Command{
		Use:   "mix IMAGE... -o FILE",
		Short: "Blend images into a test case, or convert one",
		Long: `Mix writes the weighted sum of images of one size, by default their mean, and can
add noise and make pixels missing. With one image it converts the format.`,
		Example: `  chilasso mix canvas.png wood.png -o mixture.png
  chilasso mix photo.png --missing 0.5 --mask-out holes.png -o damaged.png
  chilasso mix scan.tif -o scan.npy`,
		Args: needArgs(1, -1, "at least one image"),
		RunE: func(cmd *cobra.Command, inputs []string) error { return a.mix(cmd.Context(), inputs, &o) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.output, "output", "o", "", "write the mixture to `FILE`, in the format of its extension")
	flags.Float64SliceVar(&o.weights, "weights", nil, "one weight for each image, as `A,B,...`")
	flags.Lookup("weights").DefValue = ""
	flags.Var(&o.noise, "noise", "add Gaussian noise of deviation `S`, where white is 1")
	flags.Var(&o.missing, "missing", "make this `SHARE` of the pixels missing, from 0 to 1")
	flags.StringVar(&o.maskOutput, "mask-out", "", "write a mask of the missing pixels to `FILE`")
	o.depth.add(cmd, "depth", "bits a sample, if not those of the input", "8", "16", "float")
	flags.BoolVar(&o.stack, "stack", false, "write all pages and bands of a TIFF to a .npy output, and not only the first")
	a.addStrip(cmd)
	require(cmd, "output")
	return cmd
}

// isArray reports whether the output is a .npy file, which is always float32.
func (o *mixOptions) isArray() bool { return strings.EqualFold(filepath.Ext(o.output), ".npy") }

func (o *mixOptions) check(inputs int) error {
	if o.weights == nil {
		o.weights = slices.Repeat([]float64{1 / float64(inputs)}, inputs)
	}
	switch {
	case len(o.weights) != inputs:
		return usagef("--weights has %s for %s; give one for each", count(len(o.weights), "weight"), count(inputs, "image"))
	case slices.ContainsFunc(o.weights, func(w float64) bool { return !(w >= 0) || math.IsInf(w, 0) }):
		return usagef("--weights must be finite and not negative, but they are %v", o.weights)
	case o.missing.or(0) > 1:
		return usagef("--missing is a share from 0 to 1, not %v; write 0.5 for half", &o.missing)
	case o.missing.or(0) > 0 && o.maskOutput == "" && !o.isArray():
		return usagef("--missing needs --mask-out FILE to record which pixels it took, or a .npy output, which has NaN there")
	case o.isArray() && o.depth.value != "" && o.depth.value != "float":
		return usagef("a .npy output is always float; leave out --depth")
	case o.maskOutput != "":
		if err := checkImageName(o.maskOutput); err != nil {
			return err
		}
	}
	return checkImageName(o.output)
}

func (a *app) mix(ctx context.Context, inputs []string, o *mixOptions) error {
	if err := o.check(len(inputs)); err != nil {
		return err
	}
	if err := a.newGuard(inputs...).check(o.output, o.maskOutput); err != nil {
		return err
	}
	var files []*inputFile
	for _, path := range inputs {
		f, err := a.openInput(ctx, path, maskFlags{})
		if err != nil {
			return err
		}
		defer f.close()
		files = append(files, f)
	}
	t, err := a.mixFiles(ctx, files, o)
	if err != nil {
		return err
	}
	h := files[0].Header(0)
	facts := slices.Concat([]string{fmt.Sprintf("%dx%d", h.Width, h.Height)}, t.shape(), []string{percent(t.Missing, t.pixels) + " missing"})
	return a.emit(struct {
		Inputs  []string  `json:"inputs"`
		Weights []float64 `json:"weights"`
		Output  string    `json:"output"`
		Mask    string    `json:"mask,omitempty"`
		tally
	}{inputs, o.weights, o.output, o.maskOutput, t}, o.output+": "+strings.Join(facts, ", "))
}

// mixFiles writes the mixture in the shape of the longest input. A single image goes into every page of a stack.
func (a *app) mixFiles(ctx context.Context, files []*inputFile, o *mixOptions) (t tally, err error) {
	shape := slices.MaxFunc(files, func(f, g *inputFile) int {
		a, b := f.Header(0), g.Header(0)
		return cmp.Or(f.Len()-g.Len(), a.Channels-b.Channels, a.Bits-b.Bits)
	})
	random := rand.New(rand.NewPCG(a.seed, 0))
	// A program that converts any image to an array expects rows x columns.
	if o.isArray() && !o.stack && shape.Len() > 1 && shape.Header(0).Extension != ".npy" {
		a.warnf("%s: only the first of its %d pages and bands is written to %s; add --stack for all", shape.path, shape.Len(), o.output)
		return a.mixFirst(ctx, files, shape, o, random)
	}
	outputs, err := shape.newOutputs(o.output)
	if err != nil {
		return t, err
	}
	defer outputs.Discard()
	for i := range outputs.Wanted() {
		images, err := readAlike(ctx, files, shape, i)
		if err != nil {
			return t, err
		}
		mixture := o.blend(images, random)
		mask, missing := mixing.Mask(mixture)
		t.add(shape, i, missing)
		if o.maskOutput != "" {
			if err := outputs.AddMask(ctx, o.maskOutput, mask); err != nil {
				return t, err
			}
			if !mixture.IsFloat() {
				mixing.Blacken(mixture)
			}
		}
		if err := outputs.Add(ctx, o.output, mixture); err != nil {
			return t, err
		}
	}
	return t, a.commit(ctx, outputs)
}

// mixFirst writes the mixture of the files' first images to an array.
func (a *app) mixFirst(ctx context.Context, files []*inputFile, shape *inputFile, o *mixOptions, random *rand.Rand) (t tally, err error) {
	images, err := readAlike(ctx, files, shape, 0)
	if err != nil {
		return t, err
	}
	mixture := o.blend(images, random)
	if a.strip {
		mixture.Strip()
	}
	mask, missing := mixing.Mask(mixture)
	t.add(shape, 0, missing)
	outputs := []output{a.imageOutput(ctx, o.output, mixture)}
	if o.maskOutput != "" {
		outputs = append(outputs, a.imageOutput(ctx, o.maskOutput, mask))
	}
	return t, a.writeFiles(ctx, outputs...)
}

func (o *mixOptions) blend(images []*imgio.Image, random *rand.Rand) *imgio.Image {
	mixture := mixing.Sum(images, o.weights)
	mixing.Drop(mixture, o.missing.or(0), random)
	if o.noise.or(0) > 0 {
		mixing.AddNoise(mixture, o.noise.or(0), random)
	}
	if o.isArray() {
		mixture.SetDepth(imgio.Float32)
	} else if depth, ok := depths[o.depth.value]; ok {
		mixture.SetDepth(depth)
	}
	return mixture
}

// readAlike reads image i, or the only one, of files that must have the size and the length of shape.
func readAlike(ctx context.Context, files []*inputFile, shape *inputFile, i int) (images []*imgio.Image, err error) {
	for _, f := range files {
		if f.Len() != 1 && f.Len() != shape.Len() {
			return nil, fmt.Errorf("%s has %d pages and bands but %s has %d; give stacks of one length, or single images",
				shape.path, shape.Len(), f.path, f.Len())
		}
		d, err := f.readUnmarked(ctx, i%f.Len())
		if err != nil {
			return nil, err
		}
		images = append(images, d.Image)
		if err := sameSize(files[0].path, images[0], d.name(), d.Image); err != nil {
			return nil, err
		}
	}
	return images, nil
}
