package mixing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane/metrics"
)

func TestGrayIsAddedToEveryChannel(t *testing.T) {
	gray := &imgio.Image{Width: 2, Height: 1, Channels: 1, Pix: []float32{2, 4}}
	color := &imgio.Image{Width: 2, Height: 1, Channels: 3, Pix: []float32{1, 2, 3, 4, 5, 6}}
	got := Sum([]*imgio.Image{gray, color}, []float64{0.5, 2}).Pix
	if want := []float32{3, 6, 7, 10, 11, 14}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNoiseHasTheGivenDeviation(t *testing.T) {
	m := imgio.New(100, 100, 1)
	AddNoise(m, 0.2, rand.New(rand.NewPCG(1, 2)))
	if got := math.Sqrt(metrics.MSE(m.Pix, m.Like().Pix)); math.Abs(got-0.2) > 0.005 {
		t.Errorf("the deviation is %v", got)
	}
}

func TestDropTakesExactlyItsShareFromAllOver(t *testing.T) {
	for _, share := range []float64{0, 0.3, 1} {
		m := imgio.New(100, 100, 3)
		Drop(m, share, rand.New(rand.NewPCG(1, 2)))
		mask, missing := Mask(m)
		upper := metrics.Offset(mask.Pix[:5000], make([]float32, 5000))
		if missing != int(share*10000) || math.Abs(upper-share) > 0.02 {
			t.Errorf("share %v: %d pixels are missing, and %v of the upper half", share, missing, upper)
		}
	}
}
