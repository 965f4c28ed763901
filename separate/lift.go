package separate

import (
	"context"
	"errors"
	"image"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/survey"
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

// liftWindow and lift are splitWindow and splitPatches for callers that take a Result.
func (t *Texture) liftWindow(ctx context.Context, window *imgio.Image, strength patches.Plane, s Settings) (*Result, error) {
	return resultOf(t.splitWindow(ctx, window, strength, s))
}

func (t *Texture) lift(ctx context.Context, window *imgio.Image, strength patches.Plane, s Settings) (*Result, error) {
	return resultOf(t.splitPatches(ctx, window, strength, s))
}

// splitWindow takes the texture off a window of floats, with the patch model, the Gaussian field and the residual network.
// If strength has pixels, it is the texture's contrast at each over that of its samples; else that is estimated.
func (t *Texture) splitWindow(ctx context.Context, window *imgio.Image, strength patches.Plane, s Settings) (*split, error) {
	return fromWeave(t.model.Lift(ctx, window, strength, s.options()))
}

// splitPatches is splitWindow with the patch model alone, for what a long-range fit has left.
func (t *Texture) splitPatches(ctx context.Context, window *imgio.Image, strength patches.Plane, s Settings) (*split, error) {
	return fromWeave(t.model.ByPatches(ctx, window, strength, s.options()))
}

func modelOf(source *dictlearn.Source) *dictlearn.Model {
	return &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{source}}
}
