package inpaint_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/samples"
	"chilasso/separate"
)

func disc(cx, cy, radius int) func(x, y int) bool {
	return func(x, y int) bool { return (x-cx)*(x-cx)+(y-cy)*(y-cy) <= radius*radius }
}

func sameBits(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }

func fast(fill inpaint.Style) inpaint.Settings {
	return inpaint.Settings{Fill: fill, Settings: separate.Settings{Quality: separate.Fast}}
}

// repaired repairs a copy, and checks that the known samples have stayed.
func repaired(t *testing.T, damaged *imgio.Image, s inpaint.Settings) *inpaint.Result {
	t.Helper()
	r, err := inpaint.Repair(t.Context(), damaged.Clone(), nil, s)
	if err != nil {
		t.Fatal(err)
	}
	for i, v := range damaged.Pix {
		if !math.IsNaN(float64(v)) && !sameBits(v, r.Image.Pix[i]) {
			t.Fatalf("known value %d changed from %v to %v", i, v, r.Image.Pix[i])
		}
	}
	return r
}

// within returns the root mean square of a function of the samples' places, over those that damaged lacks.
func within(damaged *imgio.Image, of func(i int) float32) float64 {
	var squares, n float64
	for i, v := range damaged.Pix {
		if math.IsNaN(float64(v)) {
			squares, n = squares+float64(of(i))*float64(of(i)), n+1
		}
	}
	return math.Sqrt(squares / n)
}

func TestVoidsThatTheSettingsLeaveStayMissing(t *testing.T) {
	const size = 72
	truth := drawn(size, size, 1, func(x, y, _ int) float64 { return float64(800 + x + 2*y) })
	margin, lake := func(x, _ int) bool { return x < 4 }, disc(45, 45, 7)
	scratch := func(x, y int) bool { return x > 5 && x < 60 && y/3 == 5 }
	damaged := damage(truth, func(x, y int) bool { return margin(x, y) || lake(x, y) || scratch(x, y) })
	for _, c := range []struct {
		keepMargin      bool
		maxHole, widest int
		stays           func(x, y int) bool
	}{
		{true, 0, 13, margin},
		{false, 10, 7, lake},
		{true, 3, 3, func(x, y int) bool { return margin(x, y) || lake(x, y) }},
		{false, 2, 0, func(x, y int) bool { return math.IsNaN(float64(damaged.Pix[y*size+x])) }},
	} {
		s := fast(inpaint.Textured)
		s.KeepMargin, s.MaxHole = c.keepMargin, c.maxHole
		r, left := repaired(t, damaged, s), 0
		for i, v := range r.Image.Pix {
			if c.stays(i%size, i/size) {
				left++
			}
			if c.stays(i%size, i/size) != math.IsNaN(float64(v)) || math.Abs(float64(v-truth.Pix[i])) > 6 {
				t.Fatalf("%+v: pixel %d is %v, for %v", c, i, v, truth.Pix[i])
			}
		}
		if r.Left != left || r.Widest != c.widest {
			t.Errorf("%+v: %d pixels left and a width of %d; want %d left", c, r.Left, r.Widest, left)
		}
	}
}

func TestAScreenGoesOnInPhase(t *testing.T) {
	truth := drawn(144, 144, 1, func(x, y, _ int) float64 {
		return 0.4 + float64(x)/700 + 0.3*math.Tanh(2*math.Cos(0.71*float64(x+y))+2*math.Cos(0.71*float64(x-y)))
	})
	if got := fillError(t, truth, disc(70, 75, 32)); !(got < 0.05) {
		t.Errorf("error %.3f, where a blur has 0.23", got)
	}
}

func TestTexturedFillHasGrainAndKeepsToneAndEdge(t *testing.T) {
	const size, grain = 128, 0.03
	edge, random := func(_, y, _ int) float64 { return 0.5 + 0.2*math.Tanh(float64(y-64)) }, rand.New(rand.NewPCG(3, 3))
	clean, truth := drawn(size, size, 1, edge), drawn(size, size, 1, func(x, y, c int) float64 { return edge(x, y, c) + grain*random.NormFloat64() })
	for name, hole := range map[string]func(x, y int) bool{"scratch": func(x, y int) bool { return (x+y/3)/6 == 12 && y > 0 }, "disc": disc(64, 60, 20)} {
		damaged := damage(truth, hole)
		m := repaired(t, damaged, fast(inpaint.Textured)).Image
		if kept := within(damaged, func(i int) float32 { return m.Pix[i] - m.Pix[i-1] }) / (math.Sqrt2 * grain); !(kept > 0.8 && kept < 1.2) {
			t.Errorf("%s: the grain is %.2f of the original", name, kept)
		}
		if off := within(damaged, func(i int) float32 { return m.Pix[i] - clean.Pix[i] }); !(off < 1.3*grain) {
			t.Errorf("%s: the fill is %.3f from the picture under a grain of %v", name, off, grain)
		}
	}
}

func TestTexturedFillIsTheSameOnAnyThreads(t *testing.T) {
	damaged := damage(samples.Leaves(100, 80, 3, 5), func(x, y int) bool { return disc(0, 0, 22)(x, y) || disc(60, 45, 14)(x, y) })
	one, three := fast(inpaint.Textured), fast(inpaint.Textured)
	one.Threads, three.Threads = 1, 3
	last := 0.0
	three.Progress = func(done float64) {
		if done < last-1e-9 || done > 1 {
			t.Errorf("progress went from %v to %v", last, done)
		}
		last = done
	}
	if !slices.Equal(repaired(t, damaged, one).Image.Pix, repaired(t, damaged, three).Image.Pix) || last != 1 {
		t.Errorf("the results differ or have missing pixels, or progress ended at %v", last)
	}
}

func TestTexturedFillOfAwkwardImages(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	noise := func(unit float64) func(_, _, _ int) float64 {
		return func(_, _, _ int) float64 { return unit * random.Float64() }
	}
	partial := damage(drawn(40, 40, 3, noise(1)), disc(9, 9, 3))
	partial.Pix[900], partial.Pix[1000] = float32(math.NaN()), float32(math.Inf(1))
	for name, damaged := range map[string]*imgio.Image{
		"one row":                      damage(drawn(90, 1, 1, noise(1)), disc(40, 0, 6)),
		"two pixels":                   damage(drawn(1, 2, 3, noise(1)), disc(0, 0, 0)),
		"one known pixel":              damage(drawn(50, 50, 1, noise(1)), func(x, y int) bool { return x+y > 0 }),
		"flat":                         damage(drawn(60, 60, 1, noise(0)), disc(30, 30, 8)),
		"huge values":                  damage(drawn(60, 60, 1, noise(1e30)), disc(30, 30, 6)),
		"a lone channel, and infinity": partial,
	} {
		for i, v := range repaired(t, damaged, fast(inpaint.Textured)).Image.Pix {
			if 0*v != 0 && !math.IsInf(float64(damaged.Pix[i]), 0) {
				t.Fatalf("%s: value %d is %v", name, i, v)
			}
		}
	}
}

func TestACancelledRepairKeepsTheKnownPixels(t *testing.T) {
	damaged := damage(samples.Leaves(64, 64, 1, 2), disc(30, 30, 12))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m, s := damaged.Clone(), fast(inpaint.Smooth)
	s.Progress = func(float64) { cancel() }
	if _, err := inpaint.Repair(ctx, m, nil, s); !errors.Is(err, context.Canceled) || !slices.EqualFunc(m.Pix, damaged.Pix, sameBits) {
		t.Fatalf("the error is %v, or the image changed", err)
	}
}
