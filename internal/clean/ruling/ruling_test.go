package ruling

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/plane/metrics"
)

const side = 256

// cover is the share of a pixel that ink covers.
type cover func(x, y float64) float64

func none(_, _ float64) float64 { return 0 }

// stroke is the cover at a distance from the middle of a thin line.
func stroke(distance float64) float64 { return math.Exp(-distance * distance / 1.3) }

func every(period, at float64) float64 { return stroke(math.Remainder(at, period)) }

// loops is a kind of handwriting: rings that cross any line at all angles.
func loops(x, y float64) float64 {
	return min(1, 1.5*stroke(math.Hypot(math.Remainder(x, 37), math.Remainder(y+0.3*x, 43))-11))
}

// sheet returns noisy paper with dark writing, under ruling that takes a share of each channel.
func sheet(writing, ruling cover, ink ...float64) *imgio.Image {
	m, r := imgio.New(side, side, len(ink)), rand.New(rand.NewPCG(1, 2))
	for i := range m.Pix {
		x, y := float64(i%side), float64(i/side%side)
		m.Pix[i] = float32((0.9 - 0.0003*x - 0.7*writing(x, y) + 0.005*r.NormFloat64()) * (1 - ink[i/side/side]*ruling(x, y)))
	}
	return m
}

func propose(t *testing.T, scan *imgio.Image, area image.Rectangle) *Model {
	t.Helper()
	m, err := Propose(t.Context(), scan, area, 1, 2)
	if err != nil || m == nil {
		t.Fatalf("Propose gave %v, %v", m, err)
	}
	return m
}

func lifted(t *testing.T, m *Model, scan *imgio.Image, window image.Rectangle) *imgio.Image {
	t.Helper()
	piece := plane.Window(scan, window)
	f, err := m.Lift(t.Context(), frame.New(piece, 1), window.Min)
	if err != nil {
		t.Fatal(err)
	}
	out := piece.Like()
	for i, axis := range f.Axes {
		plane.AddComponent(out, axis, f.Planes[i], 1, 0)
	}
	return out
}

var whole = image.Rect(0, 0, side, side)

func TestEachSortIsDescribedAndLifted(t *testing.T) {
	sin, cos := math.Sincos(25 * math.Pi / 180)
	for _, c := range []struct {
		name, noun          string
		ruling              cover
		ink                 []float64
		period, angle, gain float64 // the gain in dB has no offset taken out: the paper must keep its tone
	}{
		{"faint", "ruled lines", func(_, y float64) float64 { return every(24, y-9) }, []float64{0.04}, 24, 0, 12.5},
		{"turned", "ruled lines", func(x, y float64) float64 { return every(22, y*cos+x*sin) }, []float64{0.4}, 22, 25, 15.7},
		{"bowed", "ruled lines", func(x, y float64) float64 { return every(20, y-0.0005*(x-128)*(x-128)) }, []float64{0.4}, 20, 0, 18.3},
		{"in perspective", "ruled lines", func(x, y float64) float64 { return every(20, (y-128)*(1+0.0008*(x-128))) }, []float64{0.4}, 20, 0, 15.8},
		{"uneven", "ruled lines", func(_, y float64) float64 { return every(25, y+5*math.Sin(y/20)) }, []float64{0.4}, 25, 0, 10.5},
		{"with a margin", "ruled lines", func(x, y float64) float64 { return max(every(24, y-9), stroke(x-50)) }, []float64{0.4, 0.2, 0.05}, 24, 0, 15.8},
		{"in two weights", "a grid", func(x, y float64) float64 {
			u, v := x+0.02*y, y-0.02*x
			return max(every(40, u), every(40, v), every(8, u)/2, every(8, v)/2)
		}, []float64{0.1, 0.5, 0.4}, 8, 89, 10.4},
		{"a feeder's streak", "a ruled line", func(x, _ float64) float64 { return stroke(x - 101.3) }, []float64{0.4}, 0, 90, 25.3},
	} {
		t.Run(c.name, func(t *testing.T) {
			scan, truth := sheet(loops, c.ruling, c.ink...), sheet(loops, none, c.ink...)
			m := propose(t, scan, whole)
			if noun, period, angle := m.Describe(); noun != c.noun || math.Abs(period-c.period) > 0.1*c.period || math.Abs(math.Remainder(angle-c.angle, 180)) > 1.5 {
				t.Errorf("it is %q at %v pixels and %v degrees", noun, period, angle)
			}
			if gain := metrics.PSNR(lifted(t, m, scan, whole).Pix, truth.Pix, 1) - metrics.PSNR(scan.Pix, truth.Pix, 1); !(gain > c.gain) {
				t.Errorf("it gains %.1f dB, want %.1f", gain, c.gain)
			}
		})
	}
}

func TestLightLinesGoFromADarkGround(t *testing.T) {
	scan, truth := sheet(loops, func(_, y float64) float64 { return every(24, y-9) }, 0.4), sheet(loops, none, 0)
	for i := range scan.Pix {
		scan.Pix[i], truth.Pix[i] = 1-scan.Pix[i], 1-truth.Pix[i]
	}
	if got := metrics.PSNR(lifted(t, propose(t, scan, whole), scan, whole).Pix, truth.Pix, 1); got < 39 {
		t.Errorf("the picture has %.1f dB", got)
	}
}

func TestTraceThatRunsAlongAGridStays(t *testing.T) {
	trace := func(x, y float64) float64 { return min(1, 1.5*stroke(y-120-9*max(0, math.Sin(x/9)-0.5))) }
	scan := sheet(trace, func(x, y float64) float64 { return max(every(10, x), every(10, y)) }, 0.05, 0.5, 0.4)
	out := lifted(t, propose(t, scan, whole), scan, whole)
	for i, v := range out.Plane(1) {
		if trace(float64(i%side), float64(i/side)) == 1 && v > 0.35 {
			t.Fatalf("the trace is as light as %.2f at %d, %d", v, i%side, i/side)
		}
	}
	if got := metrics.PSNR(out.Pix, sheet(trace, none, 0, 0, 0).Pix, 1); got < 29.4 {
		t.Errorf("the picture has %.1f dB", got)
	}
}

func TestOneBitPageStaysOneBitAndKeepsItsStrokes(t *testing.T) {
	black := func(c cover) *imgio.Image {
		m := imgio.New(side, side, 1)
		for i := range m.Pix {
			if c(float64(i%side), float64(i/side)) < 0.3 {
				m.Pix[i] = 1
			}
		}
		return m
	}
	scan, truth := black(func(x, y float64) float64 { return max(loops(x, y), every(32, y-9-0.01*x)) }), black(loops)
	var ruled, left, written, lost float64
	for i, v := range lifted(t, propose(t, scan, whole), scan, whole).Pix {
		if v = min(v, 1); v > 1e-4 && v < 1-1e-4 {
			t.Fatalf("a pixel is %v", v)
		}
		if truth.Pix[i] == 0 {
			written, lost = written+1, lost+float64(v)
		} else if scan.Pix[i] == 0 {
			ruled, left = ruled+1, left+1-float64(v)
		}
	}
	if left/ruled > 0.08 || lost/written > 0.085 {
		t.Errorf("%.3f of the ruling is left, and %.3f of the writing lost", left/ruled, lost/written)
	}
}

func TestWindowOfAnAreaChangesOnlyNearItsLines(t *testing.T) {
	ruling := func(_, y float64) float64 { return every(50, y-20) }
	scan, window := sheet(loops, ruling, 0.4), image.Rect(70, 90, 250, 240)
	out, before := lifted(t, propose(t, scan, image.Rect(30, 40, side, side)), scan, window), plane.Window(scan, window)
	for i, v := range out.Pix {
		if y := window.Min.Y + i/out.Width; math.Abs(math.Remainder(float64(y-20), 50)) > 14 && v != before.Pix[i] {
			t.Fatalf("row %d has changed", y)
		}
	}
	if got := metrics.PSNR(out.Pix, plane.Window(sheet(loops, none, 0), window).Pix, 1); got < 49.4 {
		t.Errorf("the window has %.1f dB", got)
	}
}

func TestWritingAloneHasNoRuling(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	widths := make([]float64, side*side)
	for i := range widths {
		widths[i] = r.Float64()
	}
	serifs := func(x, y float64) float64 { // letters of two stems on a foot, with gaps between them
		u, v := math.Mod(x, 9), math.Mod(y, 20)
		if widths[int(y/20)*side+int(x/9)] < 0.15 || u > 6 || v < 8 || v > 17 {
			return 0
		}
		return max(stroke(u-1), stroke(u-5), stroke(v-16))
	}
	box := func(x, y float64) float64 { return stroke(max(math.Abs(x-120), math.Abs(y-130)) - 60) }
	for name, writing := range map[string]cover{"blank": none, "loops": loops, "a drawn box": box} {
		scan := sheet(writing, none, 0)
		if m, err := Propose(t.Context(), scan, whole, 1, 1); m != nil || err != nil {
			t.Errorf("%s gives a model or an error: %v", name, err)
		}
		if e := Evidence(t.Context(), scan, whole, 1); slices.Max(e) != 0 || slices.Min(e) != 0 {
			t.Errorf("%s gives the evidence %.1f", name, e)
		}
	}
	// Type with such even feet may be traced, but then little is found to lift.
	scan := sheet(serifs, none, 0)
	if m, _ := Propose(t.Context(), scan, whole, 1, 1); m != nil {
		if got := metrics.PSNR(lifted(t, m, scan, whole).Pix, scan.Pix, 1); got < 60 {
			t.Errorf("type is left with %.1f dB", got)
		}
	}
}

func TestEvidenceTellsRulingFromStaves(t *testing.T) {
	staves := func(_, y float64) float64 { return every(7, math.Mod(y, 60)) * float64(int(math.Mod(y+3, 60))/34^1) }
	ruled, score := Evidence(t.Context(), sheet(loops, func(_, y float64) float64 { return every(24, y-9) }, 0.2), whole, 1), Evidence(t.Context(), sheet(loops, staves, 0.8), whole, 1)
	covered, darkness := slices.Index(EvidenceNames, "share of the page that they cover"), slices.Index(EvidenceNames, "their darkness over the writing's")
	if len(ruled) != len(EvidenceNames) || ruled[covered] < score[covered]+1 || ruled[darkness] > score[darkness]-1 {
		t.Errorf("ruling gives %.1f, and staves %.1f", ruled, score)
	}
}

func TestAnyScanGivesFiniteValues(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		scan := imgio.New(rapid.IntRange(1, 90).Draw(r, "width"), rapid.IntRange(1, 90).Draw(r, "height"), rapid.SampledFrom([]int{1, 3}).Draw(r, "channels"))
		random, slope := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0)), rapid.SampledFrom([]float64{0, 0.1, -1, 9}).Draw(r, "slope")
		period, depth := rapid.Float64Range(3, 40).Draw(r, "period"), rapid.SampledFrom([]float64{0, 0.3, 1, -5}).Draw(r, "depth")
		noise, holes := rapid.SampledFrom([]float64{0, 0.02}).Draw(r, "noise"), rapid.SampledFrom([]float64{0, 0, 0.01, 0.5}).Draw(r, "holes")
		for i := range scan.Pix {
			place := (float64(i/scan.Width%scan.Height) + slope*float64(i%scan.Width)) / math.Hypot(1, slope)
			if scan.Pix[i] = float32(1 - depth*every(period, place) + noise*random.NormFloat64()); random.Float64() < holes {
				scan.Pix[i] = plane.NaN
			}
		}
		values := Evidence(t.Context(), scan, plane.Bounds(scan), 1)
		if m, _ := Propose(t.Context(), scan, plane.Bounds(scan), 1, 1); m != nil {
			corner := image.Pt(rapid.IntRange(0, scan.Width-1).Draw(r, "x"), rapid.IntRange(0, scan.Height-1).Draw(r, "y"))
			values = slices.Concat(values, lifted(t, m, scan, plane.Bounds(scan)).Pix, lifted(t, m, scan, image.Rectangle{corner, plane.Bounds(scan).Max}).Pix)
		}
		if slices.ContainsFunc(values, func(v float32) bool { return 0*v != 0 }) {
			r.Fatal("a value is not finite")
		}
	})
}

func TestEndedContextStops(t *testing.T) {
	scan := sheet(loops, func(_, y float64) float64 { return every(24, y) }, 0.4)
	m := propose(t, scan, whole)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, proposing := Propose(ctx, scan, whole, 1, 1)
	if _, lifting := m.Lift(ctx, frame.New(scan, 1), image.Point{}); !errors.Is(proposing, context.Canceled) || !errors.Is(lifting, context.Canceled) {
		t.Errorf("the errors are %v and %v", proposing, lifting)
	}
}
