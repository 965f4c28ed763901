package main

import (
	"slices"
	"testing"

	"chilasso/imgio"
)

func TestWhatAPictureCannotHoldGoesToTheTexture(t *testing.T) {
	for depth, want := range map[imgio.Depth][]float32{
		imgio.Uint8:   {0, 0.5, 1 /* texture: */, 0.25, 0.5, 0.625},
		imgio.Float32: {-0.25, 0.5, 1.125 /* texture: */, 0.5, 0.5, 0.5},
	} {
		picture, texture := imgio.New(3, 1, 1), imgio.New(3, 1, 1)
		picture.SetDepth(depth)
		picture.Pix, texture.Pix = []float32{-0.25, 0.5, 1.125}, []float32{0.5, 0.5, 0.5}
		if clipInto(picture, texture); !slices.Equal(slices.Concat(picture.Pix, texture.Pix), want) {
			t.Errorf("depth %d: the layers are %v and %v", depth, picture.Pix, texture.Pix)
		}
	}
}
