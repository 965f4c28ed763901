package separate

import (
	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/weave"
)

// split is a window of a scan as layers of floats, which add up to it and have no missing pixels.
type split struct {
	picture, texture *imgio.Image // the texture lies around zero
	noise            *imgio.Image // nil unless Settings.Noise was given
	noiseLevel       float64
	gain, coverage   float64 // of the texture, as in Found
	scale            int     // as in Result
	activity         Activity
}

func fromWeave(w *weave.Split, err error) (*split, error) {
	if err != nil {
		return nil, err
	}
	return &split{w.Picture, w.Texture, w.Noise, w.NoiseLevel, w.Gain, w.Coverage, w.Scale, Activity(w.Activity)}, nil
}

// result returns the split as Lift and Clean do: the picture first, then the texture.
func (p *split) result() *Result {
	r := &Result{
		Choice: Choice{Sources: []Found{{dictlearn.PictureName, 1, 1}, {TextureName, p.gain, p.coverage}}, Noise: p.noiseLevel, Clarity: 1},
		Layers: [][]*imgio.Image{{p.picture, p.texture}}, Activity: p.activity, Scale: max(1, p.scale),
	}
	if p.noise != nil {
		r.Remainders = []*imgio.Image{p.noise}
	}
	return r
}

func resultOf(p *split, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	return p.result(), nil
}
