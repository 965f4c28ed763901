package separate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/dictlearn"
	"chilasso/imgio"
)

// strokes returns 12x12 images of one bar of ink, upright or lying, at random places.
func strokes(random *rand.Rand, n int, upright bool) (all []*imgio.Image) {
	for range n {
		at, ink := 5.5+random.NormFloat64(), 0.7+0.3*random.Float64()
		all = append(all, mapped(imgio.New(12, 12, 1), func(i int, _ float32) float32 {
			across := i / 12
			if upright {
				across = i % 12
			}
			return float32(ink * max(0, 1-math.Abs(float64(across)-at)/2))
		}))
	}
	return all
}

func TestAlignedSourcesKeepTheirLevelAndRange(t *testing.T) {
	random, model := rand.New(rand.NewPCG(3, 3)), new(dictlearn.Model)
	for _, name := range []string{"upright", "lying"} {
		must(0, model.Add(must(dictlearn.Learn(t.Context(), name, strokes(random, 300, name == "upright"), dictlearn.Settings{Atoms: 16}))))
	}
	upright, sums := strokes(random, 60, true), strokes(random, 60, false)
	for i := range sums {
		sums[i] = sum(sums[i], upright[i])
	}
	r := must(Separate(t.Context(), sums, model, Settings{}))
	if !slices.Equal(names(r.Choice), model.Names()) {
		t.Fatalf("found %+v", r.Choice)
	}
	for i, layers := range r.Layers {
		if d, lowest := furthest(layers[0], upright[i]), slices.Min(layers[0].Pix); d > 0.12 || lowest < -0.02 {
			t.Errorf("image %d is off by %.3f, and goes down to %.3f", i, d, lowest)
		}
	}
}
