package main

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/batch"
)

// maskFlags are the ways of marking pixels as missing.
type maskFlags struct{ imgio.Missing }

func (f *maskFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Mask, "mask", "", "the `MASK` image, whose white marks missing pixels, or a folder of masks named like the inputs")
	flags.BoolVar(&f.Invert, "invert-mask", false, "let the mask's black mark missing pixels")
	flags.StringVar(&f.Nodata, "nodata", "", "take pixels of this `VALUE`, a number or #rrggbb, as missing")
	flags.IntVar(&f.Dilate, "dilate", 0, "grow the holes by `N` pixels")
}

func (f *maskFlags) check() error {
	if f.Invert && f.Mask == "" {
		return usagef("--invert-mask needs --mask")
	}
	if err := f.Check(); err != nil {
		return usageError{err}
	}
	if _, err := os.Stat(f.Mask); f.Mask != "" && err != nil {
		return fmt.Errorf("mask %s: %w", f.Mask, batch.Cause(err))
	}
	return nil
}

// files lists the masks, so that no output replaces one.
func (f *maskFlags) files() []string {
	if files, err := batch.FilesIn(f.Mask, imgio.IsImageName); err == nil {
		return files
	}
	return []string{f.Mask}
}

// damaged is an input image, with NaN at its missing pixels.
type damaged struct {
	*imgio.Image
	path    string
	missing int
}

func (d damaged) pixels() int { return d.Width * d.Height }

func (d damaged) describeMissing() string {
	return fmt.Sprintf("%s of %d missing (%s)", count(d.missing, "pixel"), d.pixels(), percent(d.missing, d.pixels()))
}

// checkSize refuses an image that cannot hold one patch.
func (d damaged) checkSize(patch int) error {
	if min(d.Width, d.Height) < patch {
		return fmt.Errorf("%s is %dx%d, smaller than a patch of %[4]dx%[4]d; use a larger image, or learn with a smaller --patch",
			d.path, d.Width, d.Height, patch)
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

// readDamaged reads an image and marks its missing pixels.
func (a *app) readDamaged(ctx context.Context, path string, f maskFlags) (damaged, error) {
	m, err := a.readImage(ctx, path)
	if err != nil {
		return damaged{}, err
	}
	f.Limits = a.limits()
	missing, warnings, err := f.Mark(ctx, m)
	if err != nil {
		return damaged{}, err
	}
	a.warnAll(warnings)

	d := damaged{m, path, missing}
	advice := ""
	if f.Invert {
		advice = "; if the mask's white marks the damage, leave out --invert-mask"
	} else if f.Mask != "" {
		advice = "; if the mask's black marks the damage, add --invert-mask"
	}
	if missing == d.pixels() {
		return d, fmt.Errorf("%s: every pixel is missing, so there is nothing to go on%s", path, advice)
	}
	if f.Mask != "" && d.looksInverted() {
		a.warnf("%s: the mask takes %s of the pixels as missing%s", path, percent(missing, d.pixels()), advice)
	}
	return d, nil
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
