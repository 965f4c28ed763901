package main

import (
	"context"
	"errors"
	"fmt"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/batch"
)

// passesOn reports whether image i is written as it is, and not counted.
func (w *fileRepair) passesOn(i int) bool { return w.damage.infrared && w.file.holdsInfrared(i) }

// holdsInfrared reports whether image i of a film scan, in colour or gray, is its infrared channel.
func (f *inputFile) holdsInfrared(i int) bool {
	if f.IsInfrared(i) {
		return true
	}
	if i != 1 || f.Len() != 2 || f.app.inputs.infrared[f.path] != "" {
		return false
	}
	gray, next := f.Header(0), f.Header(1)
	return gray.Channels == 1 && next.Channels == 1 && gray.Width == next.Width && gray.Height == next.Height
}

// findInInfrared returns the dust that shows in the infrared channel of d.
func (w *fileRepair) findInInfrared(ctx context.Context, d damaged, settings *inpaint.DamageSettings) ([]bool, error) {
	infrared, err := w.file.infraredOf(ctx, d)
	if err != nil {
		return nil, err
	}
	found, err := inpaint.FindDamageInInfrared(ctx, d.Image, infrared, settings)
	if errors.Is(err, inpaint.ErrNoInfrared) {
		return nil, fmt.Errorf("%w; use --find-damage, scan colour film as a 64-bit RGBI or HDRi TIFF or DNG, or save the infrared beside it as %s_IR.tif",
			err, batch.Stem(d.path))
	}
	return found, err
}

// infraredOf returns the infrared channel of d from the file beside f, or else from f. It is nil if there is none.
func (f *inputFile) infraredOf(ctx context.Context, d damaged) (*imgio.Image, error) {
	if path := f.app.inputs.infrared[f.path]; path != "" {
		return f.infraredBeside(ctx, path, d)
	}
	if next := d.index + 1; d.Infrared() == nil && next < f.Len() && f.holdsInfrared(next) {
		channel, err := f.readUnmarked(ctx, next)
		return channel.Image, err
	}
	return d.Infrared(), nil
}

// infraredBeside reads the page of a file that belongs to d. Of one saved in colour it takes the first channel.
func (f *inputFile) infraredBeside(ctx context.Context, path string, d damaged) (*imgio.Image, error) {
	stack, warnings, err := imgio.Open(ctx, path, f.app.limits())
	if err != nil {
		return nil, fmt.Errorf("infrared %w", err)
	}
	defer func() { _ = stack.Close() }() // it was only read
	if stack.Len() != f.Len() && f.Pages() > 1 {
		return nil, fmt.Errorf("it has %s, but its infrared %s has %d", count(f.Len(), "image"), path, stack.Len())
	}
	m, more, err := stack.Read(ctx, min(d.index, stack.Len()-1))
	if f.app.warnAll(append(warnings, more...)); err != nil {
		return nil, fmt.Errorf("infrared %w", err)
	}
	if m.Width != d.Width || m.Height != d.Height {
		return nil, fmt.Errorf("it is %dx%d, but its infrared %s is %dx%d; scan both passes with one frame and resolution", d.Width, d.Height, path, m.Width, m.Height)
	}
	m.Pix, m.Channels, m.Alpha = m.Plane(0), 1, nil
	return m, nil
}
