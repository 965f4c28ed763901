package spectrum

import (
	"math"
	"slices"

	"chilasso/internal/plane"
)

// Reach is how far a peak may lie from where a lattice puts it.
func (sp *Spectrum) Reach(f Vec) float64 { return 1.5*sp.Bin + 0.012*f.Length() }

// StrongestRidge returns the direction in which the spectrum stands highest, and the mean logarithm of its height.
func (sp *Spectrum) StrongestRidge() (across Vec, height float64) {
	ratio, steps := sp.Ratios[0], 2*int(2/sp.Bin)
	heights := make([]float64, steps)
	direction := func(i float64) Vec {
		sin, cos := math.Sincos(math.Pi * i / float64(steps))
		return Vec{cos, sin}
	}
	for i := range heights {
		d, n := direction(float64(i)), 0.0
		for f := 0.04; f < 0.35; f, n = f+2*sp.Bin, n+1 {
			heights[i] += math.Log(float64(BinAt(ratio, d.Times(f))) + 0.3)
		}
		heights[i] /= n
	}
	top := slices.Index(heights, slices.Max(heights))
	var moment, total float64
	for k := -steps / 100; k <= steps/100; k++ {
		w := max(0, heights[plane.Wrap(top+k, steps)]-0.7*heights[top])
		moment, total = moment+w*float64(k), total+w
	}
	return direction(float64(top) + moment/(total+1e-9)), heights[top]
}
