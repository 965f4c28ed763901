package identify

import (
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// localLevels estimates each fitted source's power in each window, relative to
// its mean, with the standard error that the estimate has where the source is absent.
func (j *textureJudge) localLevels(fit *spectrumFit) (levels, errors kernel.Mat) {
	n, windows := len(fit.sources), j.observed.windows
	levels, errors = kernel.NewMat(n, windows.Rows), kernel.NewMat(n, windows.Rows)
	for w := range windows.Rows {
		power, floor := j.observed.power(w, w+1)
		level, deviation := windowLevels(pick(power, j.bins), floor, fit)
		for k := range n {
			levels.Row(k)[w], errors.Row(k)[w] = level[k], deviation[k]
		}
	}
	return levels, errors
}

// windowLevels fits one periodogram by least squares, weighted by the spectrum of the last round.
func windowLevels(power []float32, floor float32, fit *spectrumFit) (levels, deviations []float32) {
	const rounds, faintest = 3, 0.05
	n := len(fit.sources)
	jacobian, root, excess := kernel.NewMat(n, len(power)), make([]float32, len(power)), make([]float32, len(power))
	gram := kernel.NewMat(n, n)
	levels, deviations = make([]float32, n), make([]float32, n)
	for k := range levels {
		levels[k] = 1
	}
	var factor kernel.Mat
	for range rounds {
		clear(root)
		for k, level := range levels {
			kernel.Axpy(root, max(level, faintest), fit.parts.Row(k))
		}
		for b := range root {
			root[b] = 1 / (root[b] + floor)
			excess[b] = (power[b] - floor) * root[b]
		}
		jacobian.Clear()
		for k := range n {
			kernel.AddProduct(jacobian.Row(k), fit.parts.Row(k), root)
			levels[k] = kernel.Dot(jacobian.Row(k), excess)
			for l := range k + 1 {
				gram.Row(l)[k] = kernel.Dot(jacobian.Row(k), jacobian.Row(l))
			}
		}
		factor = factored(gram)
		solve(factor, levels)
	}
	for k := range n {
		deviations[k] = plane.Sqrt(inverseDiagonal(factor, k) / plane.Mean(fit.facts))
	}
	return levels, deviations
}
