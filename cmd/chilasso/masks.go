package main

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
)

// maskFlags are the ways of marking pixels as missing.
type maskFlags struct {
	imgio.Missing
	infrared bool // a fourth channel, or a file beside the input, holds a film scanner's infrared pass
}

func (f *maskFlags) add(cmd *cobra.Command) {
	f.Declared = true
	flags := cmd.Flags()
	flags.StringVar(&f.Mask, "mask", "", "the `MASK` image or stack, whose white marks missing pixels, or a folder of masks named like the inputs")
	flags.BoolVar(&f.Invert, "invert-mask", false, "let the mask's black mark missing pixels")
	flags.StringVar(&f.Nodata, "nodata", "", "take pixels of this `VALUE`, a number or #rrggbb, as missing")
	flags.IntVar(&f.Dilate, "dilate", 0, "grow the holes by `N` pixels")
	inSection(cmd, missingSection, "mask", "invert-mask", "nodata", "dilate")
}

func (f *maskFlags) check() error {
	if f.Invert && f.Mask == "" {
		return usagef("--invert-mask needs --mask")
	}
	if err := f.Check(); err != nil {
		return usageError{err}
	}
	return checkMaskExists(f.Mask)
}

func checkMaskExists(path string) error {
	if _, err := os.Stat(path); path != "" && err != nil {
		return fmt.Errorf("mask %s: %w", path, batch.Cause(err))
	}
	return nil
}

func (f *maskFlags) given() bool { return f.Mask != "" || f.Nodata != "" }

// files lists the masks, so that no output replaces one.
func (f *maskFlags) files() []string { return maskFiles(f.Mask) }

func maskFiles(path string) []string {
	if files, _, err := batch.ExpandTree([]string{path}, imgio.IsImageName); err == nil {
		return files
	}
	return []string{path}
}

// protectFlag is --protect, a mask of the pixels that must come back as they are.
type protectFlag struct{ path string }

func (p *protectFlag) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.path, "protect", "", "leave the pixels that are white in this `MASK` exactly as they are; it takes the same forms as --mask")
}

func (p *protectFlag) check() error { return checkMaskExists(p.path) }

// files lists the masks, so that no output replaces one.
func (p *protectFlag) files() []string { return maskFiles(p.path) }

// of returns the protected pixels of an image of f, as protected[y*Width+x], or nil without the flag.
func (p *protectFlag) of(ctx context.Context, f *inputFile, m *imgio.Image) ([]bool, error) {
	protected, warnings, err := imgio.Missing{Mask: f.app.inputs.tree.Mirror(p.path, f.path), Limits: f.app.limits()}.Masked(ctx, m)
	f.app.warnAll(warnings)
	return protected, err
}

// damaged is one image of an input, with NaN at its missing pixels.
type damaged struct {
	*imgio.Image
	path    string
	index   int    // in its file
	place   string // see inputFile.place
	missing int
	// voids is set if no flag marked the missing pixels, but the file's own nodata value.
	voids bool
}

func (d damaged) name() string { return d.path + d.place }
func (d damaged) pixels() int  { return d.Width * d.Height }
func (d damaged) blank() bool  { return d.missing == d.pixels() }

func (d damaged) describeMissing() string {
	return tally{Missing: d.missing, pixels: d.pixels()}.describeMissing()
}

// checkSizes refuses an image that cannot hold one patch.
func checkSizes(images []damaged, patch int) error {
	for _, d := range images {
		if min(d.Width, d.Height) < patch {
			return fmt.Errorf("%s is %dx%d, smaller than a patch of %[4]dx%[4]d; use a larger image, or learn with a smaller --patch",
				d.name(), d.Width, d.Height, patch)
		}
	}
	return nil
}

func imagesOf(all []damaged) []*imgio.Image {
	images := make([]*imgio.Image, len(all))
	for i, d := range all {
		images[i] = d.Image
	}
	return images
}

// mark makes the pixels of d missing that the flags or the file name. An image
// with no pixel left is an error, unless it is one of many.
func (f *inputFile) mark(ctx context.Context, d *damaged) error {
	unasked := !f.masks.given() && f.masks.Dilate == 0
	holes := 0
	if unasked {
		holes = countNaN(d.Plane(0))
	}
	missing, warnings, err := f.masks.Mark(ctx, d.Image)
	if err != nil {
		return err
	}
	f.app.warnAll(warnings)
	f.missing[d.index] = missing
	if f.Header(0).Format == "FITS" { // whose blank, among floats, is NaN
		holes = 0
	}
	d.missing, d.voids = missing, unasked && countNaN(d.Plane(0)) > holes && f.masks.Declared

	switch {
	case d.blank() && f.Len() == 1:
		return f.errAllMissing()
	case d.blank() && f.fillsBlanks:
	case d.blank():
		f.app.warnf("%s: every pixel is missing, so it is passed over", d.name())
	case f.masks.Mask != "" && d.looksInverted():
		f.suspectMask = true
		f.app.warnf("%s: the mask takes %s of the pixels as missing%s", f.path, percent(missing, d.pixels()), f.masks.invertAdvice())
	}
	return nil
}

// gapShare of the pixels must have a usual nodata value before it is suggested. Less would take more shadows for gaps.
const gapShare = 0.02

// likelyNodata returns a usual nodata value that many pixels of m have, or "". m must have no missing pixel.
func likelyNodata(ctx context.Context, m *imgio.Image) string {
	for _, value := range []string{"-9999", "-32768", "0"} {
		n, _, err := imgio.Missing{Nodata: value}.Mark(ctx, m)
		if m.Unmark(); err == nil && float64(n) > gapShare*float64(m.Width*m.Height) {
			return value
		}
	}
	return ""
}

func countNaN(pix []float32) (n int) {
	for _, v := range pix {
		if math.IsNaN(float64(v)) {
			n++
		}
	}
	return n
}

func (f *inputFile) errAllMissing() error {
	return fmt.Errorf("%s: every pixel is missing, so there is nothing to go on%s", f.path, f.masks.invertAdvice())
}

func (f *maskFlags) invertAdvice() string {
	switch {
	case f.Invert:
		return "; if the mask's white marks the damage, leave out --invert-mask"
	case f.Mask != "":
		return "; if the mask's black marks the damage, add --invert-mask"
	}
	return ""
}

// A mask looks inverted when it leaves almost nothing, or only thin marks on an
// empty ground. Tiles tell those from scattered samples, which leave no tile
// empty, and from a solid region, which fills its tiles.
const (
	suspectShare = 0.9
	suspectTile  = 8
	emptyShare   = 0.15 // of the image lies in tiles with no known pixel, at least
	solidShare   = 0.5  // of the known pixels lie in wholly known tiles, at most
)

func (d damaged) looksInverted() bool {
	share := float64(d.missing) / float64(d.pixels())
	if share > suspectShare || share <= 0.5 {
		return share > suspectShare
	}
	columns := (d.Width + suspectTile - 1) / suspectTile
	tiles := make([]struct{ known, missing int }, columns*((d.Height+suspectTile-1)/suspectTile))
	for i, v := range d.Plane(0) {
		if tile := &tiles[i/d.Width/suspectTile*columns+i%d.Width/suspectTile]; math.IsNaN(float64(v)) {
			tile.missing++
		} else {
			tile.known++
		}
	}
	var empty, solid int
	for _, tile := range tiles {
		if tile.known == 0 {
			empty += tile.missing
		} else if tile.missing == 0 {
			solid += tile.known
		}
	}
	return float64(empty) > emptyShare*float64(d.pixels()) && float64(solid) < solidShare*float64(d.pixels()-d.missing)
}
