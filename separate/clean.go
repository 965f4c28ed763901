package separate

import (
	"context"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/survey"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/progress"
)

// Clean finds what lies over the picture in a scan, and lifts what it is sure of. The result has the layers that Lift's
// has, and lists the overlays. If there is none, the picture's known pixels are the scan's, bit for bit.
func Clean(ctx context.Context, scan *imgio.Image, s Settings) (*Result, error) {
	meter := &progress.Meter{Report: s.Progress}
	s.Progress = meter.Within
	meter.Step(surveyPixels / float64(2*surveyPixels+pixels(scan)))
	v, err := FindOverlays(ctx, scan, s)
	if err != nil {
		return nil, err
	}
	meter.Step(1)
	return v.Clean(ctx, scan, s)
}

// surveyPixels is the size of a scan that takes as long to clean as any takes to survey.
const surveyPixels = 500_000

func pixels(m *imgio.Image) int {
	if m == nil {
		return 0
	}
	return len(m.Pix)
}

// Survey is what lies over a scan. It serves other scans from the same paper, press or
// instrument too, such as the pages of a stack, and may be shared among goroutines.
type Survey struct{ found *survey.Survey }

// FindOverlays surveys a scan. Of the settings it uses Find, Protect, Seed, Threads and Progress.
func FindOverlays(ctx context.Context, scan *imgio.Image, s Settings) (*Survey, error) {
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	search := survey.Search{Options: engine.Options{Quality: string(Fast), Seed: s.Seed, Threads: s.Threads}}
	for _, kind := range s.Find {
		search.Kinds = append(search.Kinds, overlay.Kind(kind))
	}
	found, err := survey.Find(ctx, unprotected(scan, s), search)
	if err != nil {
		return nil, err
	}
	return &Survey{found}, nil
}

// Only returns a survey that takes off just those of Overlays whose entry is true, and leaves the others in the picture.
func (v *Survey) Only(remove []bool) *Survey { return &Survey{v.found.Only(remove)} }

// Clean lifts the overlays off a scan, and returns what the function Clean does.
func (v *Survey) Clean(ctx context.Context, scan *imgio.Image, s Settings) (*Result, error) {
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	r, err := inTiles(ctx, scan, v.found.TileSide(), s, v.cleanWindow)
	if err != nil {
		return nil, err
	}
	r.Overlays, r.Possible, r.Warnings = v.Overlays(), v.Possible(), slices.Clone(v.found.Warnings)
	if len(s.Find) > 0 && len(r.Overlays) > 0 && r.Sources[textureLayer].Coverage == 0 && s.Region.Empty() {
		r.Warnings = append(r.Warnings, "nothing was lifted, since no part of the scan looks like the overlay that was asked for; try another kind, or give a sample")
	}
	return r, nil
}

// cleanWindow has each model take its own off a window, and then fills the holes of what is left.
func (v *Survey) cleanWindow(ctx context.Context, w window, s Settings) (*split, error) {
	o := s.options()
	o.Noise, o.Normalize, o.AroundHoles = nil, false, false
	var layer *overlay.Layer
	if open := w.unprotected(); anyKnown(open) {
		var err error
		if layer, err = v.found.Lift(ctx, overlay.Window{Image: open, At: w.at, Options: o}); err != nil {
			return nil, err
		}
	}
	if layer == nil {
		return asPicture(ctx, w.Image, s)
	}
	kernel.Axpy(w.Pix, -1, layer.Pix)
	s.Progress = nil
	p, err := asPicture(ctx, w.Image, s)
	if err != nil {
		return nil, err
	}
	if p.texture, p.coverage = layer.Image, coverageOf(layer.Image); p.coverage > 0 {
		p.gain = 1
	}
	if layer.Activity.Codes != nil {
		p.activity = Activity(layer.Activity)
	}
	return p, nil
}

// coverageOf returns the share of a layer's cells that are not all zero.
func coverageOf(layer *imgio.Image) float64 {
	const cell = 16
	first := plane.Channel(layer, 0)
	cells, covered := plane.Pooled(plane.Product(first, first), cell, cell).Pix, 0.0
	for _, v := range cells {
		if v > 0 {
			covered++
		}
	}
	return covered / float64(len(cells))
}

// asPicture returns the layers of a window that holds no texture. Only holes and noise make work.
func asPicture(ctx context.Context, m *imgio.Image, s Settings) (*split, error) {
	p := &split{picture: m}
	if !plane.HasHoles(m.Pix) && s.Noise == nil {
		return p, nil
	}
	s.Sources, s.Count, s.Normalize, s.OnlyHoles = []string{dictlearn.PictureName}, 0, false, s.Noise == nil
	r, err := Separate(ctx, []*imgio.Image{m}, modelOf(dictlearn.Picture()), s)
	if err != nil {
		return nil, err
	}
	if p.picture, p.noiseLevel, p.activity = r.Layers[0][pictureLayer], r.Noise, r.Activity; r.Remainders != nil {
		p.noise = r.Remainders[0]
	}
	return p, nil
}
