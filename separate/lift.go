package separate

import (
	"context"
	"errors"
	"image"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/survey"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

// Lift takes a texture off a scan of a picture, following its strength from
// place to place. The result has two layers. The picture keeps the scan's
// brightness. The texture lies around zero if the scan holds floats, and around
// one half otherwise.
//
// If the texture is a screen, a rigid pattern or stripes, it is lifted as Clean
// lifts it, and the result lists it. Any other is lifted by what its samples show.
func Lift(ctx context.Context, scan *imgio.Image, texture *Texture, s Settings) (*Result, error) {
	if texture == nil || len(texture.levels) == 0 {
		return nil, errors.New("there is no texture to lift; learn one first")
	}
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	side := liftTile * min(texture.Scale(), 3)
	survey, err := texture.survey(ctx, scan, workArea(scan, side, s), s)
	if err != nil {
		return nil, err
	}
	if survey != nil {
		return survey.Clean(ctx, scan, s)
	}
	r, err := inTiles(ctx, scan, side, s, func(ctx context.Context, window *imgio.Image, _ image.Point, s Settings) (*Result, error) {
		return texture.liftWindow(ctx, window, patches.Plane{}, s)
	})
	if err == nil && texture.doubt != "" {
		r.Warnings = append(r.Warnings, texture.doubt)
	}
	return r, err
}

// liftTile is the side of a tile, in pixels at the texture's scale. Larger ones give the picture's blocks more to adapt to.
const liftTile = 640

// leastSurveyed is the side below which a scan shows less of its texture than the samples do.
const leastSurveyed = 80

// survey returns the overlays in an area of a scan that the texture consists of, or nil if it is better known from its samples.
func (t *Texture) survey(ctx context.Context, scan *imgio.Image, area image.Rectangle, s Settings) (*Survey, error) {
	if !s.refits() || min(area.Dx(), area.Dy()) < leastSurveyed {
		return nil, nil
	}
	found, err := survey.Find(ctx, scan, survey.Search{Area: area, Shown: t.samples, Threads: s.Threads})
	if err != nil {
		return nil, err
	}
	if whole, err := found.AccountsFor(ctx, t.samples); err != nil || !whole {
		return nil, err
	}
	s.Progress = nil
	return learnRemainder(ctx, found, s)
}

// liftWindow is lift, followed by what patches cannot see.
func (t *Texture) liftWindow(ctx context.Context, window *imgio.Image, strength patches.Plane, s Settings) (*Result, error) {
	r, err := t.lift(ctx, window, strength, s)
	if err != nil || !s.refits() || r.Sources[1].Coverage < evenCoverage {
		return r, err
	}
	return r, t.power.Broaden(ctx, r.Layers[0][0], r.Layers[0][1], s.Threads)
}

// evenCoverage is the share of a window from which a texture counts as lying on all of it.
const evenCoverage = 0.97

// lift splits a window into a picture and a texture around zero, level by level. If strength
// has pixels, it is the texture's contrast at each over that of its samples; else that is gauged.
func (t *Texture) lift(ctx context.Context, scan *imgio.Image, strength patches.Plane, s Settings) (*Result, error) {
	var (
		r       *Result
		broad   *imgio.Image // the last level's texture, around zero
		coarser int
		meter   = &progress.Meter{Report: s.Progress}
		scale   = 1
	)
	s.Progress = meter.Within
	for _, l := range t.levels {
		small := shrink(scan, l.scale)
		if small == nil || min(small.Width, small.Height) < dictlearn.DefaultPatch {
			continue
		}
		meter.Step(1 / float64(l.scale*l.scale))
		var err error
		if r, err = liftLevel(ctx, small, l, strength, s); err != nil {
			return nil, err
		}
		lifted := r.Layers[0][1]
		if l.scale > 1 {
			lifted = plane.EachChannel(lifted, func(p patches.Plane) patches.Plane { return plane.Enlarge(p, l.scale, scan.Width, scan.Height) })
		}
		if broad != nil {
			replaceBroad(lifted, r.Layers[0][0], broad, coarser, l.scale == 1)
		}
		broad, coarser, scale = lifted, l.scale, max(scale, l.scale)
	}
	r.Scale = scale
	return r, nil
}

// liftLevel splits a scan, shrunk to a level's scale, into a picture and a texture around zero.
func liftLevel(ctx context.Context, scan *imgio.Image, l level, strength patches.Plane, s Settings) (*Result, error) {
	s.Sources, s.Count, s.Normalize = []string{dictlearn.PictureName, TextureName}, 0, false
	if s.Noise != nil {
		s.Noise = new(*s.Noise / float64(l.scale))
	}
	e, verdict, err := begin(ctx, []*imgio.Image{scan}, modelOf(l.source), s)
	if err != nil {
		return nil, err
	}
	if strength.Pix != nil {
		e.Fix(1, strength, l.scale)
	}
	recipe := engine.OnPicture(0)
	recipe.Toneless = true
	if err := solve(ctx, e, recipe); err != nil {
		return nil, err
	}
	return finish(ctx, e, verdict)
}

// replaceBroad moves the part of texture that survives shrinking towards that of broad.
// If the picture is of the same size, it takes up the difference.
func replaceBroad(texture, picture, broad *imgio.Image, factor int, sameSize bool) {
	const share = 0.7 // the two err differently, so a blend beats either
	kernel.Axpy(broad.Pix, -1, texture.Pix)
	for c := range broad.Channels {
		change := plane.Enlarge(plane.Shrink(plane.Channel(broad, c), factor, 0), factor, broad.Width, broad.Height).Pix
		if kernel.Axpy(texture.Plane(c), share, change); sameSize {
			kernel.Axpy(picture.Plane(c), -share, change)
		}
	}
}

func modelOf(source *dictlearn.Source) *dictlearn.Model {
	return &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{source}}
}
