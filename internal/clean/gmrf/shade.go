package gmrf

import (
	"math"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// ShadeOf returns the spectrum of a picture's slow changes. A model of its slopes takes
// them for far less likely than they are, so the field must hold them too, for a while.
func ShadeOf(y plane.Plane) func(spectrum.Vec) float32 {
	const rings, first, step = 12, 0.003, 1.4
	place := func(f spectrum.Vec) float64 { return math.Log(max(1, f.Length()/first)) / math.Log(step) }
	y = plane.Clone(y)
	plane.Centre(y.Pix)
	power := spectrum.Periodogram(y, 0.3)
	var values [rings][]float32
	for i, v := range power.Pix {
		if f := spectrum.FrequencyOf(power, i%power.Width, i/power.Width); math.Abs(f.X)+math.Abs(f.Y) < 0.3 && place(f) < rings {
			values[int(place(f))] = append(values[int(place(f))], v)
		}
	}
	var levels [rings + 1]float32
	for k := rings - 1; k >= 0; k-- {
		levels[k] = max(levels[k+1], plane.Quantile(values[k], 0.5))
	}
	const share, cut = 0.2, 0.02 // of the measured power, up to so many cycles a pixel
	return func(f spectrum.Vec) float32 {
		if math.Abs(f.X)+math.Abs(f.Y) > 0.3 {
			return 0
		}
		return levels[min(rings, int(place(f)))] * float32(share*math.Exp(-f.Dot(f)/(cut*cut)))
	}
}
