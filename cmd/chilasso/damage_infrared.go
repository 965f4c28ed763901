package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"chilasso/inpaint"
)

// passesOn reports whether image i is written as it is, and not counted.
func (w *fileRepair) passesOn(i int) bool { return w.damage.infrared && w.file.holdsInfrared(i) }

// holdsInfrared reports whether image i of a film scan, in colour or gray, is its infrared channel.
func (f *inputFile) holdsInfrared(i int) bool {
	if f.IsInfrared(i) {
		return true
	}
	if i != 1 || f.Len() != 2 {
		return false
	}
	gray, next := f.Header(0), f.Header(1)
	return gray.Channels == 1 && next.Channels == 1 && gray.Width == next.Width && gray.Height == next.Height
}

// findInInfrared returns the dust that shows in the infrared channel of d.
func (w *fileRepair) findInInfrared(ctx context.Context, d damaged, settings *inpaint.DamageSettings) ([]bool, error) {
	infrared := d.Infrared()
	if next := d.index + 1; infrared == nil && next < w.file.Len() && w.file.holdsInfrared(next) {
		channel, err := w.file.readUnmarked(ctx, next)
		if err != nil {
			return nil, err
		}
		infrared = channel.Image
	}
	found, err := inpaint.FindDamageInInfrared(ctx, d.Image, infrared, settings)
	if errors.Is(err, inpaint.ErrNoInfrared) {
		return nil, fmt.Errorf("%w; use --find-damage, or scan colour film as a 64-bit RGBI or HDRi TIFF", err)
	}
	if !slices.Contains([]string{".tif", ".tiff"}, strings.ToLower(filepath.Ext(w.record.Output))) {
		d.Alpha = nil // any other format would show the infrared as transparency
	}
	return found, err
}
