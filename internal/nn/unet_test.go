package nn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/internal/sys/kernel"
)

func noise(t *Tensor, width, height, channels int, random *rand.Rand) {
	t.Resize(width, height, channels)
	for y := range height {
		for i := range t.Row(y) {
			t.Row(y)[i] = float32(random.NormFloat64())
		}
	}
}

func TestSquareLayerIsAConvolution(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	n := &Net{Layers: []Layer{newLayer(square, 3, 5, noSkip, false)}}
	n.Randomize(random)
	n.Layers[0].Bias[2] = 0.5
	var p Pass
	noise(&p.Input, 23, 11, 3, random)
	out := n.Forward(&p)
	for y := range 11 {
		for i, got := range out.Row(y) {
			x, c := i/5, i%5
			want := n.Layers[0].Bias[c]
			for k := range 27 {
				if u, v := x+k/3%3-1, y+k/9-1; u >= 0 && u < 23 && v >= 0 && v < 11 {
					want += p.Input.Row(v)[3*u+k%3] * n.Layers[0].Weights.Row(k)[c]
				}
			}
			if math.Abs(float64(got-want)) > 1e-5 {
				t.Fatalf("at (%d, %d) in channel %d: got %v, want %v", x, y, c, got, want)
			}
		}
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	n := New(3, 2)
	n.Randomize(random)
	var p Pass
	var slope Tensor
	noise(&p.Input, 24, 16, 3, random)
	noise(&slope, 24, 16, 2, random)
	loss := func() float64 { return float64(kernel.Dot(n.Forward(&p).data, slope.data)) }
	loss()
	g := n.NewGradient()
	g.Add(&p, &slope)
	for i, values := range n.Parameters() {
		const step = 1e-3
		along := g.Parameters()[i]
		want := math.Sqrt(float64(kernel.Dot(along, along)))
		kernel.Axpy(values, float32(step/want), along)
		above := loss()
		kernel.Axpy(values, float32(-2*step/want), along)
		got := (above - loss()) / (2 * step)
		kernel.Axpy(values, float32(step/want), along)
		if !(math.Abs(got/want-1) < 0.05) {
			t.Errorf("parameters %d: the loss rises by %v along a gradient of length %v", i, got, want)
		}
	}
}

func TestBytesRoundTrip(t *testing.T) {
	n, back := New(3, 2), New(3, 2)
	n.Randomize(rand.New(rand.NewPCG(3, 3)))
	if err := back.SetBytes(n.Bytes()); err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(back.Parameters()...)
	for i, want := range slices.Concat(n.Parameters()...) {
		if math.Abs(float64(got[i]-want)) > math.Abs(float64(want))/256 {
			t.Fatalf("parameter %d: got %v, want %v", i, got[i], want)
		}
	}
	if back.SetBytes(n.Bytes()[2:]) == nil {
		t.Error("short weights were accepted")
	}
}
