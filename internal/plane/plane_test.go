package plane

import (
	"cmp"
	"image"
	"math"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/patches"

	"pgregory.net/rapid"
)

func drawn(width, height int, value func(x, y float64) float64) patches.Plane {
	p := patches.NewPlane(width, height)
	for i := range p.Pix {
		p.Pix[i] = float32(value(float64(i%width), float64(i/width)))
	}
	return p
}

// apart is the largest difference between a and b, away from their edges.
func apart(a, b patches.Plane, margin int) (most float64) {
	for i, v := range a.Pix {
		if image.Pt(i%a.Width, i/a.Width).In(image.Rect(0, 0, a.Width, a.Height).Inset(margin)) {
			most = max(most, math.Abs(float64(v-b.Pix[i])))
		}
	}
	return most
}

func TestComponentsRebuildTheImage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, back := imgio.New(1, 1, 3), imgio.New(1, 1, 3)
		m.Pix = rapid.SliceOfN(rapid.Float32Range(0, 1), 3, 3).Draw(t, "colour")
		for axis := range 3 {
			AddComponent(back, axis, Component(m, axis), 1, 0)
		}
		for c, v := range m.Pix {
			if !(math.Abs(float64(v-back.Pix[c])) < 1e-6) {
				t.Fatalf("%v came back as %v", m.Pix, back.Pix)
			}
		}
	})
}

func TestHolesAndDepthsMatchCounting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := patches.NewPlane(rapid.IntRange(1, 12).Draw(t, "width"), rapid.IntRange(1, 12).Draw(t, "height"))
		for i := range p.Pix {
			if rapid.IntRange(0, 9).Draw(t, "pixel") > 0 {
				p.Pix[i] = NaN
			}
		}
		holes, depths := FindHoles(p), Depths(p)
		for i := range p.Pix {
			at, missing, nearest := image.Pt(i%p.Width, i/p.Width), 0, 255
			for n, v := range p.Pix {
				d := image.Pt(n%p.Width, n/p.Width).Sub(at)
				if steps := max(d.X, -d.X, d.Y, -d.Y); !Missing(v) {
					nearest = min(nearest, steps)
				} else if steps <= 2 {
					missing++
				}
			}
			if got := holes.Within(at.Sub(image.Pt(2, 2)), 5); got != missing || int(depths[i]) != nearest {
				t.Fatalf("at %v: %d missing and depth %d, want %d and %d", at, got, depths[i], missing, nearest)
			}
		}
	})
}

func TestShrinkingKeepsSlowWavesAndDropsFastOnes(t *testing.T) {
	slow := func(x, y float64) float64 { return math.Sin(x/9 + y/14) }
	both := drawn(91, 80, func(x, y float64) float64 { return slow(x, y) + math.Sin(2*x) })
	if d := apart(Enlarge(Shrink(both, 3, 0), 3, 91, 80), drawn(91, 80, slow), 18); !(d < 0.02) {
		t.Fatalf("off by %v", d)
	}
}

func TestFlattenLeavesTheTextureAroundAHole(t *testing.T) {
	texture := func(x, y float64) float64 { return math.Sin(x) * math.Cos(1.3*y) }
	shaded := drawn(80, 60, func(x, y float64) float64 { return texture(x, y) + 7 + x/5 + y*y/300 })
	shaded.Pix[1000] = NaN
	flat, want := Flatten(shaded, 12), drawn(80, 60, texture)
	if !Missing(flat.Pix[1000]) {
		t.Error("the hole is gone")
	}
	flat.Pix[1000] = want.Pix[1000]
	if d := apart(flat, want, 0); !(d < 0.03) {
		t.Fatalf("off by %v", d)
	}
}

func TestMedianIsExact(t *testing.T) {
	if odd, even := Median([]float32{9, 1, 4}), Median([]float32{9, 1, 4, 2}); odd != 4 || even != 3 || !Missing(Median(nil)) {
		t.Errorf("got %v and %v, want 4 and 3, and NaN of nothing", odd, even)
	}
}

func TestQuantileMatchesSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float32Range(-9, 9), rapid.SampledFrom([]float32{0, 1, NaN})), 1, 80).Draw(t, "values")
		i := rapid.IntRange(0, len(values)-1).Draw(t, "index")
		got, want := Quantile(values, (float64(i)+0.5)/float64(len(values))), slices.Sorted(slices.Values(values))[i]
		if cmp.Compare(got, want) != 0 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
