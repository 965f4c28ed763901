package stripes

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

const side = 224

func drawn(value func(x, y int) float64) plane.Plane {
	p := plane.Filled(side, side, 0)
	for i := range p.Pix {
		p.Pix[i] = float32(value(i%side, i/side))
	}
	return p
}

func normals(seed uint64, n int) []float64 {
	r, out := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for i := range out {
		out[i] = r.NormFloat64()
	}
	return out
}

// field is noise of unit variance, blurred across and down.
func field(seed uint64, across, down float64) plane.Plane {
	values := normals(seed, side*side)
	p := plane.BlurAxes(drawn(func(x, y int) float64 { return values[y*side+x] }), across, down, plane.Wrap)
	_, mean, spread := plane.Stats(p)
	plane.Standardize(p, mean, spread)
	return p
}

func at(p plane.Plane, x, y int) float64 { return float64(p.Pix[y*side+x]) }

// terrain has shading, edges and a little noise.
func terrain() plane.Plane {
	broad, shapes, noise := field(1, 20, 20), field(2, 7, 7), field(3, 0.3, 0.3)
	return drawn(func(x, y int) float64 {
		return 0.5 + 0.07*at(broad, x, y) + 0.08*math.Tanh(5*at(shapes, x, y)) + 0.004*at(noise, x, y)
	})
}

// sinogram is that of a cylinder on the axis, with one dense grain.
func sinogram() plane.Plane {
	noise := field(4, 0.3, 0.3)
	chord := func(d, radius float64) float64 { return math.Sqrt(max(0, radius*radius-d*d)) }
	return drawn(func(x, y int) float64 {
		d := float64(x - side/2)
		return math.Exp(-(chord(d, 80)+chord(d-40*math.Sin(float64(y)/35), 9))/90) + 0.004*at(noise, x, y)
	})
}

// sky has a galaxy in the middle.
func sky() plane.Plane {
	noise := field(5, 0.3, 0.3)
	return drawn(func(x, y int) float64 {
		return 0.1 + 0.8*math.Exp(-math.Hypot(float64(x-side/2), float64(y-side/2))/10) + 0.01*at(noise, x, y)
	})
}

// page has rows of marks the size of small type.
func page() plane.Plane {
	marks, noise := field(6, 0.8, 2), field(7, 0.3, 0.3)
	return drawn(func(x, y int) float64 {
		if y%18 > 8 && at(marks, x, y) > 0.3 {
			return 0.1 + 0.005*at(noise, x, y)
		}
		return 0.9 + 0.005*at(noise, x, y)
	})
}

func propose(t *testing.T, scan *imgio.Image, area image.Rectangle) *Model {
	t.Helper()
	m, err := Propose(t.Context(), scan, area, 1, 2)
	if err != nil || m == nil {
		t.Fatalf("Propose gave %v, %v", m, err)
	}
	return m
}

func lifted(t *testing.T, m *Model, scan *imgio.Image, window image.Rectangle) *frame.Frame {
	t.Helper()
	out, err := m.Lift(t.Context(), frame.New(plane.Window(scan, window), 1), window.Min)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func cleaned(t *testing.T, p plane.Plane) (plane.Plane, *Model) {
	t.Helper()
	scan := frame.Floats(p)
	m := propose(t, scan, plane.Bounds(scan))
	return lifted(t, m, scan, plane.Bounds(scan)).Planes[0], m
}

func TestEachSortIsNamedAndLifted(t *testing.T) {
	n, streaks := normals(8, 4*side), field(9, 1, 30)
	walk := slices.Clone(n)
	for i := 1; i < len(walk); i++ {
		walk[i] += walk[i-1]
	}
	within := func(x, lo, hi int, inside, outside float64) float64 {
		if x >= lo && x < hi {
			return inside
		}
		return outside
	}
	for _, c := range []struct {
		name, noun string
		truth      plane.Plane
		striped    func(v float64, x, y int) float64
		gain       float64 // dB
	}{
		{"columns", "column stripes", terrain(), func(v float64, x, _ int) float64 { return v*(1+0.05*n[x]) + 0.03*n[side+x] }, 14.3},
		{"centred sinogram", "column stripes", sinogram(), func(v float64, x, _ int) float64 { return v * (1 + 0.015*n[x]) }, 2.8},
		{"amplifiers", "row stripes", sky(), func(v float64, x, y int) float64 { return v + 0.01*n[x/56*side+y] }, 11.9},
		{"drift", "row stripes", sky(), func(v float64, _, y int) float64 { return v + 0.02*walk[y] }, 29.9},
		{"streaks", "vertical streaks", terrain(), func(v float64, x, y int) float64 { return v + 0.03*at(streaks, x, y) }, 4.7},
		{"uneven streaks", "vertical streaks", terrain(), func(v float64, x, y int) float64 { return v + within(x, 0, 90, 0.05, 0.008)*at(streaks, x, y) }, 3.4},
		{"dead column", "one striped column", terrain(), func(v float64, x, _ int) float64 { return within(x, 70, 71, 0, v) }, 37.8},
		{"saturated band", "one band of columns", terrain(), func(v float64, x, _ int) float64 { return within(x, 100, 112, 1.5, v) }, 21.4},
		{"feeder", "2 striped columns", page(), func(v float64, x, _ int) float64 { return v * within(x, 50, 52, 0.6, within(x, 160, 161, 0.7, 1)) }, 45.2},
		{"taps", "2 blocks of columns", terrain(), func(v float64, x, _ int) float64 { return v * within(x, 0, 80, 1.15, 1) }, 25.2},
	} {
		t.Run(c.name, func(t *testing.T) {
			scan := drawn(func(x, y int) float64 { return c.striped(at(c.truth, x, y), x, y) })
			out, m := cleaned(t, scan)
			if noun, _, _ := m.Describe(); noun != c.noun {
				t.Errorf("it is called %q, want %q", noun, c.noun)
			}
			if gain := metrics.LayerPSNR(out.Pix, c.truth.Pix, 1) - metrics.LayerPSNR(scan.Pix, c.truth.Pix, 1); !(gain > c.gain) {
				t.Errorf("it gains %.1f dB, want %.1f", gain, c.gain)
			}
		})
	}
}

func TestGalaxyKeepsItsFlux(t *testing.T) {
	truth, n := sky(), normals(10, side)
	out, _ := cleaned(t, drawn(func(x, y int) float64 { return at(truth, x, y) + 0.01*n[y] }))

	var inside, outside, flux, in float64
	for i, v := range out.Pix {
		if miss := float64(v - truth.Pix[i]); math.Hypot(float64(i%side-side/2), float64(i/side-side/2)) < 40 {
			inside, flux, in = inside+miss, flux+float64(truth.Pix[i])-0.1, in+1
		} else {
			outside += miss
		}
	}
	if change := (inside - outside*in/(side*side-in)) / flux; math.Abs(change) > 0.02 {
		t.Errorf("the flux changes by %.1f%%", 100*change)
	}
}

func TestLoneLineIsAllThatChangesInAnyWindow(t *testing.T) {
	const row = 130
	p := terrain()
	clear(plane.Row(p, row))
	scan, window := frame.Floats(p), image.Rect(40, 100, 200, 180)
	out, before := lifted(t, propose(t, scan, image.Rect(10, 30, side, side)), scan, window).Planes[0], plane.Window(scan, window)
	for i, v := range out.Pix {
		if changed := v != before.Pix[i]; changed != (i/out.Width == row-window.Min.Y) {
			t.Fatalf("pixel %d of row %d: changed is %v", i%out.Width, i/out.Width, changed)
		}
	}
}

func TestBlankBorderGetsNoStripes(t *testing.T) {
	truth, n := terrain(), normals(11, side)
	out, _ := cleaned(t, drawn(func(x, y int) float64 {
		if y < 40 {
			return 1
		}
		return at(truth, x, y) + 0.03*n[x]
	}))
	if border := out.Pix[:40*side]; slices.Min(border) != 1 || slices.Max(border) != 1 {
		t.Errorf("the border runs from %v to %v", slices.Min(border), slices.Max(border))
	}
	if got := metrics.LayerPSNR(out.Pix[40*side:], truth.Pix[40*side:], 1); got < 42.7 {
		t.Errorf("the rest has %.1f dB", got)
	}
}

func TestFalseColoursStayOnTheirPalette(t *testing.T) {
	truth, n, scan := terrain(), normals(12, side), imgio.New(side, side, 3)
	for i, v := range truth.Pix {
		v += 0.04 * float32(n[i/side])
		scan.Plane(0)[i], scan.Plane(1)[i], scan.Plane(2)[i] = 2*v-v*v, v, v*v
	}
	out := lifted(t, propose(t, scan, plane.Bounds(scan)), scan, plane.Bounds(scan))
	colours := scan.Like()
	for i, axis := range out.Axes {
		plane.AddComponent(colours, axis, out.Planes[i], 1, 0)
	}
	green := plane.Channel(colours, 1)
	if got := metrics.PSNR(colours.Plane(2), plane.Product(green, green).Pix, 1); got < 80 {
		t.Errorf("the colours keep to the palette by %.1f dB", got)
	}
}

func TestEvidenceTellsStripesAtAnyScaleAndTurn(t *testing.T) {
	truth, n := terrain(), normals(13, side)
	of := func(p plane.Plane, unit float64) []float32 {
		return Evidence(frame.Floats(p), image.Rect(0, 0, side, side), unit)
	}
	striped := drawn(func(x, y int) float64 { return at(truth, x, y) + 0.02*n[x] })
	with, without := of(striped, 1), of(truth, 1)
	if len(with) != len(EvidenceNames) || with[farLikeness] < 2.5 || without[farLikeness] > 0.6 {
		t.Errorf("with stripes %.1f, without %.1f", with, without)
	}
	for i, v := range of(plane.Transposed(plane.Combined(1024, striped, 0, striped)), 1024) {
		if plane.Abs(v-with[i]) > 0.01 {
			t.Errorf("%s is %v when turned and scaled, and else %v", EvidenceNames[i], v, with[i])
		}
	}
}

func TestAnyScanGivesFiniteValues(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		scan := imgio.New(rapid.IntRange(1, 60).Draw(r, "width"), rapid.IntRange(1, 60).Draw(r, "height"), rapid.SampledFrom([]int{1, 3}).Draw(r, "channels"))
		n := normals(rapid.Uint64().Draw(r, "seed"), len(scan.Pix))
		noise, stripes := rapid.SampledFrom([]float64{0, 0.01, 1}).Draw(r, "noise"), rapid.SampledFrom([]float64{0, 1}).Draw(r, "stripes")
		holes, line := rapid.SampledFrom([]float64{9, 1, -1}).Draw(r, "holes"), rapid.IntRange(0, 60).Draw(r, "line")
		for i := range scan.Pix {
			if scan.Pix[i] = float32(noise*n[i] + stripes*n[i%scan.Width]); i%scan.Width == line {
				scan.Pix[i] += 9
			}
			if i > 0 && n[i%(scan.Width*scan.Height)] > holes {
				scan.Pix[i] = plane.NaN
			}
		}
		values := Evidence(scan, plane.Bounds(scan), 1)
		if m, _ := Propose(t.Context(), scan, plane.Bounds(scan), 1, 1); m != nil {
			for _, p := range lifted(t, m, scan, plane.Bounds(scan)).Planes {
				values = append(values, p.Pix...)
			}
		}
		if slices.ContainsFunc(values, func(v float32) bool { return 0*v != 0 }) {
			r.Fatal("a value is not finite")
		}
	})
}

func TestFlatScanHasNoModelAndAnEndedContextStops(t *testing.T) {
	flat := frame.Floats(plane.Filled(side, side, 0.5))
	if m, err := Propose(t.Context(), flat, plane.Bounds(flat), 1, 1); m != nil || err != nil {
		t.Errorf("a flat scan gives %v, %v", m, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Propose(ctx, frame.Floats(terrain()), plane.Bounds(flat), 1, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gives %v", err)
	}
}
