package inpaint_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/samples"
	"chilasso/separate"
)

func drawn(width, height, channels int, value func(x, y, c int) float64) *imgio.Image {
	m := imgio.New(width, height, channels)
	for i := range m.Pix {
		m.Pix[i] = float32(value(i%width, i/width%height, i/(width*height)))
	}
	return m
}

func damage(m *imgio.Image, hole func(x, y int) bool) *imgio.Image {
	damaged := m.Clone()
	for i := range m.Width * m.Height {
		if hole(i%m.Width, i/m.Width) {
			for c := range m.Channels {
				damaged.Plane(c)[i] = float32(math.NaN())
			}
		}
	}
	return damaged
}

func scattered(share float64) func(x, y int) bool {
	random := rand.New(rand.NewPCG(1, 1))
	return func(int, int) bool { return random.Float64() < share }
}

// fillError fills the holes, checks that nothing else changed, and returns their root mean square error.
func fillError(t *testing.T, truth *imgio.Image, hole func(x, y int) bool) float64 {
	t.Helper()
	damaged := damage(truth, hole)
	r, err := inpaint.Fill(t.Context(), damaged, nil, separate.Settings{Quality: separate.Fast})
	if err != nil {
		t.Fatal(err)
	}
	var squares, n float64
	for i, v := range r.Image.Pix {
		if math.IsNaN(float64(damaged.Pix[i])) {
			squares, n = squares+math.Pow(float64(v-truth.Pix[i]), 2), n+1
		} else if v != truth.Pix[i] {
			t.Fatalf("known value %d changed from %v to %v", i, truth.Pix[i], v)
		}
	}
	return math.Sqrt(squares / max(n, 1))
}

func TestFillsAreCloseToTheTruth(t *testing.T) {
	edge := func(x, y, c int) float64 {
		return 0.5 + (0.3-0.25*float64(c))*math.Tanh(float64(2*x-y-48)/2)
	}
	square := func(left, top, size int) func(x, y int) bool {
		return func(x, y int) bool { return x >= left && x < left+size && y >= top && y < top+size }
	}
	for _, c := range []struct {
		name  string
		truth *imgio.Image
		hole  func(x, y int) bool
		most  float64
	}{
		{"constant", drawn(40, 40, 3, func(_, _, c int) float64 { return 0.1 + 0.3*float64(c) }), square(0, 0, 30), 1e-6},
		{"nothing missing", samples.Scene(20, 20, 1), scattered(0), 0},
		{"smaller than a patch", drawn(7, 5, 1, func(x, _, _ int) float64 { return float64(x) / 7 }), square(3, 2, 2), 0.02},
		{"one row", drawn(40, 1, 1, func(x, _, _ int) float64 { return float64(x) / 40 }), square(20, 0, 3), 0.02},
		{"stripes", drawn(64, 64, 1, func(x, y, _ int) float64 { return 0.5 + 0.3*math.Sin(float64(x)+0.6*float64(y)) }), scattered(0.6), 0.02},
		{"scene", samples.Scene(96, 96, 1), scattered(0.5), 0.05},
		{"colour edge through a wide hole", drawn(96, 96, 3, edge), square(33, 33, 30), 0.04},
		{"corner", drawn(64, 64, 1, func(_, y, _ int) float64 { return float64(y) / 64 }), square(0, 44, 20), 0.04},
	} {
		got := fillError(t, c.truth, c.hole)
		if t.Logf("%s: %.4f", c.name, got); !(got <= c.most) {
			t.Errorf("%s: error %.4f, want at most %v", c.name, got, c.most)
		}
	}
}

func TestGrayStaysGrayInAColourFile(t *testing.T) {
	gray := samples.Leaves(48, 48, 1, 3)
	damaged := damage(drawn(48, 48, 3, func(x, y, _ int) float64 { return float64(gray.Pix[y*48+x]) }), scattered(0.5))
	r, err := inpaint.Fill(t.Context(), damaged, nil, separate.Settings{Quality: separate.Fast})
	if err != nil || !slices.Equal(r.Image.Plane(0), r.Image.Plane(1)) || !slices.Equal(r.Image.Plane(1), r.Image.Plane(2)) {
		t.Fatalf("the fill has colour fringes, or failed: %v", err)
	}
}

func TestNoiseAsksForDenoising(t *testing.T) {
	truth, random := samples.Leaves(64, 64, 1, 4), rand.New(rand.NewPCG(2, 2))
	noisy := drawn(64, 64, 1, func(x, y, _ int) float64 { return float64(truth.Pix[y*64+x]) + 0.1*random.NormFloat64() })
	r, err := inpaint.Fill(t.Context(), noisy, nil, separate.Settings{Noise: new(0.1)})
	if err != nil {
		t.Fatal(err)
	}
	var squares float64
	for i, v := range r.Image.Pix {
		squares += math.Pow(float64(v-truth.Pix[i]), 2)
	}
	if left := math.Sqrt(squares / (64 * 64)); !(left < 0.055) {
		t.Fatalf("noise of 0.1 went down to %.3f only", left)
	}
}

func TestEverythingMissingIsAnError(t *testing.T) {
	_, err := inpaint.Fill(t.Context(), damage(imgio.New(20, 20, 1), scattered(1)), nil, separate.Settings{})
	if err == nil || !strings.Contains(err.Error(), "every pixel is missing") {
		t.Fatalf("got %v", err)
	}
}

func BenchmarkFill(b *testing.B) {
	damaged := damage(samples.Leaves(256, 256, 1, 9), scattered(0.5))
	for b.Loop() {
		if _, err := inpaint.Fill(b.Context(), damaged, nil, separate.Settings{}); err != nil {
			b.Fatal(err)
		}
	}
}

// Repair a dead pixel in a ramp.
func ExampleFill() {
	ramp := imgio.New(21, 21, 1)
	for i := range ramp.Pix {
		ramp.Pix[i] = float32(i%21) / 20
	}
	ramp.Pix[10*21+10] = float32(math.NaN())

	result, err := inpaint.Fill(context.Background(), ramp, nil, separate.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.Image.Pix[10*21+10])
	// Output: 0.50
}
