package overlay

import "math"

const (
	// shortestComb is the period from which the peaks of thin lines may be too close and low to be found one by one.
	shortestComb = 24
	// combReach is the highest frequency at which a comb is compared with its gaps.
	combReach = 0.22
	// combContrast is the contrast that makes a comb.
	combContrast = 2.4
)

// comb returns the lattice of widely ruled lines that lie along the strongest ridge, if there are any.
func (sp *spectrum) comb() (l lattice, found bool) {
	across, _ := sp.strongestRidge()
	best := combContrast
	for f := sp.lowest; f < 1.0/shortestComb; f += 0.2 * sp.bin * f / combReach {
		if contrast := sp.contrast(across.times(f)); contrast > best {
			best, l.a, found = contrast, across.times(f), true
		}
	}
	if !found {
		return l, false
	}
	if sp.contrast(l.a.turned()) > combContrast/2 {
		l.b = l.a.turned()
	}
	return sp.tuned(l), true
}

// contrast adds up the logarithm of the spectrum at the multiples of a frequency over that halfway
// between them, and divides by the root of their number, so that chance gives any comb the same.
func (sp *spectrum) contrast(f vec) float64 {
	at := func(k float64) float64 { return math.Log(float64(binAt(sp.ratio, f.times(k))) + 1) }
	var sum, n float64
	for k := 2.0; k*f.length() < combReach; k++ {
		sum, n = sum+at(k)-(at(k-0.5)+at(k+0.5))/2, n+1
	}
	return sum / math.Sqrt(max(n, 1))
}
