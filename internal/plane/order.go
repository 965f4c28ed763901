package plane

import (
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
)

// Mean returns the mean of the values, or zero if there are none.
func Mean(values []float32) float32 {
	var sum float64
	for _, v := range values {
		sum += float64(v)
	}
	return float32(sum / float64(max(1, len(values))))
}

// MeanSquare returns the mean of their squares, or zero if there are none.
func MeanSquare(values []float32) float32 {
	return kernel.Dot(values, values) / float32(max(1, len(values)))
}

// Quantile returns the value below which a share of the values lie, judged from a few thousand of them.
func Quantile(values []float32, share float64) float32 {
	const enough = 4001
	if len(values) == 0 {
		return 0
	}
	some := make([]float32, min(len(values), enough))
	for i := range some {
		if some[i] = values[i%len(values)]; len(values) > enough { // golden steps fall in with no period
			some[i] = values[int(math.Mod(float64(i)*math.Phi, 1)*float64(len(values)))]
		}
	}
	slices.Sort(some)
	return some[min(len(some)-1, int(share*float64(len(some))))]
}

// Median returns the exact median of the values, or NaN if there are none.
func Median(values []float32) float32 {
	if len(values) == 0 {
		return NaN
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
