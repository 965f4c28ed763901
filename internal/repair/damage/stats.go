package damage

import (
	"math"
	"slices"

	"chilasso/internal/plane"
)

// sampleSize values stand for an image of any size.
const sampleSize = 1 << 15

// sampleStep returns the step that takes about sampleSize of n values. It is odd
// so as not to keep to a few columns of an image of a round width.
func sampleStep(n int) int { return n/sampleSize | 1 }

// sampled returns some of the finite values, in order of size.
func sampled(values []float32) (some []float32) {
	for i := 0; i < len(values); i += sampleStep(len(values)) {
		if 0*values[i] == 0 {
			some = append(some, values[i])
		}
	}
	slices.Sort(some)
	return some
}

func median(sorted []float32) float32 { return quantile(sorted, 0.5) }

// quantile returns the value that a share, under 1, of sorted values lie below.
func quantile(sorted []float32, share float64) float32 {
	if len(sorted) == 0 {
		return plane.NaN
	}
	return sorted[int(share*float64(len(sorted)))]
}

// spreadOf returns the standard deviation of sorted values, from the lower half
// alone: in densities, all the dust is in the upper one.
func spreadOf(sorted []float32) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	const oneSpreadBelow = 0.1587 // of a Gaussian's values
	return float64(median(sorted) - sorted[int(oneSpreadBelow*float64(len(sorted)))])
}
