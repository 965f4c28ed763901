package ruling

import "math"

// smoothWalk returns the posterior mean of a random walk, given observations and their precisions up to a factor.
// The walk's step is the likeliest of several, so what is steady comes back steady, however noisy its observations.
// Where nothing is known it returns zeros.
func smoothWalk(observed, precision []float32) []float32 {
	n, total := len(observed), 0.0
	for _, h := range precision {
		total += float64(h)
	}
	out := make([]float32, n)
	if !(total > 0) {
		return out
	}
	mean, variance := make([]float64, n), make([]float64, n)
	// filter is Kalman's. It returns the deviance, with the precisions' factor at its likeliest.
	filter := func(step float64) float64 {
		const vague = 1e3
		m, v, squares, logs := 0.0, vague, 1e-30, 0.0
		for i, y := range observed {
			h, miss := float64(precision[i])*float64(n)/total, float64(y)-m
			v += step
			spread := 1 + h*v
			squares, logs = squares+h*miss*miss/spread, logs+math.Log(spread)
			m, v = m+h*v*miss/spread, v/spread
			mean[i], variance[i] = m, v
		}
		return float64(n-1)*math.Log(squares) + logs
	}
	const toll = 1.5 // the deviance that each livelier walk must gain
	best, least := 0.0, math.Inf(1)
	for k, step := range []float64{1e-6, 0.003, 0.03, 0.3, 2} {
		if deviance := filter(step) + toll*float64(k); deviance < least {
			best, least = step, deviance
		}
	}
	filter(best)
	for i := n - 1; i >= 0; i-- {
		if i < n-1 {
			mean[i] += variance[i] / (variance[i] + best) * (mean[i+1] - mean[i])
		}
		out[i] = float32(mean[i])
	}
	return out
}
