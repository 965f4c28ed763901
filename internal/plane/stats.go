package plane

import (
	"math"
	"slices"

	"chilasso/patches"
)

// Missing reports whether v marks a missing pixel.
func Missing(v float32) bool { return math.IsNaN(float64(v)) }

// NaN is the value of a missing pixel.
var NaN = float32(math.NaN())

// HasHoles reports whether any of the values is missing.
func HasHoles(values []float32) bool { return slices.ContainsFunc(values, Missing) }

// Stats returns the number, mean and standard deviation of the known pixels.
func Stats(planes ...patches.Plane) (known int, mean, spread float64) {
	var first, sum, squares float64 // sums are taken from the first value, so a constant gives exactly no spread
	for _, p := range planes {
		for _, v := range p.Pix {
			if Missing(v) {
				continue
			}
			if known == 0 {
				first = float64(v)
			}
			d := float64(v) - first
			known, sum, squares = known+1, sum+d, squares+d*d
		}
	}
	if known == 0 {
		return 0, 0, 0
	}
	sum /= float64(known)
	return known, first + sum, math.Sqrt(max(0, squares/float64(known)-sum*sum))
}

// Standardize replaces each pixel by its distance from mean, in units of spread.
func Standardize(p patches.Plane, mean, spread float64) {
	for i, v := range p.Pix {
		p.Pix[i] = float32((float64(v) - mean) / spread)
	}
}

// Clone returns a copy of p.
func Clone(p patches.Plane) patches.Plane {
	p.Pix = slices.Clone(p.Pix)
	return p
}

// Centre subtracts from the values the mean of the known ones, and returns it.
func Centre(values []float32) float32 {
	var sum, known float32
	for _, v := range values {
		if !Missing(v) {
			sum, known = sum+v, known+1
		}
	}
	mean := sum / max(known, 1)
	for i := range values {
		values[i] -= mean
	}
	return mean
}

// ZeroHoles sets the missing values to zero.
func ZeroHoles(values []float32) {
	for i, v := range values {
		if Missing(v) {
			values[i] = 0
		}
	}
}
