package main

import (
	"chilasso/imgio"
	"chilasso/internal/app/batch"
)

// A cleaned one-bit scan has tones if black and white would misrepresent enough of its tiles. A lifted
// ruling leaves only stray grays along the lines, and a descreened picture, even a small one, whole tiles of them.
const (
	toneTile   = 16
	toneError  = 0.08  // of a tile's mean
	tonedShare = 0.002 // of the tiles
)

// roundInto makes the picture of a one-bit scan black and white again, unless it has tones, and moves the difference into the texture.
func roundInto(picture, texture *imgio.Image) {
	if !picture.IsBilevel() {
		return
	}
	columns := (picture.Width + toneTile - 1) / toneTile
	sums := make([]float32, columns*((picture.Height+toneTile-1)/toneTile))
	for i, v := range picture.Pix {
		if v == v {
			sums[i/picture.Width/toneTile*columns+i%picture.Width/toneTile] += v - batch.BlackOrWhite(v)
		}
	}
	toned := 0
	for _, e := range sums {
		if max(e, -e) > toneError*toneTile*toneTile {
			toned++
		}
	}
	if toned > 1 && float64(toned) > tonedShare*float64(len(sums)) {
		return
	}
	for i, v := range picture.Pix {
		if v == v {
			picture.Pix[i] = batch.BlackOrWhite(v)
			texture.Pix[i] += v - picture.Pix[i]
		}
	}
}
