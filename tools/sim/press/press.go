// Package press simulates printed pages as they are scanned: offset, newsprint, line and stochastic screens, screentone and
// dithering, with text and line art over and beside them.
package press

import (
	"image"
	"math"

	"chilasso/internal/plane"
	"chilasso/tools/sim/capture"
	"chilasso/tools/sim/scene"
)

// Page is a scan of a printed page, with the truth about it.
type Page struct {
	Scan scene.Picture
	// Truth is the scan as it would be with no screen.
	Truth scene.Picture
	// Screened is one where a screen shows, and zero elsewhere.
	Screened plane.Plane
}

// sheet is a page as it is printed, before the scanner.
type sheet struct {
	dotted, smooth scene.Picture
	screened       plane.Plane
}

// put prints a picture on a region.
func (s sheet) put(d scene.Dice, r run, p scene.Picture, where plane.Plane) {
	if len(s.dotted) == 1 {
		p = p.Grayed()
	}
	dotted, smooth, inked := r.print(d, p, where)
	s.dotted.Blend(where, dotted)
	s.smooth.Blend(where, smooth)
	inked = plane.Blur(inked, r.period)
	scene.Picture{inked}.Map(func(_, _ int, v float32) float32 { return scene.Clamp(150 * v) })
	scene.Picture{s.screened}.Blend(where, scene.Picture{inked})
}

// solid prints in an ink that is not screened.
func (s sheet) solid(cover plane.Plane, colour scene.Colour) {
	s.dotted.Paint(cover, colour)
	s.smooth.Paint(cover, colour)
}

// tint returns a flat or shaded colour.
func tint(d scene.Dice, size image.Point) scene.Picture {
	p := scene.Flat(size, scene.Tinted(d, scene.Pick(d, d.Between(0.1, 0.95), d.Between(0.7, 0.96)), d.Scale(0.03, 0.25)))
	if shade, by := scene.Noise(d, size, d.Scale(20, 100)), float32(d.Scale(0.03, 0.25)); d.Chance(0.4) {
		p.Map(func(_, i int, v float32) float32 { return v + by*shade.Pix[i] })
	}
	return p
}

// artwork returns what is to be printed at a period. Most is no sharper than the screen can show.
func artwork(d scene.Dice, album *scene.Album, size image.Point, period float64) scene.Picture {
	switch sort := d.Float64(); {
	case sort < 0.1:
		return tint(d, size)
	case sort < 0.14:
		return scene.Leaves(d, size)
	}
	p := album.Photo(d, size, scene.Pick(d, 1, 1, d.Scale(1, max(1.1, period/1.5))))
	if low, high := float32(d.Between(-0.05, 0.3)), float32(d.Between(0.8, 1.1)); d.Chance(0.6) {
		p.Map(func(_, _ int, v float32) float32 { return low + (high-low)*v })
	}
	return p
}

// comic prints tones between drawn outlines.
func (s sheet) comic(d scene.Dice, r run) {
	size := s.dotted.Size()
	for range d.Count(1, 4) {
		where := scene.Region(d, size)
		if d.Chance(0.5) {
			where = plane.Product(where, scene.Region(d, size))
		}
		if s.put(d, r, tint(d, size), where); d.Chance(0.7) {
			rim := plane.Blur(where, d.Scale(0.7, 2))
			scene.Picture{rim}.Map(func(_, _ int, v float32) float32 { return scene.Clamp(12*v*(1-v) - 1) })
			s.solid(rim, scene.Gray(0))
		}
		if d.Chance(0.3) {
			r = anyRun(d, r.period*d.Scale(0.7, 1.2))
		}
	}
	k := scene.NewInk(size)
	for range d.Count(1, 3) {
		k.Sketch(d)
	}
	if s.solid(k.Plane, scene.Gray(0)); d.Chance(0.6) { // lettering, perhaps with a white rim
		k = scene.NewInk(size)
		k.Text(d, max(7, r.period*d.Scale(3, 10)))
		letters := plane.Product(k.Plane, scene.Region(d, size))
		if rim := plane.Blur(letters, 1.5); d.Chance(0.5) {
			scene.Picture{rim}.Map(func(_, _ int, v float32) float32 { return scene.Clamp(12 * v) })
			s.solid(rim, scene.Gray(1))
		}
		s.solid(letters, scene.Gray(0))
	}
}

// compose lays out a page.
func (s sheet) compose(d scene.Dice, album *scene.Album, period float64) {
	size, r, layout := s.dotted.Size(), anyRun(d, period), d.Float64()
	where, text := plane.Filled(size.X, size.Y, 1), scene.NewInk(size)
	if layout < 0.12 || layout < 0.25 && period < 3.5 {
		s.comic(d, r)
		return
	}
	if layout < 0.42 { // a picture beside text, or beside another
		where = scene.Region(d, size)
		if beside := plane.Minus(plane.Filled(size.X, size.Y, 1), where); d.Chance(0.2) {
			s.put(d, anyRun(d, period*d.Scale(0.6, 1.1)), artwork(d, album, size, period), beside)
		} else {
			text.Text(d, d.Scale(8, 60))
			s.solid(text.Plane, scene.InkColour(d))
		}
	}
	if s.put(d, r, artwork(d, album, size, period), where); layout > 0.8 {
		if text = scene.NewInk(size); d.Chance(0.7) {
			text.Text(d, max(8, period*d.Scale(3, 20)))
		} else {
			text.Sketch(d)
		}
		s.solid(plane.Product(text.Plane, scene.Region(d, size)), scene.Pick(d, scene.Gray(0.05), scene.Gray(0.05), scene.Gray(1), scene.InkColour(d)))
	}
}

// Proof returns a sharp photograph from a good press under a flat scanner, where detail finer than the screen survives.
func Proof(d scene.Dice, album *scene.Album, size image.Point, period float64) Page {
	p, r := album.Photo(d, size, scene.Pick(d, 0.5, 1)), anyRun(d, period)
	if d.Chance(0.6) {
		p = p.Grayed()
	}
	r.even, r.ragged = true, min(r.ragged, 0.06)
	everywhere := plane.Filled(size.X, size.Y, 1)
	dotted, smooth, _ := r.print(d, p, everywhere)
	device := capture.Device{Blur: d.Between(0.35, 0.85), Gamma: 1, Low: float32(d.Between(0, 0.1)), High: float32(d.Between(0.85, 1)), Noise: d.Scale(0.001, 0.008)}
	return Page{device.Store(d, device.Optics(dotted)), device.Optics(smooth), everywhere}
}

// Print returns a page whose screens have about a period, in pixels.
func Print(d scene.Dice, album *scene.Album, size image.Point, period float64) Page {
	channels := scene.Pick(d, 1, 3)
	s := sheet{scene.Flat(size, scene.Gray(1))[:channels], scene.Flat(size, scene.Gray(1))[:channels], plane.Filled(size.X, size.Y, 0)}
	s.compose(d, album, period)
	if paper := scene.Paper(d, size); d.Chance(0.6) {
		for _, p := range []scene.Picture{s.dotted, s.smooth} {
			p.Map(func(c, i int, v float32) float32 { return v * paper[c].Pix[i] })
		}
	}
	if d.Chance(0.25) { // the fibres of newsprint take the ink unevenly
		fibres, by := scene.Noise(d, size, max(0.55, period*d.Scale(0.1, 0.25))), float32(d.Scale(0.02, 0.1))
		s.dotted.Map(func(_, i int, v float32) float32 { return v + by*fibres.Pix[i]*s.screened.Pix[i]*scene.Clamp(1.15-v) })
	}
	device := capture.Any(d, scene.Pick(d, 0.14, 0.2)*period)
	if d.Chance(0.3) || period < 4 && d.Chance(0.3) { // the lens barely resolves the screen
		device.Blur, device.Noise = period*d.Between(0.2, 0.39), min(device.Noise, 0.008)
	}
	if channels == 1 && d.Chance(0.25) {
		device.Threshold, device.Noise = float32(d.Between(0.3, 0.7)), d.Scale(0.01, 0.1)
	} else if d.Chance(0.15) {
		device = capture.Device{Blur: d.Between(0.2, 0.8), Gamma: 1, High: 1, Noise: d.Scale(0.001, 0.008)}
	}
	sharp, truth := device.Optics(s.dotted), device.Optics(s.smooth)
	page := Page{device.Store(d, sharp), truth, s.screened}
	if !device.Linear() {
		page.matchTones()
	}
	if !page.shows(sharp, device, period) {
		clear(page.Screened.Pix)
	}
	page.Truth.Map(func(c, i int, v float32) float32 { return v + (1-page.Screened.Pix[i])*(page.Scan[c].Pix[i]-v) })
	return page
}

// shows reports whether the screen came through the lens and stands above the noise.
func (p Page) shows(sharp scene.Picture, device capture.Device, period float64) bool {
	if device.Threshold > 0 {
		sharp = p.Scan
	}
	left := plane.Minus(sharp.Grayed()[0], p.Truth.Grayed()[0])
	left = plane.Product(plane.Minus(left, plane.Blur(left, max(2, period))), p.Screened)
	return math.Sqrt(float64(plane.MeanSquare(left.Pix)/(plane.Mean(p.Screened.Pix)+1e-6))) > 0.003+0.5*device.Noise
}

// matchTones gives each tone of the truth the mean that the scan has there, since a curve or a threshold shifts the tone of dots.
func (p Page) matchTones() {
	const knots, prior = 12, 30
	for range 2 {
		for c, truth := range p.Truth {
			var sums, weights [knots + 2]float32
			split := func(i int) (int, float32) {
				at := scene.Clamp(truth.Pix[i]) * knots
				return int(at), at - float32(int(at))
			}
			for i, w := range p.Screened.Pix {
				k, share := split(i)
				miss := p.Scan[c].Pix[i] - truth.Pix[i]
				sums[k], weights[k] = sums[k]+w*(1-share)*miss, weights[k]+w*(1-share)
				sums[k+1], weights[k+1] = sums[k+1]+w*share*miss, weights[k+1]+w*share
			}
			for i := range truth.Pix {
				k, share := split(i)
				truth.Pix[i] = scene.Clamp(truth.Pix[i] + (1-share)*sums[k]/(weights[k]+prior) + share*sums[k+1]/(weights[k+1]+prior))
			}
		}
	}
}
