package separate

import (
	"context"
	"errors"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/engine"
	"chilasso/internal/kernel"
	"chilasso/internal/planes"
	"chilasso/internal/progress"
	"chilasso/patches"
)

// Lift takes a texture off a scan of a picture, following its strength from
// place to place. The result has two layers. The picture keeps the scan's
// brightness. The texture lies around zero if the scan holds floats, and around
// one half otherwise.
//
// A texture coarser than a patch is lifted off a shrunken scan too, which then
// supplies its broad part.
func Lift(ctx context.Context, scan *imgio.Image, texture *Texture, s Settings) (*Result, error) {
	if texture == nil || len(texture.levels) == 0 {
		return nil, errors.New("there is no texture to lift; learn one first")
	}
	if err := planes.Check(scan, dictlearn.DefaultPatch); err != nil {
		return nil, err
	}
	var (
		r       *Result
		broad   *imgio.Image // the last level's texture, around zero
		coarser int
		meter   = &progress.Meter{Report: s.Progress}
		scale   = 1
	)
	s.Progress = meter.Within
	for _, l := range texture.levels {
		small := shrink(scan, l.scale)
		if small == nil || min(small.Width, small.Height) < dictlearn.DefaultPatch {
			continue
		}
		meter.Step(1 / float64(l.scale*l.scale))
		var err error
		if r, err = liftLevel(ctx, small, l, s); err != nil {
			return nil, err
		}
		lifted := r.Layers[0][1]
		if l.scale > 1 {
			lifted = planes.EachChannel(lifted, func(p patches.Plane) patches.Plane { return planes.Enlarge(p, l.scale, scan.Width, scan.Height) })
		}
		if broad != nil {
			replaceBroad(lifted, r.Layers[0][0], broad, coarser, l.scale == 1)
		}
		broad, coarser, scale = lifted, l.scale, max(scale, l.scale)
	}
	r.Scale = scale
	finishTexture(r.Layers[0][1], r.Sources[1].Gain, s.Normalize)
	return r, nil
}

// liftLevel splits a scan, shrunk to a level's scale, into a picture and a texture around zero.
func liftLevel(ctx context.Context, scan *imgio.Image, l level, s Settings) (*Result, error) {
	model := &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{l.source}}
	s.Sources, s.Count, s.Normalize = []string{dictlearn.PictureName, TextureName}, 0, false
	if s.Noise != nil {
		s.Noise = new(*s.Noise / float64(l.scale))
	}
	e, verdict, err := begin(ctx, []*imgio.Image{scan}, model, s)
	if err != nil {
		return nil, err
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
		change := planes.Enlarge(planes.Shrink(planes.Channel(broad, c), factor, 0), factor, broad.Width, broad.Height).Pix
		if kernel.Axpy(texture.Plane(c), share, change); sameSize {
			kernel.Axpy(picture.Plane(c), -share, change)
		}
	}
}

func finishTexture(m *imgio.Image, gain float64, normalize bool) {
	factor, offset := float32(1), float32(0.5)
	if normalize && gain > 0 {
		factor = float32(1 / gain)
	}
	if m.IsFloat() {
		offset = 0
	}
	for i, v := range m.Pix {
		m.Pix[i] = factor*v + offset
	}
}
