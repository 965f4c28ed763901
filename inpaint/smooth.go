package inpaint

import (
	"context"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/atlas"
	"chilasso/internal/repair/holes"
	"chilasso/internal/repair/nonlocal"
	"chilasso/internal/repair/periodic"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

// smooth gives the holes of m their most likely values.
func smooth(ctx context.Context, m *imgio.Image, found *holes.Map, model *dictlearn.Model, s Settings, report func(float64)) (*Result, error) {
	denoises := s.denoises()
	if s.OnlyHoles, s.Normalize, s.Progress = !denoises, false, report; !denoises {
		s.Noise = nil
	}
	switch {
	case !denoises && len(found.Holes) == 0:
		return new(Result), nil
	case denoises || model != nil:
		return wholeImage(ctx, m, found, model, s)
	}
	return aroundHoles(ctx, m, found, s)
}

// wholeImage fills m from layers of its full size, which a model's sources and denoising need.
func wholeImage(ctx context.Context, m *imgio.Image, found *holes.Map, model *dictlearn.Model, s Settings) (*Result, error) {
	r, err := estimate(ctx, m, model, s)
	if err != nil {
		return nil, err
	}
	for c := range m.Channels {
		to, from := m.Plane(c), r.Image.Plane(c)
		for i, v := range to {
			if found.Has(i%m.Width, i/m.Width) || !s.OnlyHoles && !plane.Missing(v) {
				to[i] = from[i]
			}
		}
	}
	return r, nil
}

// aroundHoles fills m with no model. Regular patterns are taken off and carried across the holes whole.
// The rest is filled on sheets that hold only the holes' neighbourhoods.
func aroundHoles(ctx context.Context, m *imgio.Image, found *holes.Map, s Settings) (*Result, error) {
	var patterns periodic.Layer
	if s.refits() {
		var err error
		if s.large = s.isLarge(found); s.large && !m.IsFloat() { // measurements deserve the model everywhere
			if found, err = fillPlain(ctx, m, found, s.Threads); err != nil {
				return nil, err
			}
		}
		if patterns, err = periodic.Find(ctx, m, found, s.Threads); err != nil {
			return nil, err
		}
	}
	sheets := atlas.Plan(found)
	s.thrifty = s.large || atlas.Many(sheets)
	first := new(Result) // describes the fill
	err := atlas.Each(ctx, sheets, s.Threads, s.Progress, func(sh *atlas.Sheet, threads int, progress func(float64)) error {
		s := s
		s.Threads, s.Progress = threads, progress
		r, err := fillSheet(ctx, sh.Read(m, patterns.SubtractFrom), s)
		if err != nil {
			return err
		}
		if sh.Write(m, r.Image); sh == sheets[0] {
			first, r.Image = r, nil
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	patterns.AddTo(m, found)
	return first, nil
}

// fillSheet fills a sheet patch by patch, and then by groups of similar patches.
func fillSheet(ctx context.Context, damaged *imgio.Image, s Settings) (*Result, error) {
	meter := &progress.Meter{Report: s.Progress}
	meter.Step(0.5)
	s.Progress = meter.Within
	r, err := estimate(ctx, damaged, nil, s)
	if err != nil || !s.refits() {
		return r, err
	}
	meter.Step(1)
	return r, nonlocal.Refine(ctx, r.Image, narrowParts(plane.Channel(damaged, 0)), s.effort(), s.Threads, meter.Within)
}

// narrowParts marks the missing pixels of p, except for those of wide holes, whose fill similar patches would only blur further.
func narrowParts(p patches.Plane) []bool {
	const deepest = 9 // pixels from the rim of a narrow hole
	depths, middles := plane.Depths(p), patches.NewPlane(p.Width, p.Height)
	narrow, wide := make([]bool, len(depths)), false
	for i, depth := range depths {
		if narrow[i] = depth > 0; int(depth) <= deepest {
			middles.Pix[i] = plane.NaN
		} else {
			wide = true
		}
	}
	if wide {
		for i, away := range plane.Depths(middles) {
			narrow[i] = narrow[i] && int(away) > deepest+deepest/2
		}
	}
	return narrow
}
