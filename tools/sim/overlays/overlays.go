// Package overlays simulates the files that people bring: about half have a screen, a pattern, ruling, stripes, grain
// or moire, and the others are clean pictures of every sort, many of which look as if they had one.
package overlays

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/internal/clean/classify"
	"chilasso/internal/plane"
	"chilasso/tools/sim/capture"
	"chilasso/tools/sim/press"
	"chilasso/tools/sim/scene"
)

// Scan is a file with the truth about it.
type Scan struct {
	scene.Picture
	Has [classify.Classes]bool
	// Screened is one where a screen shows, and Period is that screen's, in pixels.
	Screened plane.Plane
	Period   float64
}

// New returns a scan of some size.
func New(d scene.Dice, album *scene.Album, size image.Point) Scan {
	var s Scan
	if sort := d.Float64(); sort < 0.17 {
		s = printed(d, album, size)
	} else {
		s = recorded(d, album, size)
	}
	if d.Chance(0.5) && (s.Has[classify.Stripes] || d.Chance(0.3)) {
		if s.Picture = s.Each(plane.Transposed); s.Screened.Pix != nil {
			s.Screened = plane.Transposed(s.Screened)
		}
	}
	if d.Chance(0.1) {
		s.addBorder(d)
	}
	return s
}

func printed(d scene.Dice, album *scene.Album, size image.Point) Scan {
	period := scene.Pick(d, d.Scale(1.5, 3.5), d.Scale(2, 4.5), d.Scale(2, 7), d.Scale(3, 13), d.Scale(8, max(14, min(36, float64(size.X)/10))))
	page := press.Print(d, album, size, period)
	s := Scan{Picture: page.Scan, Screened: page.Screened, Period: period}
	if s.Has[classify.Screen] = plane.Mean(s.Screened.Pix) > 0.01; len(s.Picture) == 3 && period < 7 && d.Chance(0.2) { // a card with a linen finish
		lay(d, s.Picture, scene.Pick(d, cloth, embossing)(d, size), d.Scale(0.03, 0.09))
		s.Has[classify.Pattern] = true
	}
	return s
}

// subject is a sort of picture.
type subject = func(scene.Dice, image.Point) scene.Picture

func recorded(d scene.Dice, album *scene.Album, size image.Point) (s Scan) {
	device := capture.Any(d, 1)
	photo := func(d scene.Dice, size image.Point) scene.Picture {
		p := album.Photo(d, size, scene.Pick(d, 0.5, 1, 1, d.Scale(1, 3)))
		if low, span := float32(d.Between(0, 0.2)), float32(d.Between(0.6, 0.85)); d.Chance(0.5) {
			p.Map(func(_, _ int, v float32) float32 { return low + span*v })
		}
		return p
	}
	measured := func(d scene.Dice, size image.Point) scene.Picture {
		device.Noise, device.Blur, device.Grain = d.Scale(0.001, 0.05), 0.3, scene.Pick(d, 0, 0, 0.55)
		return scene.Measurement(d, size)
	}
	onPaper := func(draw ...subject) subject {
		return func(d scene.Dice, size image.Point) scene.Picture {
			return handled(d, album, scene.Pick(d, draw...)(d, size), &device)
		}
	}
	digital := func(d scene.Dice, size image.Point) scene.Picture {
		if d.Chance(0.8) {
			device = capture.Device{Blur: scene.Pick(d, 0.1, 0.1, 0.5), Gamma: 1, High: 1, Quality: scene.Pick(d, 0, 0, device.Quality)}
		}
		return scene.Pick(d, scene.Plot, scene.Plot, scene.Plot, album.Screenshot, album.Screenshot, scene.Table, scene.Score, scene.Barcode)(d, size)
	}
	pick := func(from ...subject) {
		if s.Picture = scene.Pick(d, from...)(d, size); d.Chance(0.35) || device.Threshold > 0 {
			s.Picture = s.Grayed()
		}
	}
	switch sort := d.Float64(); {
	case sort < 0.2:
		pick(photo, photo, photo, photo, photo, photo, photo, measured, album.Building, album.Strands, scene.Leaves)
		patterned(d, s.Picture, device.Noise)
		if s.Has[classify.Pattern] = true; d.Chance(0.06) {
			striped(d, s.Picture, device.Noise)
			s.Has[classify.Stripes] = true
		}
	case sort < 0.29:
		pick(onPaper(ruledPage))
		s.Has[classify.Ruling] = true
	case sort < 0.435:
		pick(measured, measured, measured, measured, photo, photo, photo, scene.Leaves)
		striped(d, s.Picture, device.Noise)
		s.Has[classify.Stripes] = true
	case sort < 0.46:
		pick(measured, photo, scene.Print, scene.Print, scene.Letter)
		loneLines(d, s.Picture, device.Noise)
		s.Has[classify.Stripes] = true
	case sort < 0.53:
		pick(photo)
		lay(d, s.Picture, grain(d, size), d.Scale(0.03, 0.09))
		s.Has[classify.Grain] = true
	case sort < 0.55:
		if s.Picture = scene.Pick(d, photo, photo, scene.Leaves, album.Screenshot)(d, size); len(s.Picture) == 3 {
			moire(d, s.Picture)
			s.Has[classify.Moire] = true
		}
	default:
		documents := onPaper(scene.Print, scene.Print, scene.Print, scene.Letter, scene.Drawing, scene.Drawing, scene.Table, scene.Table, scene.Table, scene.Score, scene.Score, scene.Barcode)
		pick(photo, photo, photo, photo, photo, album.Building, album.Building, album.Building, album.Strands, scene.Leaves, measured, measured, measured, documents, documents, documents, documents, digital, digital)
	}
	s.Picture = device.Store(d, device.Optics(s.Picture))
	if zoom := d.Scale(1.1, 2.2); d.Chance(0.1) && device.Threshold == 0 { // enlarged afterwards, with its noise and its blocks
		s.Picture = s.Each(func(p plane.Plane) plane.Plane {
			return warped(p, func(z complex128) complex128 { return z / complex(zoom, 0) })
		})
	}
	return s
}

func warped(p plane.Plane, from func(complex128) complex128) plane.Plane {
	return scene.Draw(image.Pt(p.Width, p.Height), func(z complex128) float64 {
		z = from(z)
		return float64(plane.Bilinear(p, float32(real(z)), float32(imag(z))))
	})
}

// handled returns a page as it may lie before a camera, or sets the device to make a one-bit scan of it.
func handled(d scene.Dice, album *scene.Album, p scene.Picture, device *capture.Device) scene.Picture {
	size := p.Size()
	switch way := d.Float64(); {
	case way < 0.25:
		gray := device.Optics(p.Grayed())[0]
		light, dark := plane.Quantile(gray.Pix, 0.8), plane.Quantile(gray.Pix, 0.02)
		if light-dark > 0.3 {
			device.Threshold, device.Noise = dark+(light-dark)*float32(d.Between(0.6, 0.8)), float64(light-dark)*d.Scale(0.02, 0.07)
		}
	case way < 0.55:
		centre, depth, bow := scene.Place(d, size), cmplx.Rect(d.Between(0, 0.2)/float64(size.X), d.Angle()), d.Spread(0.06)/float64(size.X)
		p = p.Each(func(p plane.Plane) plane.Plane {
			return warped(p, func(z complex128) complex128 {
				z -= centre
				return centre + z/complex(1.1+real(z*depth), 0) + complex(0, bow*real(z)*real(z))
			})
		})
		light, dim := scene.Noise(d, size, 150), scene.Tinted(d, d.Between(0.55, 0.95), 0.07)
		if p.Map(func(c, i int, v float32) float32 { return v * dim[c] * (1 + 0.08*light.Pix[i]) }); d.Chance(0.3) {
			edge := float64(size.Y) * d.Between(0.7, 0.95)
			p.Blend(scene.Draw(size, func(z complex128) float64 { return max(0, min(1, imag(z)+0.03*real(z)-edge)) }), album.Photo(d, size, 1))
		}
	}
	return p
}

// addBorder blanks a frame or all but a disc.
func (s Scan) addBorder(d scene.Dice) {
	size := s.Size()
	half, round := complex(float64(size.X)/2, float64(size.Y)/2), d.Chance(0.25)
	across, down := real(half)*scene.Pick(d, 2, d.Between(0.65, 0.99)), imag(half)*scene.Pick(d, 2, d.Between(0.65, 0.99))
	border := scene.Draw(size, func(z complex128) float64 {
		if z -= half; round {
			return max(0, min(1, cmplx.Abs(z)-min(real(half), imag(half))))
		}
		return max(0, min(1, max(math.Abs(real(z))-across, math.Abs(imag(z))-down)))
	})
	if s.Paint(border, scene.Gray(scene.Pick(d, 0, 0, 1, d.Float64()))); s.Screened.Pix != nil {
		scene.Picture{s.Screened}.Paint(border, scene.Gray(0))
	}
}
