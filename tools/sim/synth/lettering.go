package synth

import (
	"image"
	"math/cmplx"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goitalic"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

const (
	letters       = "eeettaaooiinnsshrdlcumwfgypbvkjxqz      .,,:-'!ABCDEFGHIJKLMNOPRSTUVWXYZ0123456789"
	pageSide      = 480
	letterSize    = 20
	letterLeading = 26
)

// pages are sheets of random print, one for each font.
var pages = sync.OnceValue(func() (all []patches.Plane) {
	for n, file := range [][]byte{goregular.TTF, gobold.TTF, goitalic.TTF, gomono.TTF} {
		parsed, err := opentype.Parse(file)
		if err != nil {
			panic(err) // the fonts are compiled in
		}
		typeface, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: letterSize, DPI: 72})
		if err != nil {
			panic(err)
		}
		sheet, d := image.NewGray(image.Rect(0, 0, pageSide, pageSide)), newDice(uint64(n))
		writer := font.Drawer{Dst: sheet, Src: image.White, Face: typeface}
		for y := letterSize; y < pageSide; y += letterLeading {
			for writer.Dot = fixed.P(0, y); writer.Dot.X < fixed.I(pageSide); {
				writer.DrawString(string(letters[d.IntN(len(letters))]))
			}
		}
		all = append(all, plane.BlurKnown(plane.Component(imgio.FromImage(sheet), 0), 0.4))
	}
	return all
})

// lettering writes a caption, a sign or a page, in print or by hand.
func lettering(m *imgio.Image, d dice) {
	ink, centre, heading := d.sceneColour(0.6), d.place(), d.upright()
	if d.Chance(0.3) {
		ink = gray(float64(d.IntN(2)))
	}
	if d.Chance(0.4) {
		painted(m, d.tinted(unit(1-ink[1]+d.Spread(0.15)), 0.04), d.lens(), func(s stencil) { s.disc(centre, d.Between(40, 130), 1) })
	}
	painted(m, ink, d.Scale(0.15, 0.9), func(s stencil) {
		if d.Chance(0.25) {
			handwriting(s, d, centre, heading)
			return
		}
		page, turn := pages()[d.IntN(len(pages()))], cmplx.Rect(d.Scale(0.4, 2.4), heading)
		lines, reach := d.Count(1, 8), d.Scale(35, 220)
		top := float64(letterLeading * (3 + d.IntN(5)))
		origin := complex(d.Between(200, 280), top+float64(lines*letterLeading)/2)
		for i := range s.Pix {
			offset := turn * (complex(float64(i%Side), float64(i/Side)) - centre)
			if p := origin + offset; imag(p) > top && imag(p) < top+float64(lines*letterLeading) && max(real(offset), -real(offset)) < reach {
				s.Pix[i] = plane.Bilinear(page, float32(real(p)), float32(imag(p)))
			}
		}
	})
}

// handwriting draws lines of loops.
func handwriting(s stencil, d dice, centre complex128, heading float64) {
	right, width, slant := cmplx.Rect(d.Scale(2.5, 8), heading), d.Scale(0.8, 2.4), d.Between(0, 0.6)
	for line := range d.Count(1, 4) {
		x, y, tall, lift := d.wave(0.45), d.wave(0.4), d.wave(1.3), d.wave(1.5)
		at := func(t float64) complex128 {
			up := y(t) * (0.6 + max(0, tall(t)))
			return centre + right*complex(t+0.5*x(t)-slant*up, up+5*float64(line))
		}
		for t := -16.0; t < 16; t += 0.1 {
			if lift(t) < 1 {
				s.segment(at(t), at(t+0.1), width, 1)
			}
		}
	}
}
