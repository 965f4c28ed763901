package separate

import (
	"chilasso/imgio"
	"chilasso/internal/clean/weave"
)

// The layers of Lift and Clean.
const (
	pictureLayer = iota
	textureLayer
)

// split is a window of a scan as layers of floats, which add up to it and have no missing pixels.
type split struct {
	picture, texture *imgio.Image // the texture lies around zero, or is nil if there is none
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
