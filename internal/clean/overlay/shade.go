package overlay

import (
	"math"

	"chilasso/internal/plane"
)

// shadeOf returns the spectrum of a picture's slow changes. A model of its slopes takes
// them for far less likely than they are, so the field must hold them too, for a while.
func shadeOf(y Plane) func(vec) float32 {
	const rings, first, step = 12, 0.003, 1.4
	place := func(f vec) float64 { return math.Log(max(1, f.length()/first)) / math.Log(step) }
	y = plane.Clone(y)
	plane.Centre(y.Pix)
	power := periodogram(y, 0.3)
	var values [rings][]float32
	for i, v := range power.Pix {
		if f := frequencyOf(power, i%power.Width, i/power.Width); math.Abs(f.x)+math.Abs(f.y) < 0.3 && place(f) < rings {
			values[int(place(f))] = append(values[int(place(f))], v)
		}
	}
	var levels [rings + 1]float32
	for k := rings - 1; k >= 0; k-- {
		levels[k] = max(levels[k+1], quantile(values[k], 0.5))
	}
	const share, cut = 0.2, 0.02 // of the measured power, up to so many cycles a pixel
	return func(f vec) float32 {
		if math.Abs(f.x)+math.Abs(f.y) > 0.3 {
			return 0
		}
		return levels[min(rings, int(place(f)))] * float32(share*math.Exp(-f.dot(f)/(cut*cut)))
	}
}
