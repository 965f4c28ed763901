package kernel

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestDistancesMatchTheirDefinition(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		const reach = 30
		for _, n := range sizes {
			src, got, want := fenced(t, rng, 1, n+reach), fenced(t, rng, 1, n), mat.NewDense(1, n, nil)
			var template Template
			for range rng.IntN(9) {
				offset, value := rng.IntN(reach+1), rng.Float32()
				template.Add(offset, value)
				for i, v := range src.Row(0)[offset:][:n] {
					want.Set(0, i, want.At(0, i)+float64((v-value)*(v-value)))
				}
			}
			Distances(got.Row(0), src.Row(0), &template)
			near(t, "Distances", got, want)
		}
	})
}

func TestScatterAddsBackWhatGatherTook(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for side := 1; side < 20; side++ {
			image, rows := fenced(t, rng, side+2, side+3), fenced(t, rng, 3, side*side)
			s, before, after := Squares{Side: side, Stride: image.Stride}, dense(image), dense(image)
			taken := mat.NewDense(3, side*side, nil)
			for i, at := range [][2]int{{0, 0}, {2, 3}, {1, 1}} {
				s.Corners = append(s.Corners, int32(at[0]*image.Stride+at[1]))
				for n := range side * side {
					y, x := at[0]+n/side, at[1]+n%side
					taken.Set(i, n, before.At(y, x))
					after.Set(y, x, after.At(y, x)+3*before.At(y, x))
				}
			}
			Gather(rows, image.Data, s)
			near(t, "Gather", rows, taken)
			Scatter(image.Data, s, 3, rows)
			near(t, "Scatter", image, after)
		}
	})
}
