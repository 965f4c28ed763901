package identify

import (
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"

	"gonum.org/v1/gonum/mathext"
)

const (
	// spectrumSide is the window for spectra. Larger resolves finer peaks, but leaves fewer windows.
	spectrumSide = 32
	spectrumSize = spectrumSide * spectrumSide
	// regions is the number of parts of a collection that are compared to see how a statistic varies.
	regions = 16
	// overlapLoss is how many half-overlapping windows are worth one independent window.
	overlapLoss = 1.1
	// largestLeak keeps the power finite where almost nothing is known.
	largestLeak = 0.99
	// faintestPower keeps logarithms finite. It is relative to the mean power, near float32's rounding.
	faintestPower = 1e-7
)

// A spectrum is the power of a sample's windows at each frequency, scaled so
// that its mean is the variance. Scattered missing pixels move a share of the
// power, the leak, into a flat floor; other gaps and small images blur it.
type spectrum struct {
	sample    *sample
	windows   kernel.Mat // each window's periodogram
	weights   []float32  // each window's weight in the mean
	scattered float32    // how much of the missing share leaks: 1 for random pixels, near 0 for holes
	lagGain   []float32  // the blur, as a factor on each lag of the autocovariance
	area      float32    // mean share of a window that lies inside its image
}

func measureSpectrum(s *sample, unit float64) *spectrum {
	m := &spectrum{sample: s, windows: kernel.NewMat(len(s.windows), spectrumSize), weights: make([]float32, len(s.windows))}
	f := newDFT(spectrumSide)
	values, weights := make([]float32, spectrumSize), make([]float32, spectrumSize)
	maskPower := make([]float32, spectrumSize)
	for i, w := range s.windows {
		s.cut(values, weights, w, unit)
		m.weights[i] = kernel.Dot(weights, weights)
		f.addPower(m.windows.Row(i), values)
		plane.Scale(m.windows.Row(i), 1/m.weights[i])
		f.addPower(maskPower, weights)
		width, height := s.size(w)
		m.area += float32(width*height) / float32(spectrumSize*len(s.windows))
	}
	plane.Scale(maskPower, 1/plane.Mean(maskPower))
	m.scattered = min(1, plane.Median(maskPower)/(s.missing(s.windows)+1e-6))
	m.lagGain = lagGain(f, maskPower, m.leakIn(s, s.windows))
	return m
}

// lagGain compares the autocorrelation of the masked windows, less the leak, with that of a whole one.
func lagGain(f *dft, maskPower []float32, leak float32) []float32 {
	taper := sineTaper(spectrumSide)
	var whole [spectrumSide]float32
	for lag := range whole {
		for x, v := range taper {
			whole[lag] += v * taper[(x+lag)%spectrumSide] / (spectrumSide / 2)
		}
	}
	gain := f.even(maskPower)
	gain[0] -= leak * spectrumSize
	for i := range gain {
		gain[i] /= spectrumSize * (1 - leak) * whole[i/spectrumSide] * whole[i%spectrumSide]
	}
	return gain
}

// blurred returns how a source with the given power would look through these windows, floor aside.
func (m *spectrum) blurred(power []float32) []float32 {
	f := newDFT(spectrumSide)
	lags := f.even(power)
	for i := range lags {
		lags[i] *= m.lagGain[i] / spectrumSize
	}
	seen := f.even(lags)
	for i := range seen {
		seen[i] = max(seen[i], power[i]/4) // the floor's own scatter must not empty a bin
	}
	return seen
}

// leakIn is the leak in some windows of a sample of the same images, where gaps may be denser or rarer.
func (m *spectrum) leakIn(s *sample, windows []window) float32 {
	return min(m.scattered*s.missing(windows), largestLeak)
}

// power averages the windows from lo to hi-1 and undoes the leak's loss. It
// returns the power, which then is the sources' plus a floor, and that floor.
func (m *spectrum) power(lo, hi int) (power []float32, floor float32) {
	leak := m.leakIn(m.sample, m.sample.windows[lo:hi])
	power = slices.Repeat([]float32{faintestPower}, spectrumSize)
	total := plane.Mean(m.weights[lo:hi]) * float32(hi-lo) * (1 - leak)
	for i := lo; i < hi; i++ {
		kernel.Axpy(power, m.weights[i]/total, m.windows.Row(i))
	}
	return power, leak*plane.Mean(power) + faintestPower
}

// logScatter gives how far the logarithm of a mean of so many periodograms
// falls short on average, and its variance.
func logScatter(windows int) (bias, variance float32) {
	n := max(1, float64(windows)/overlapLoss)
	return float32(math.Log(n) - mathext.Digamma(n)), float32(mathext.Zeta(2, n))
}

// distinctBins lists one of each pair of opposite frequencies, from the given radius up.
func distinctBins(lowest float64) []int {
	var bins []int
	for i := 1; i < spectrumSize; i++ {
		if i <= opposite(i, spectrumSide) && math.Hypot(frequency(i)) >= lowest {
			bins = append(bins, i)
		}
	}
	return bins
}

func pick[T any, Index int | int32](x []T, indices []Index) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = x[index]
	}
	return picked
}
