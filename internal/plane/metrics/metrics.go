// Package metrics scores an estimate of an image against the truth.
//
// Images are planes of width*height samples, row by row, one plane after
// another. A sample that is NaN in either image is left out of every score,
// and a score with nothing left to go on is NaN.
package metrics

import "math"

// MSE returns the mean squared difference.
func MSE(estimate, truth []float32) float64 {
	return meanOver(estimate, truth, func(d float64) float64 { return d * d })
}

// Offset returns the mean of estimate minus truth.
func Offset(estimate, truth []float32) float64 {
	return meanOver(estimate, truth, func(d float64) float64 { return d })
}

// PSNR returns the peak signal-to-noise ratio in dB for samples that span a
// range of peak. It is +Inf for equal images.
func PSNR(estimate, truth []float32, peak float64) float64 {
	return decibels(MSE(estimate, truth), peak)
}

// LayerPSNR is PSNR after removing one constant offset, because a mixture
// does not determine how its brightness is shared among its layers.
func LayerPSNR(estimate, truth []float32, peak float64) float64 {
	offset := Offset(estimate, truth)
	return decibels(meanOver(estimate, truth, func(d float64) float64 { return (d - offset) * (d - offset) }), peak)
}

func decibels(mse, peak float64) float64 { return 10 * math.Log10(peak*peak/mse) }

func meanOver(estimate, truth []float32, f func(difference float64) float64) float64 {
	var sum, n float64
	for i, t := range truth {
		if d := float64(estimate[i]) - float64(t); !math.IsNaN(d) {
			sum += f(d)
			n++
		}
	}
	return sum / n
}

// RemoveOffset shifts the estimate to the mean of the truth.
func RemoveOffset(estimate, truth []float32) {
	offset := float32(Offset(estimate, truth))
	for i := range estimate {
		estimate[i] -= offset
	}
}

// Peak guesses the range from black to white of float samples: 1 if they look
// like a picture in 0..1, and otherwise the range that they span.
func Peak(truth []float32) float64 {
	const overshoot, leastSpan = 0.25, 0.01 // of a picture in 0..1
	low, high := math.Inf(1), math.Inf(-1)
	for _, t := range truth {
		if v := float64(t); !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if high <= low || low >= -overshoot && high <= 1+overshoot && high-low >= leastSpan {
		return 1
	}
	return high - low
}

// Variance returns the mean squared deviation of the samples from their mean.
func Variance(samples []float32) float64 {
	var n, mean, squares float64
	for _, s := range samples {
		if v := float64(s); !math.IsNaN(v) {
			n++
			step := v - mean
			mean += step / n
			squares += step * (v - mean)
		}
	}
	return squares / n
}
