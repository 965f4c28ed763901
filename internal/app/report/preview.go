package report

import (
	"image"
	"image/color"
	"math"
	"slices"

	"chilasso/imgio"
)

const (
	// toneSamples is how many samples set the contrast of a float image.
	toneSamples = 10007
	// toneOutliers is the share of them that may clip at either end, so that hot pixels do not darken the rest.
	toneOutliers = 0.002
)

// Tone is the range of values that a preview shows from black to white.
type Tone struct{ Black, White float32 }

// ToneOf returns 0..1 for an image that fills a fair part of that range, and
// otherwise, as for elevations or 12-bit data in 16 bits, the range of its values.
func ToneOf(m *imgio.Image) Tone {
	t := Stretched(m)
	if t.Black > -0.25 && t.White < 1.25 && t.White-t.Black > 0.1 {
		return Tone{0, 1}
	}
	return t
}

// Stretched returns the range of an image's values, less a few outliers.
func Stretched(m *imgio.Image) Tone {
	var values []float32
	for i, n := 0, min(len(m.Pix), toneSamples); i < n; i++ {
		if v := m.Pix[int64(i)*int64(len(m.Pix))/int64(n)]; !math.IsNaN(float64(v)) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	skip := int(toneOutliers * float64(len(values)))
	if len(values) == 0 || values[skip] == values[len(values)-1-skip] {
		return Tone{0, 1}
	}
	return Tone{values[skip], values[len(values)-1-skip]}
}

// Preview shows a whole image in its own tone, with its missing pixels in red.
func Preview(m *imgio.Image) image.Image {
	return ToneOf(m).Preview(m, bounds(m), 1)
}

// Preview shows a region of an image, one pixel for each square of shrink
// pixels a side. Missing pixels are red.
func (t Tone) Preview(m *imgio.Image, region image.Rectangle, shrink int) image.Image {
	view := image.NewNRGBA(image.Rect(0, 0, (region.Dx()+shrink-1)/shrink, (region.Dy()+shrink-1)/shrink))
	for y := range view.Rect.Dy() {
		for x := range view.Rect.Dx() {
			square := image.Rect(x*shrink, y*shrink, (x+1)*shrink, (y+1)*shrink)
			view.SetNRGBA(x, y, t.average(m, square.Add(region.Min).Intersect(region)))
		}
	}
	return view
}

func (t Tone) average(m *imgio.Image, square image.Rectangle) color.NRGBA {
	red := [3]float32{1, 0, 0}
	var rgb [3]uint8
	for c := range rgb {
		var sum float32
		plane := m.Plane(c % m.Channels)
		for y := square.Min.Y; y < square.Max.Y; y++ {
			for _, v := range plane[y*m.Width+square.Min.X : y*m.Width+square.Max.X] {
				if math.IsNaN(float64(v)) {
					sum += red[c]
				} else {
					sum += (v - t.Black) / (t.White - t.Black)
				}
			}
		}
		rgb[c] = toByte(sum / float32(square.Dx()*square.Dy()))
	}
	return color.NRGBA{rgb[0], rgb[1], rgb[2], 255}
}
