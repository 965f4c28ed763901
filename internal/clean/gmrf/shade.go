package gmrf

import (
	"math"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
)

// ShadeOf returns the spectrum of a picture's slow changes. A model of its gradients takes
// them for far less likely than they are, so the field must hold them too, for a while.
func ShadeOf(y plane.Plane) func(spectrum.Vec) float32 {
	const rings, first, step = 12, 0.003, 1.4
	place := func(f spectrum.Vec) float64 { return math.Log(max(1, f.Length()/first)) / math.Log(step) }
	y = plane.Clone(y)
	plane.Centre(y.Pix)
	power := spectrum.Periodogram(y, 0.3)
	var values [rings][]float32
	reach := first * math.Pow(step, rings)
	for y := range power.Height {
		for x := 0; math.Abs(fft.Frequency(y, power.Height)) < reach && x < power.Width; x++ {
			if f := spectrum.FrequencyOf(power, x, y); f.Dot(f) < reach*reach {
				ring := min(rings-1, int(place(f)))
				values[ring] = append(values[ring], plane.Row(power, y)[x])
			}
		}
	}
	var levels [rings + 1]float32
	for k := rings - 1; k >= 0; k-- {
		levels[k] = max(levels[k+1], plane.Quantile(values[k], 0.5))
	}
	const share, cut = 0.2, 0.02 // of the measured power, up to so many cycles a pixel
	return func(f spectrum.Vec) float32 {
		if f.Dot(f) > reach*reach {
			return 0
		}
		return levels[min(rings, int(place(f)))] * float32(share*math.Exp(-f.Dot(f)/(cut*cut)))
	}
}
