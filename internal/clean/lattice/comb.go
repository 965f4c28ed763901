package lattice

import (
	"math"

	"chilasso/internal/clean/spectrum"
)

const (
	// shortestComb is the period from which the peaks of thin lines may be too close and low to be found one by one.
	shortestComb = 24
	// combReach is the highest frequency at which a comb is compared with its gaps.
	combReach = 0.22
	// combContrast is the contrast that makes a comb.
	combContrast = 2.4
)

// Comb returns the lattice of widely ruled lines that lie along the strongest ridge, if there are any.
func Comb(sp *spectrum.Spectrum) (l Lattice, found bool) {
	across, _ := sp.StrongestRidge()
	best := combContrast
	for f := sp.Lowest; f < 1.0/shortestComb; f += 0.2 * sp.Bin * f / combReach {
		if contrast := contrast(sp, across.Times(f)); contrast > best {
			best, l.A, found = contrast, across.Times(f), true
		}
	}
	if !found {
		return l, false
	}
	if contrast(sp, l.A.Turned()) > combContrast/2 {
		l.B = l.A.Turned()
	}
	return Tuned(sp, l), true
}

// contrast adds up the logarithm of the spectrum at the multiples of a frequency over that halfway
// between them, and divides by the root of their number, so that chance gives any comb the same.
func contrast(sp *spectrum.Spectrum, f spectrum.Vec) float64 {
	at := func(k float64) float64 { return math.Log(float64(spectrum.BinAt(sp.Ratio, f.Times(k))) + 1) }
	var sum, n float64
	for k := 2.0; k*f.Length() < combReach; k++ {
		sum, n = sum+at(k)-(at(k-0.5)+at(k+0.5))/2, n+1
	}
	return sum / math.Sqrt(max(n, 1))
}
