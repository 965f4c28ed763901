package holes

import (
	"image"
	"math"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"

	"pgregory.net/rapid"
)

func TestMapAgreesWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := imgio.New(rapid.IntRange(2, 14).Draw(t, "width"), rapid.IntRange(1, 14).Draw(t, "height"), 1)
		missing := 0
		for i := 1; i < len(m.Pix); i++ {
			if rapid.IntRange(0, 3).Draw(t, "known") > 0 {
				m.Pix[i], missing = plane.NaN, missing+1
			}
		}
		found, owners := Find(m), map[image.Point]int{}
		for n, hole := range found.Holes {
			for _, piece := range found.Cut(hole, 4) {
				for x, y := range piece.Pixels() {
					owners[image.Pt(x, y)], missing = n, missing-1
				}
			}
		}
		if missing != 0 {
			t.Fatalf("the pieces leave out %d pixels", missing)
		}
		for p, owner := range owners {
			for _, next := range []image.Point{p.Add(image.Pt(1, 0)), p.Add(image.Pt(0, 1))} {
				if other, ok := owners[next]; ok && other != owner {
					t.Fatalf("%v and %v are in different holes", p, next)
				}
			}
			nearest := math.Inf(1)
			for i, v := range m.Pix {
				if !plane.Missing(v) {
					nearest = min(nearest, math.Hypot(float64(i%m.Width-p.X), float64(i/m.Width-p.Y)))
				}
			}
			if got := float64(found.Depth(p.X, p.Y)); math.Abs(got/nearest-1) > 0.08 {
				t.Fatalf("%v has depth %v, want %v", p, got, nearest)
			}
		}
	})
}

func TestWidthsOfBarsThatMeetAtCorners(t *testing.T) {
	m, corner := imgio.New(80, 30, 1), image.Pt(1, 1)
	for width := 1; width <= 6; width++ {
		for i := range 12 * width {
			m.Pix[(corner.Y+i/12)*m.Width+corner.X+i%12] = plane.NaN
		}
		corner = corner.Add(image.Pt(12, width))
	}
	found := Find(m)
	if len(found.Holes) != 6 {
		t.Fatalf("found %d holes, want 6", len(found.Holes))
	}
	for i, hole := range found.Holes {
		if hole.Width() != i+1 || hole.Area() != 12*(i+1) || hole.Bounds().Size() != image.Pt(12, i+1) {
			t.Errorf("bar %d has width %d, area %d and bounds %v", i+1, hole.Width(), hole.Area(), hole.Bounds())
		}
	}
}
