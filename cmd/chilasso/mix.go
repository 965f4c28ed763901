package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/mixing"
)

type mixOptions struct {
	output, maskOutput string
	weights            []float64
	noise, missing     amount
	depth              choice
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
	images, err := a.readSameSize(ctx, inputs)
	if err != nil {
		return err
	}

	mixture, random := mixing.Sum(images, o.weights), rand.New(rand.NewPCG(a.seed, 0))
	mixing.Drop(mixture, o.missing.or(0), random)
	if o.noise.or(0) > 0 {
		mixing.AddNoise(mixture, o.noise.or(0), random)
	}
	if o.isArray() {
		mixture.SetDepth(imgio.Float32)
	} else if depth, ok := depths[o.depth.value]; ok {
		mixture.SetDepth(depth)
	}

	mask, missing := mixing.Mask(mixture)
	outputs := []output{a.imageOutput(ctx, o.output, mixture)}
	if o.maskOutput != "" {
		outputs = append(outputs, a.imageOutput(ctx, o.maskOutput, mask))
		if !mixture.IsFloat() {
			mixing.Blacken(mixture)
		}
	}
	if err := a.writeFiles(ctx, outputs...); err != nil {
		return err
	}
	return a.emit(struct {
		Inputs  []string  `json:"inputs"`
		Weights []float64 `json:"weights"`
		Output  string    `json:"output"`
		Mask    string    `json:"mask,omitempty"`
		Missing int       `json:"missing_pixels"`
	}{inputs, o.weights, o.output, o.maskOutput, missing},
		fmt.Sprintf("%s: %dx%d, %s missing", o.output, mixture.Width, mixture.Height, percent(missing, len(mask.Pix))))
}

// readSameSize reads images that must all have one width and height.
func (a *app) readSameSize(ctx context.Context, paths []string) ([]*imgio.Image, error) {
	var images []*imgio.Image
	for _, path := range paths {
		m, err := a.readImage(ctx, path)
		if err != nil {
			return nil, err
		}
		images = append(images, m)
		if first := images[0]; m.Width != first.Width || m.Height != first.Height {
			return nil, fmt.Errorf("%s is %dx%d but %s is %dx%d; crop them to one size",
				paths[0], first.Width, first.Height, path, m.Width, m.Height)
		}
	}
	return images, nil
}
