package plane

import (
	"cmp"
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
	if copy(some, values) < len(values) {
		for i := range some { // golden steps fall in with no period
			at := float64(i) * math.Phi
			some[i] = values[int((at-math.Floor(at))*float64(len(values)))]
		}
	}
	return nth(some, min(len(some)-1, int(share*float64(len(some)))))
}

// nth returns the value that sorting would put at index n, by Hoare's selection. It reorders the values.
func nth(values []float32, n int) float32 {
	for lo, hi := 0, len(values)-1; lo < hi; {
		pivot, i, j := values[(lo+hi)/2], lo, hi
		for i <= j {
			for cmp.Less(values[i], pivot) {
				i++
			}
			for cmp.Less(pivot, values[j]) {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if n <= j {
			hi = j
		} else if lo = i; n < i {
			break
		}
	}
	return values[n]
}

// Median returns the exact median of the values, or NaN if there are none.
func Median(values []float32) float32 {
	if len(values) == 0 {
		return NaN
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
