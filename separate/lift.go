package separate

import (
	"context"
	"errors"
	"image"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/survey"
	"chilasso/internal/sparse/engine"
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
	if texture == nil || texture.model == nil {
		return nil, errors.New("there is no texture to lift; learn one first")
	}
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	side := liftTile * min(texture.Scale(), 3)
	v, err := texture.survey(ctx, scan, workArea(scan, side, s), s)
	if err != nil {
		return nil, err
	}
	if v != nil {
		return v.Clean(ctx, scan, s)
	}
	r, err := inTiles(ctx, scan, side, s, func(ctx context.Context, w window, s Settings) (*split, error) {
		open := w.unprotected()
		if !anyKnown(open) {
			return asPicture(ctx, w.Image, s)
		}
		return fromWeave(texture.model.Lift(ctx, open, patches.Plane{}, s.options()))
	})
	if err == nil && texture.warning != "" {
		r.Warnings = append(r.Warnings, texture.warning)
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
	found, err := survey.Find(ctx, unprotected(scan, s), survey.Search{Area: area, Shown: t.samples, Options: engine.Options{Threads: s.Threads}})
	if err != nil {
		return nil, err
	}
	if whole, err := found.AccountsFor(ctx, t.samples); err != nil || !whole {
		return nil, err
	}
	return &Survey{found}, nil
}

func modelOf(source *dictlearn.Source) *dictlearn.Model {
	return &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{source}}
}
