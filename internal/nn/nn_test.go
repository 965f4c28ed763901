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
	n := &Net{Layers: []Layer{newLayer(Square, 3, 5, NoSkip, false)}}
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
	n := UNet(3, 2)
	n.Randomize(random)
	var p Pass
	var slope Tensor
	noise(&p.Input, 24, 16, 3, random)
	noise(&slope, 24, 16, 2, random)
	loss := func() float64 { return float64(kernel.Dot(n.Record(&p).data, slope.data)) }
	loss()
	g := n.NewGradient()
	g.Add(&p, &slope)
	gradients := append(Parameters(&g.Net), g.ByInput(&p).data)
	p.gradients[0].clearFrame()
	for i, values := range append(Parameters(n), p.Input.data) {
		const step = 1e-3
		along := gradients[i]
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
	n, back := UNet(3, 2), UNet(3, 2)
	n.Randomize(rand.New(rand.NewPCG(3, 3)))
	if err := Decode(Encode(n), back); err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(Parameters(back)...)
	for i, want := range slices.Concat(Parameters(n)...) {
		if math.Abs(float64(got[i]-want)) > math.Abs(float64(want))/256 {
			t.Fatalf("parameter %d: got %v, want %v", i, got[i], want)
		}
	}
	if Decode(Encode(n)[2:], back) == nil {
		t.Error("short weights were accepted")
	}
}

func TestRecycledBuffersChangeNothing(t *testing.T) {
	random, n := rand.New(rand.NewPCG(4, 4)), UNet(3, 2)
	n.Randomize(random)
	var p Pass
	noise(&p.Input, 40, 24, 3, random)
	if want := slices.Clone(n.Record(&p).data); !slices.Equal(n.Forward(&p).data, want) {
		t.Error("Forward and Record differ")
	}
}

func BenchmarkSquareLayers(b *testing.B) {
	const side, channels, layers = 96, 48, 4
	n := New(channels)
	n.Add(Square, channels, NoSkip, true)
	n.AddResidual(layers - 1)
	n.Randomize(rand.New(rand.NewPCG(5, 5)))
	var p Pass
	noise(&p.Input, side, side, channels, rand.New(rand.NewPCG(5, 5)))
	for b.Loop() {
		n.Forward(&p)
	}
	b.ReportMetric(2*9*side*side*channels*channels*layers*float64(b.N)/1e9/b.Elapsed().Seconds(), "direct-GFLOP/s")
}
