package separate

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/samples"

	"pgregory.net/rapid"
)

const scanWidth, scanHeight = 224, 176

func improvement(t *testing.T, r *Result, scan, truth *imgio.Image) float64 {
	t.Helper()
	if d := furthest(sum(r.Layers[0]...), scan); d > 1e-5*(1+slices.Max(truth.Pix)) {
		t.Errorf("the layers miss the scan by %v", d)
	}
	known := mapped(scan, func(i int, v float32) float32 {
		if plane.Missing(v) {
			return truth.Pix[i]
		}
		return v
	})
	return snr(t, r.Layers[0][0], truth) - snr(t, known, truth)
}

func wantOverlays(t *testing.T, got []Overlay, want ...Overlay) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b Overlay) bool {
		turn := math.Abs(a.Angle - b.Angle)
		if b.Period == 9 { // a honeycomb has three directions
			turn = math.Abs(math.Remainder(turn, 60))
		}
		return a.Kind == b.Kind && math.Abs(a.Period-b.Period) <= 0.02*b.Period && turn < 1.5
	}) {
		t.Errorf("found %+v, want %+v", got, want)
	}
}

func TestCleanNamesAndLiftsEachKind(t *testing.T) {
	gray, colour, random := photograph(scanWidth, scanHeight, 1), photograph(scanWidth, scanHeight, 3), rand.New(rand.NewPCG(7, 7))
	terrain := mapped(gray, func(_ int, v float32) float32 { return 3000 + 800*v })
	honeycomb, columns := Overlay{Kind: Pattern, Period: 9, Angle: 10}, Overlay{Kind: Stripes, Angle: 90}
	for _, c := range []struct {
		name        string
		truth, scan *imgio.Image
		gain        float64 // dB
		want        []Overlay
	}{
		{"screen", gray, covered(gray, func(x, y, v float64) float64 { return printed(x, y, v, 5.2, 40) }), 19, []Overlay{{Kind: Screen, Period: 5.2, Angle: 40}}},
		{"embossing in colour", colour, covered(colour, embossed), 14.6, []Overlay{honeycomb}},
		{"embossing with holes", gray, holed(covered(gray, embossed), 0.05), 14.7, []Overlay{honeycomb}},
		{"fine ribs", gray, covered(gray, func(x, y, v float64) float64 { return v + 0.05*wave(x, y, 2.6, 115) }), 24, []Overlay{{Kind: Pattern, Period: 2.6, Angle: 115}}},
		{"grid", gray, covered(gray, func(x, y, v float64) float64 {
			return v * (1 - 0.3*math.Exp(30*(max(wave(x, y, 27, 3), wave(x, y, 27, 93))-1)))
		}), 13, []Overlay{{Kind: Pattern, Period: 27, Angle: 3}}},
		{"columns", gray, stripedColumns(gray), 11.6, []Overlay{columns}},
		{"columns of heights", terrain, mapped(stripedColumns(gray), func(_ int, v float32) float32 { return 3000 + 800*v }), 11.6, []Overlay{columns}},
		{"a dead and a bright row", gray, covered(gray, func(_, y, v float64) float64 {
			return map[bool]float64{true: 0, false: v}[y == 30] + map[bool]float64{true: 0.15}[y == 141]
		}), 25.5, []Overlay{{Kind: Stripes}}},
		{"streaks", gray, streaked(gray), 7.7, []Overlay{{Kind: Stripes, Angle: 30}}},
		{"grain", gray, mapped(gray, func(_ int, v float32) float32 { return v + 0.05*float32(random.NormFloat64()) }), 6, []Overlay{{Kind: Grain}}},
		{"columns and embossing", gray, stripedColumns(covered(gray, embossed)), 12.6, []Overlay{columns, honeycomb}},
	} {
		t.Run(c.name, func(t *testing.T) {
			// The survey takes white noise for a sensor's, and misses oblique streaks on so small a scan.
			find := map[string][]OverlayKind{"streaks": {Stripes}, "grain": {Grain}}[c.name]
			r := must(Clean(t.Context(), c.scan, Settings{Quality: Fast, Find: find}))
			wantOverlays(t, r.Overlays, c.want...)
			atLeast(t, "improvement, dB", improvement(t, r, c.scan, c.truth), c.gain)
		})
	}
}

func TestCleanLeavesPicturesBitForBit(t *testing.T) {
	gray := photograph(scanWidth, scanHeight, 1)
	for name, m := range map[string]*imgio.Image{
		"landscape": photograph(scanWidth, scanHeight, 3),
		"leaves":    samples.Leaves(scanWidth, scanHeight, 1, 9),
		"text":      lettered(scanWidth, scanHeight),
		"blank":     imgio.New(40, 30, 3),
		"fence": covered(gray, func(x, y, v float64) float64 {
			if y > 125 && wave(x, y, 8, 88) > 0 {
				return 0.9
			}
			return v
		}),
	} {
		r := must(Clean(t.Context(), m, Settings{}))
		if len(r.Overlays) > 0 || !slices.Equal(r.Layers[0][0].Pix, m.Pix) || r.Sources[1].Coverage != 0 {
			t.Errorf("%s: found %+v, or changed the picture", name, r.Overlays)
		}
	}
}

func TestScreenAmongTextLeavesTheText(t *testing.T) {
	page, photo, frame := lettered(scanWidth, scanHeight), photograph(scanWidth, scanHeight, 1), image.Rect(100, 20, 210, 150)
	inside := func(x, y float64) bool { return image.Pt(int(x), int(y)).In(frame) }
	scan := covered(page, func(x, y, v float64) float64 {
		if inside(x, y) {
			return printed(x, y, float64(photo.Pix[int(y)*scanWidth+int(x)]), 4.6, 45)
		}
		return v
	})
	r := must(Clean(t.Context(), scan, Settings{Quality: Fast}))
	wantOverlays(t, r.Overlays, Overlay{Kind: Screen, Period: 4.6, Angle: 45})
	part := func(m *imgio.Image) *imgio.Image { return plane.Window(m, frame.Inset(6)) }
	atLeast(t, "improvement of the photograph, dB", snr(t, part(r.Layers[0][0]), part(photo))-snr(t, part(scan), part(photo)), 18.7)
	text := image.Rect(0, 0, frame.Min.X-20, scanHeight)
	atLeast(t, "fidelity of the text, dB", snr(t, plane.Window(r.Layers[0][0], text), plane.Window(page, text)), 60)
}

func TestRegularGapsAreLeftWithAWarning(t *testing.T) {
	scan := covered(photograph(scanWidth, scanHeight, 1), func(x, y, v float64) float64 {
		return map[bool]float64{true: v}[wave(x, y, 30, 8) < 0.8]
	})
	if r := must(Clean(t.Context(), scan, Settings{})); len(r.Overlays) > 0 || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "nodata") {
		t.Errorf("found %+v, with warnings %q", r.Overlays, r.Warnings)
	}
}

func TestFindKeepAndAmountChooseWhatGoes(t *testing.T) {
	truth := photograph(scanWidth, scanHeight, 1)
	paper := covered(truth, embossed)
	scan := stripedColumns(paper)
	survey := must(FindOverlays(t.Context(), scan, Settings{}))
	kept := must(survey.Only([]bool{true, false}).Clean(t.Context(), scan, Settings{}))
	wantOverlays(t, kept.Overlays, Overlay{Kind: Stripes, Angle: 90})
	atLeast(t, "improvement with the embossing kept, dB", improvement(t, kept, scan, paper), 10.2)

	all, half := must(survey.Clean(t.Context(), scan, Settings{})), must(survey.Clean(t.Context(), scan, Settings{Amount: new(0.5)}))
	if d := furthest(sum(half.Layers[0][0], half.Layers[0][0]), sum(scan, all.Layers[0][0])); d > 1e-5 {
		t.Errorf("half the amount is %v from halfway", d)
	}
	wantOverlays(t, must(FindOverlays(t.Context(), scan, Settings{Find: []OverlayKind{Stripes}})).Overlays()[:1], Overlay{Kind: Stripes, Angle: 90})
	wantOverlays(t, must(FindOverlays(t.Context(), truth, Settings{Find: []OverlayKind{Grain}})).Overlays(), Overlay{Kind: Grain})
}

func TestTilesJoinWithoutSeamsAtAnyThreadCount(t *testing.T) {
	if testing.Short() {
		t.Skip("the scan must be large")
	}
	truth := imgio.New(1300, 940, 1)
	truth.SetDepth(imgio.Float32)
	truth = covered(truth, func(x, y, _ float64) float64 { return 0.5 + 0.3*math.Sin(x/150)*math.Cos(y/110) })
	scan := covered(truth, embossed)
	survey := must(FindOverlays(t.Context(), scan, Settings{}))
	one := must(survey.Clean(t.Context(), scan, Settings{Threads: 1}))
	own := scan.Clone()
	three := must(survey.Clean(t.Context(), own, Settings{Threads: 3, InPlace: true}))
	if !slices.Equal(one.Layers[0][0].Pix, three.Layers[0][0].Pix) || &own.Pix[0] != &three.Layers[0][0].Pix[0] {
		t.Error("the picture depends on the threads, or was not made in place")
	}
	joint := image.Rect(600, 420, 700, 520)
	atLeast(t, "improvement where four tiles meet, dB", snr(t, plane.Window(one.Layers[0][0], joint), plane.Window(truth, joint))-snr(t, plane.Window(scan, joint), plane.Window(truth, joint)), 28.7)
	region := must(survey.Clean(t.Context(), scan, Settings{Region: joint}))
	if d := furthest(region.Layers[0][0], plane.Window(one.Layers[0][0], joint)); d > 0.01 {
		t.Errorf("a region is %v from the whole", d)
	}
}

func TestSwatchOfAScreenGainsWhatNoSampleDoes(t *testing.T) {
	truth := photograph(scanWidth, scanHeight, 1)
	scan := covered(truth, func(x, y, v float64) float64 { return printed(x, y, v, 5.2, 40) })
	r := lift(t, scan, must(Swatch(scan, image.Rect(150, 0, 200, 40))), Settings{Quality: Fast})
	wantOverlays(t, r.Overlays, Overlay{Kind: Screen, Period: 5.2, Angle: 40})
	atLeast(t, "improvement, dB", improvement(t, r, scan, truth), 19)
}

func TestSwatchOfThePictureBringsAWarning(t *testing.T) {
	scan := photograph(96, 72, 1)
	for sample, want := range map[*imgio.Image]int{plane.Window(scan, image.Rect(10, 10, 70, 60)): 1, piece("weave", 64, 1): 0} {
		if r := lift(t, scan, sample, Settings{Quality: Fast}); len(r.Warnings) != want {
			t.Errorf("got warnings %q, want %d", r.Warnings, want)
		}
	}
}

func TestAnyScanIsCleanedToFiniteLayersThatAddUp(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		width, height := rapid.IntRange(12, 70).Draw(rt, "width"), rapid.IntRange(12, 30).Draw(rt, "height")
		if rapid.Bool().Draw(rt, "upright") {
			width, height = height, width
		}
		size, period := math.Pow(10, float64(rapid.IntRange(-12, 12).Draw(rt, "power"))), rapid.Float64Range(2, 12).Draw(rt, "period")
		scan := samples.Leaves(width, height, rapid.SampledFrom([]int{1, 3}).Draw(rt, "channels"), 1)
		scan.SetDepth(imgio.Float32)
		picture := rapid.SampledFrom([]float64{0, 1}).Draw(rt, "picture")
		angle := rapid.SampledFrom([]float64{0, 45, 77}).Draw(rt, "angle")
		scan = covered(scan, func(x, y, v float64) float64 { return size * (picture*v + wave(x, y, period, angle)) })
		find := rapid.SliceOfN(rapid.SampledFrom([]OverlayKind{Screen, Pattern, Stripes, Grain}), 0, 2).Draw(rt, "find")
		r, err := Clean(t.Context(), scan, Settings{Find: find, Quality: Fast})
		if err != nil {
			rt.Fatal(err)
		}
		if total := sum(r.Layers[0]...); plane.HasHoles(total.Pix) || float64(furthest(total, scan)) > 1e-4*size {
			rt.Fatalf("the layers are not finite, or miss the scan by %v", furthest(total, scan))
		}
	})
}

func TestCleanRefusesBadInputAndStops(t *testing.T) {
	scan := covered(photograph(96, 72, 1), embossed)
	for want, s := range map[string]Settings{
		"use 0 to 1":       {Amount: new(math.NaN())},
		"unknown overlay":  {Find: []OverlayKind{9}},
		"leaves the image": {Region: image.Rect(90, 0, 100, 10)},
	} {
		if _, err := Clean(t.Context(), scan, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Clean(t.Context(), holed(scan, 1), Settings{}); err == nil || !strings.Contains(err.Error(), "every pixel is missing") {
		t.Errorf("got %v for a scan with no pixels", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	own := scan.Clone()
	if _, err := Clean(ctx, own, Settings{InPlace: true}); !errors.Is(err, context.Canceled) || !slices.Equal(own.Pix, scan.Pix) {
		t.Errorf("got %v after a cancel, or a changed scan", err)
	}
}

func TestOverlaysAreDescribedInPlainWords(t *testing.T) {
	screen := Overlay{Kind: Screen, Period: 6, Angle: 44.8, noun: "a halftone screen"}
	for want, got := range map[string]string{
		"a halftone screen with a period of 6.0 pixels (100 lines per inch) at 45 degrees": screen.Describe(600),
		"a halftone screen with a period of 6.0 pixels at 45 degrees":                      screen.Describe(72),
		"streaks at 0 degrees": Overlay{Kind: Stripes, Angle: 179.7, noun: "streaks"}.Describe(0),
		"column stripes":       Overlay{Kind: Stripes, Angle: 90, noun: "column stripes"}.Describe(0),
		"grain":                Overlay{Kind: Grain}.Describe(300),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestProtectedPixelsComeBackBitForBit(t *testing.T) {
	truth := photograph(scanWidth, scanHeight, 1)
	scan, zone := covered(truth, func(x, y, v float64) float64 { return printed(x, y, v, 5.2, 40) }), image.Rect(120, 40, 190, 120)
	s := Settings{Quality: Fast, Protect: make([]bool, len(scan.Pix))}
	for i := range s.Protect {
		s.Protect[i] = image.Pt(i%scanWidth, i/scanWidth).In(zone)
	}
	cleaned := must(Clean(t.Context(), scan, s))
	for _, r := range []*Result{cleaned, lift(t, scan, piece("weave", 64, 1), s)} {
		if !slices.Equal(plane.Window(r.Layers[0][0], zone).Pix, plane.Window(scan, zone).Pix) {
			t.Error("the protected zone changed")
		}
	}
	part := func(m *imgio.Image) *imgio.Image { return plane.Window(m, image.Rect(0, 0, 115, scanHeight)) }
	atLeast(t, "improvement beside it, dB", snr(t, part(cleaned.Layers[0][0]), part(truth))-snr(t, part(scan), part(truth)), 18.3)
	s.Protect = s.Protect[1:]
	if _, err := Clean(t.Context(), scan, s); err == nil || !strings.Contains(err.Error(), "the image's size") {
		t.Errorf("got %v for a mask of another size", err)
	}
}
