package separate

import (
	"context"
	"errors"
	"image"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/survey"
	"chilasso/internal/clean/weave"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Lift takes a texture off a scan of a picture, following its strength from
// place to place. The result has two layers. The picture keeps the scan's
// brightness. The texture lies around zero if the scan holds floats, and around
// one half otherwise.
//
// What of the texture is a screen, a rigid pattern or stripes is lifted as Clean
// lifts it, and the result lists it. The rest is lifted by what the samples show.
func Lift(ctx context.Context, scan *imgio.Image, texture *Texture, s Settings) (*Result, error) {
	if texture == nil || texture.model == nil {
		return nil, errors.New("there is no texture to lift; learn one first")
	}
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	side := liftTile * min(texture.Scale(), 3)
	found, model, err := texture.plan(ctx, scan, workArea(scan, side, s), s)
	if err != nil {
		return nil, err
	}
	if model == nil {
		return (&Survey{found}).Clean(ctx, scan, s)
	}
	if found != nil {
		side = max(side, found.TileSide())
	}
	r, err := inTiles(ctx, scan, side, s, func(ctx context.Context, w window, s Settings) (*split, error) {
		return liftWindow(ctx, w, found, model, s)
	})
	if err != nil {
		return nil, err
	}
	if found != nil {
		r.Overlays = (&Survey{found}).Overlays()
	}
	if texture.warning != "" {
		r.Warnings = append(r.Warnings, texture.warning)
	}
	return r, nil
}

// liftWindow takes off the overlays that were found, if any were, and then the texture.
func liftWindow(ctx context.Context, w window, found *survey.Survey, model *weave.Texture, s Settings) (*split, error) {
	open := overlay.Window{Image: w.unprotected(), At: w.at, Options: engine.Options{Quality: string(s.Quality), Threads: s.Threads}}
	if !anyKnown(open.Image) {
		return asPicture(ctx, w.Image, s)
	}
	if found == nil {
		return fromWeave(model.Lift(ctx, open.Image, patches.Plane{}, s.options()))
	}
	layer, err := found.Lift(ctx, open)
	if err != nil {
		return nil, err
	}
	p, err := fromWeave(model.Lift(ctx, open.Less(layer).Image, patches.Plane{}, s.options()))
	if err != nil {
		return nil, err
	}
	kernel.Axpy(p.texture.Pix, 1, layer.Pix)
	p.gain, p.coverage = 1, max(p.coverage, coverageOf(layer.Image))
	return p, nil
}

// liftTile is the side of a tile, in pixels at the texture's scale. Larger ones give the picture's blocks more to adapt to.
const liftTile = 800

// leastSurveyed is the side below which a scan shows less of its texture than the samples do.
const leastSurveyed = 80

// plan returns the overlays in an area of a scan that the texture consists of, and the model of what they leave. One may be nil.
func (t *Texture) plan(ctx context.Context, scan *imgio.Image, area image.Rectangle, s Settings) (*survey.Survey, *weave.Texture, error) {
	if !s.refits() || min(area.Dx(), area.Dy()) < leastSurveyed {
		return nil, t.model, nil
	}
	o := engine.Options{Quality: string(Fast), Seed: s.Seed, Threads: s.Threads}
	found, rest, err := survey.Beside(ctx, unprotected(scan, s), survey.Search{Area: area, Options: o}, t.samples)
	switch {
	case err != nil || found == nil:
		return nil, t.model, err
	case rest == nil:
		return found, nil, nil
	}
	model, err := weave.Learn(ctx, rest, min(t.Scale(), weave.ScaleOf(rest)), o)
	return found, model, err
}

func modelOf(source *dictlearn.Source) *dictlearn.Model {
	return &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{source}}
}
