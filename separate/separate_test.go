package separate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
)

var pair = []string{"weave", "wood"}

func TestFindsAndSeparatesAnUnevenPair(t *testing.T) {
	weave, wood := piece("weave", 128, 0.35), piece("wood", 128, 0.65)
	mixture := mapped(sum(weave, wood), func(_ int, v float32) float32 { return v + 0.1 })
	var progress []float64
	r := separated(t, mixture, Settings{Progress: func(done float64) { progress = append(progress, done) }})
	if !slices.Equal(names(r.Choice), pair) || r.Unexplained {
		t.Fatalf("found %+v", r.Choice)
	}
	for k, want := range []float64{0.35, 0.65} {
		if gain := r.Sources[k].Gain; math.Abs(gain/want-1) > 0.2 {
			t.Errorf("gain %d is %.2f, want about %v", k, gain, want)
		}
	}
	refit := snr(t, r.Layers[0][0], weave)
	atLeast(t, "weave, dB", refit, 14)
	plain := separated(t, mixture, Settings{Method: CHiLasso, Sources: pair})
	atLeast(t, "gain of the refit, dB", refit-snr(t, plain.Layers[0][0], weave), 6.6)
	if !slices.IsSorted(progress) || math.Abs(progress[len(progress)-1]-1) > 1e-9 {
		t.Errorf("progress must rise to 1: %v", progress)
	}
}

func TestEveryMethodFillsHolesAndAddsUp(t *testing.T) {
	weave := piece("weave", 48, 0.5)
	whole := sum(weave, piece("wood", 48, 0.5))
	mixture, halving := holed(whole, 0.4), snr(t, mapped(whole, func(_ int, v float32) float32 { return v / 2 }), weave)
	for method, least := range map[Method]float64{Refit: 9.4, Lasso: 6.3, GroupLasso: 1.2, HiLasso: 6.1, CGLasso: 1.8, CHiLasso: 6.2} {
		layers := separated(t, mixture, Settings{Method: method, Sources: pair}).Layers[0]
		atLeast(t, string(method)+" over halving the undamaged mixture, dB", snr(t, layers[0], weave)-halving, least)
		if d := furthest(sum(layers...), mixture); d > 1e-5 {
			t.Errorf("%s: the layers miss the image by %v", method, d)
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	mixture := holed(sum(piece("weave", side, 0.5), piece("wood", side, 0.5)), 0.05)
	one, three := separated(t, mixture, Settings{Threads: 1}), separated(t, mixture, Settings{Threads: 3})
	if !slices.Equal(one.Layers[0][0].Pix, three.Layers[0][0].Pix) {
		t.Fatal("one and three threads differ")
	}
}

func TestRangeOfValuesDoesNotMatter(t *testing.T) {
	mixture := sum(piece("weave", 64, 0.5), piece("wood", 64, 0.5))
	want := separated(t, mixture, Settings{Sources: pair}).Layers[0][0]
	for _, factor := range []float32{1e-9, 4000} {
		got := separated(t, mapped(mixture, func(_ int, v float32) float32 { return factor * v }), Settings{Sources: pair}).Layers[0][0]
		atLeast(t, "agreement, dB", snr(t, mapped(got, func(_ int, v float32) float32 { return v / factor }), want), 80) // all but rounding
	}
}

func TestFlatImageGivesFlatLayers(t *testing.T) {
	flat := holed(mapped(imgio.New(30, 12, 1), func(int, float32) float32 { return 0.4 }), 0.2)
	for _, s := range []Settings{{}, {Sources: pair}, {Sources: pair, Method: CHiLasso}, {Sources: []string{"picture", "wood"}}} {
		layers := separated(t, flat, s).Layers[0]
		for _, layer := range layers {
			if plane.HasHoles(layer.Pix) || slices.Max(layer.Pix) != slices.Min(layer.Pix) {
				t.Errorf("%+v: a layer runs from %v to %v", s, slices.Min(layer.Pix), slices.Max(layer.Pix))
			}
		}
		if d := furthest(sum(layers...), flat); d > 1e-6 {
			t.Errorf("%+v: the layers miss the image by %v", s, d)
		}
	}
}

func TestGivenNoiseBecomesALayer(t *testing.T) {
	const sigma = 0.03
	random := rand.New(rand.NewPCG(5, 5))
	clean := sum(piece("weave", side, 0.5), piece("wood", side, 0.5))
	noisy := mapped(clean, func(_ int, v float32) float32 { return v + float32(sigma*random.NormFloat64()) })
	noisy.SetDepth(imgio.Float32)
	r := separated(t, noisy, Settings{Sources: pair, Noise: new(sigma)})
	atLeast(t, "denoising, dB", snr(t, sum(r.Layers[0]...), clean)-snr(t, noisy, clean), 5)
	if d := furthest(sum(r.Remainders[0], sum(r.Layers[0]...)), noisy); d > 1e-5 {
		t.Errorf("layers and noise miss the image by %v", d)
	}
	unaided := separated(t, noisy, Settings{Sources: pair})
	if math.Abs(unaided.Noise/sigma-1) > 0.25 || unaided.Remainders != nil || furthest(sum(unaided.Layers[0]...), noisy) > 1e-5 {
		t.Errorf("unaided, the noise is put at %v, and must stay in the layers", unaided.Noise)
	}
}

func TestPartialSourceLeavesNoGhost(t *testing.T) {
	const size = 192
	left := func(i int, v float32) float32 { return v * float32(1-i%size/(size/2)) }
	weave, wood := mapped(piece("weave", size, 0.5), left), piece("wood", size, 0.5)
	r := separated(t, sum(weave, wood), Settings{})
	if !slices.Equal(names(r.Choice), pair) || math.Abs(r.Sources[0].Coverage-0.5) > 0.2 {
		t.Fatalf("found %+v", r.Choice)
	}
	ghost := mapped(r.Layers[0][0], func(i int, v float32) float32 {
		if i%size < size/2+dictlearn.DefaultPatch {
			return plane.NaN
		}
		return v
	})
	atLeast(t, "the weave over its ghost, dB", 20*math.Log10(spreadOf(piece("weave", size, 0.5))/spreadOf(ghost)), 80) // all but rounding
	atLeast(t, "wood, dB", snr(t, r.Layers[0][1], wood), 8.3)
}

// tinted returns a gray image in a colour.
func tinted(m *imgio.Image, colour [3]float32) *imgio.Image {
	return mapped(imgio.New(m.Width, m.Height, 3), func(i int, _ float32) float32 { return colour[i/len(m.Pix)] * m.Pix[i%len(m.Pix)] })
}

func TestGrayModelSeparatesTintedSources(t *testing.T) {
	weave, wood := tinted(piece("weave", side, 0.5), [3]float32{0.6, 1, 1.4}), tinted(piece("wood", side, 0.5), [3]float32{1.4, 1, 0.6})
	mixture := sum(weave, wood)
	layers := separated(t, mixture, Settings{Sources: pair}).Layers[0]
	atLeast(t, "weave, dB", snr(t, layers[0], weave), 16.2)
	if d := furthest(sum(layers...), mixture); d > 1e-5 {
		t.Errorf("the layers miss the image by %v", d)
	}
}

func TestNormalizeRestoresTrainingContrast(t *testing.T) {
	layer := separated(t, sum(piece("weave", side, 0.2), piece("wood", side, 0.2)), Settings{Sources: pair, Normalize: true}).Layers[0][0]
	_, mean, spread := plane.Stats(plane.Channel(layer, 0))
	if want := library().Sources[0]; math.Abs(mean-want.Mean) > 0.03 || math.Abs(spread/want.Spread-1) > 0.15 {
		t.Errorf("mean %.3f and spread %.3f, want %.3f and %.3f", mean, spread, want.Mean, want.Spread)
	}
}

func TestTextureIsCarriedIntoAWideHole(t *testing.T) {
	weave := piece("weave", side, 1)
	inside := func(i int) bool { return max(i%side, i/side) < 62 && min(i%side, i/side) >= 34 }
	only := func(m *imgio.Image) *imgio.Image {
		out := &imgio.Image{Width: 28, Height: 28, Channels: 1}
		for i, v := range m.Pix {
			if inside(i) {
				out.Pix = append(out.Pix, v)
			}
		}
		return out
	}
	damaged := mapped(weave, func(i int, v float32) float32 {
		if inside(i) {
			return plane.NaN
		}
		return v
	})
	filled := separated(t, damaged, Settings{Sources: pair[:1], OnlyHoles: true}).Layers[0][0]
	atLeast(t, "inside the hole, dB", snr(t, only(filled), only(weave)), 10.7)
}

func TestBadInputIsRefused(t *testing.T) {
	fine := piece("wood", 24, 1)
	for _, c := range []struct {
		image *imgio.Image
		s     Settings
		want  string
	}{
		{imgio.New(11, 40, 1), Settings{}, "smaller than one 12x12 patch"},
		{&imgio.Image{Width: 20, Height: 20, Channels: 1}, Settings{}, "a value for each pixel"},
		{holed(fine, 1), Settings{}, "every pixel is missing"},
		{fine, Settings{Sources: []string{"silk"}}, "it has weave, wood, brick"},
		{fine, Settings{Sources: []string{"wood", "wood"}}, "named twice"},
		{fine, Settings{Count: 4}, "only 3"},
		{fine, Settings{Lambda2: new(-1.0)}, "lambda2 is -1"},
		{fine, Settings{Noise: new(math.NaN())}, "noise level"},
		{fine, Settings{Method: Lasso, Lambda1: new(0.0)}, "make one positive"},
		{fine, Settings{Method: "ridge"}, "unknown method"},
		{fine, Settings{Quality: "superb"}, "unknown quality"},
	} {
		if _, err := Separate(t.Context(), []*imgio.Image{c.image}, library(), c.s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestCancellingStopsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Separate(ctx, []*imgio.Image{piece("wood", side, 1)}, library(), Settings{Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func BenchmarkSeparate(b *testing.B) {
	mixture, model := []*imgio.Image{sum(piece("weave", 256, 0.5), piece("wood", 256, 0.5))}, library()
	for b.Loop() {
		must(Separate(b.Context(), mixture, model, Settings{}))
	}
}
