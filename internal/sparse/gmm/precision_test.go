package gmm

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"
)

func TestAFillerAgreesWithASplitter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		dim := rapid.IntRange(2, 70).Draw(t, "dim")
		b := randomBlock(random, dim)
		sum := Sum{
			Terms: []Term{{&b, rapid.SampledFrom([]float32{0.2, 1}).Draw(t, "gain")}}, Shade: float32(math.Inf(1)),
			Noise: rapid.SampledFrom([]float32{0, 0.1}).Draw(t, "noise"),
		}
		if rapid.Bool().Draw(t, "variances") {
			sum.Variances = make([]float32, dim)
			sum.Variances[1+random.IntN(dim-1)] = 0.3
		}
		y, missing := normals(random, 1, dim).Data, rapid.SampledFrom([]float64{0, 0.1, 0.6}).Draw(t, "missing")
		for i := range y {
			if y[i] += 5; i > 0 && random.Float64() < missing {
				y[i] = float32(math.NaN())
			}
		}
		s, f, want, got := NewSplitter(dim), NewFiller(dim), make([]float32, dim), make([]float32, dim)
		if seen, known := f.Prepare(NewPrecision(sum.Terms[0], sum.Noise, new(Scratch)), y, sum.Variances), s.Prepare(sum, y); seen != known {
			t.Fatalf("%d entries are known, want %d", seen, known)
		}
		if shade, due := f.Split(got, y), s.Split(want, y); !near(shade, float64(due), 2e-3) {
			t.Fatalf("shade %v, want %v", shade, due)
		}
		for i := range got {
			if !near(got[i], float64(want[i]), 2e-3) {
				t.Fatalf("entry %d is %v, want %v", i, got[i], want[i])
			}
		}
	})
}
