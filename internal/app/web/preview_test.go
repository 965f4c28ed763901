package web

import (
	"image"
	"math"
	"testing"

	"chilasso/imgio"
	"chilasso/samples"
	"chilasso/separate"
)

// halftone is a colour print with a screen for each ink.
func halftone(width, height int) *imgio.Image {
	const period, side = 5.3, 400
	m, leaves := imgio.New(width, height, 3), samples.Leaves(side, side, 3, 1)
	for c, angle := range []float64{15, 75, 45} {
		sin, cos := math.Sincos(angle * math.Pi / 180)
		for i := range m.Plane(c) {
			v := leaves.Plane(c)[i/width%side*side+i%width%side]
			x, y := 2*math.Pi/period*float64(i%width), 2*math.Pi/period*float64(i/width)
			dots := (math.Cos(x*cos+y*sin) + math.Cos(y*cos-x*sin)) / 4
			m.Plane(c)[i] = float32(0.5 + 0.4*math.Tanh(4*(float64(v)-0.5+dots)))
		}
	}
	return m
}

// BenchmarkPreview cleans what a laptop's window shows of a halftone at actual size, and what two moves by a fifth of it add.
func BenchmarkPreview(b *testing.B) {
	r := recipe{Options: &Options{}, document: &document{Image: halftone(2400, 1800)}, edits: firstEdits, analysis: &analysis{advise: func([]string) {}}}
	r.Find = separate.Screen.String()
	window := image.Rect(685, 565, 1715, 1235)
	b.Run("survey", func(b *testing.B) {
		for b.Loop() {
			r.analysis.Overlays, r.analysis.Possible = nil, nil
			if err := r.findOverlays(b.Context(), r.Settings, r.analysis); err != nil {
				b.Fatal(err)
			}
		}
	})
	show := func(b *testing.B, sight image.Rectangle) {
		if r.analysis.part == nil {
			b.Skip("it needs the survey")
		}
		for tile := range tilesIn(sight, r.document.bounds()) {
			if _, err := r.cleaned(b.Context(), tile, sight); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.Run("screenful", func(b *testing.B) {
		for b.Loop() {
			r.cache = newCache(cacheBytes)
			show(b, window)
		}
	})
	b.Run("screenful and two moves", func(b *testing.B) {
		for b.Loop() {
			r.cache = newCache(cacheBytes)
			for moves := range 3 {
				show(b, window.Add(image.Pt(moves*window.Dx()/5, 0)))
			}
		}
	})
}
