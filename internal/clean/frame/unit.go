package frame

import (
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// Middle returns the middle of an image, at most so many pixels each way.
func Middle(m *imgio.Image, side int) *imgio.Image {
	size := image.Pt(min(m.Width, side), min(m.Height, side))
	return plane.Window(m, image.Rectangle{Max: size}.Add(image.Pt(m.Width, m.Height).Sub(size).Div(2)))
}

// Floats returns a plane as an image that shares its pixels.
func Floats(p plane.Plane) *imgio.Image {
	m := plane.Images([]plane.Plane{p})[0]
	m.SetDepth(imgio.Float32)
	return m
}

// UnitOf returns about the range of a scan's values.
func UnitOf(scan *imgio.Image) float64 {
	const some = 20_000
	var values []float32
	for i := range min(some, len(scan.Pix)) {
		at := float64(i) * math.Phi
		if v := scan.Pix[int((at-math.Floor(at))*float64(len(scan.Pix)))]; 0*v == 0 {
			values = append(values, v)
		}
	}
	if slices.Sort(values); len(values) == 0 {
		return 1
	}
	last := len(values) - 1
	span := float64(values[last-last/500]) - float64(values[last/500])
	if !scan.IsFloat() { // rounding must stay below the quietest noise
		return max(span, 0.25/NoiseFloor/math.Exp2(float64(scan.Bits())))
	}
	if span = max(span, (float64(values[last])-float64(values[0]))/100); span < 1e-30 {
		return 1
	}
	return span
}
