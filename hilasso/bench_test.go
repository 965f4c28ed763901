package hilasso_test

import (
	"slices"
	"testing"

	"chilasso/hilasso"
)

// smooth generates a problem the size of 12x12 image patches, and blurs it so
// that the atoms are as coherent as learned ones.
func smooth(signals, groups int) instance {
	in := generate(1, signals, 144, slices.Repeat([]int{256}, groups))
	for _, values := range [][]float32{in.atoms, in.signals} {
		for row := range slices.Chunk(values, in.length) {
			for k := 1; k < len(row); k++ {
				row[k] = 0.9*row[k-1] + 0.44*row[k]
			}
		}
	}
	return in
}

func BenchmarkSolve(b *testing.B) {
	batch := hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.05, Lambda2: 1, NonNegative: true, FixedNorms: []float64{10, 10}}
	masked := smooth(384, 2)
	masked.mask(0.5)
	for _, c := range []struct {
		name string
		in   instance
		hilasso.Settings
	}{
		{"chilasso", smooth(2000, 8), hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.05, Lambda2: 3}},
		{"small", smooth(96, 4), hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.05, Lambda2: 0.7}},
		{"small-sparsa", smooth(96, 4), hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.05, Lambda2: 0.7, Solver: hilasso.SpaRSA}},
		{"lasso", smooth(384, 8), hilasso.Settings{Method: hilasso.Lasso, Lambda1: 0.05}},
		{"batch", smooth(384, 2), batch},
		{"batch-masked", masked, batch},
	} {
		b.Run(c.name, func(b *testing.B) {
			var r *hilasso.Result
			for c.Tol = 0.01; b.Loop(); {
				r = c.in.solve(b, c.Settings)
			}
			b.ReportMetric(float64(r.Iterations), "iterations")
		})
	}
}
