package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCutKnownAnswers(t *testing.T) {
	eachLevel(t, func(t *testing.T, _ *rand.Rand) {
		for _, c := range []struct {
			oneSided     bool
			z, t         []float32
			norm, square float32
			excess       Excess
		}{
			{false, []float32{1, -1.5, 0}, []float32{-1, 2, -1}, 4, 13, Excess{13, 8, 5, 35, 3}},
			{true, []float32{1, 0, 0}, []float32{-1, 5, -1}, 1, 4, Excess{4, 2, 1, 35, 3}},
		} {
			cut := Cut{[]float32{1, 2, 4}, []float32{1, 0.5, 0.25}, 1, c.oneSided}
			row, z := View([]float32{1, -1, 1}, 1, 3), NewMat(1, 3)
			sums, excess := make([]float32, 2), make([]Excess, 1)
			Step(row, View([]float32{1, -2, 0}, 1, 3), 2, cut, sums[:1])
			Overshoot(excess, row, cut)
			Shrink(z, row, cut, []float32{0.5}, sums[1:], -1, 2)
			if !slices.Equal(z.Data, c.z) || !slices.Equal(row.Data, c.t) ||
				!slices.Equal(sums, []float32{c.square, c.norm}) || excess[0] != c.excess {
				t.Errorf("got %v %v %v %v, want %v", z.Data, row.Data, sums, excess, c)
			}
		}
	})
}

func TestCutMatchesTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for i, n := range sizes {
			const rows = 3
			cut := Cut{fenced(t, rng, 1, n).Row(0), fenced(t, rng, 1, n).Row(0), 0.5, i%2 == 0}
			for j := range n {
				cut.Weights[j] = 0.5 + rng.Float32()
				cut.Inverses[j] = 1 / cut.Weights[j]
			}
			start, c, gains := fenced(t, rng, rows, n), fenced(t, rng, rows, n), []float32{0.5, 0, 1}
			run := func(l level) []Mat {
				state, z, sums := fenced(t, rng, rows, n), fenced(t, rng, rows, n), fenced(t, rng, 2, rows)
				Copy(state, start)
				l.step(state, c, 0.7, cut, sums.Row(0))
				l.shrink(z, state, cut, gains, sums.Row(1), -0.8, 1.8)
				excess, fields := make([]Excess, rows), NewMat(rows, 5)
				l.overshoot(excess, c, cut)
				for i, e := range excess {
					copy(fields.Row(i), []float32{e.EE, e.EW, e.WW, e.CC, e.Peak})
				}
				return []Mat{state, z, sums, fields}
			}
			got, want := run(active), run(levelGo)
			for i, name := range []string{"T", "Z", "sums", "excess"} {
				near(t, name, got[i], dense(want[i]))
			}
		}
	})
}
