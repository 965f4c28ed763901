package web

import (
	"image"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

var frame = image.Rect(0, 0, 60, 50)

func maskOf(t rapid.TB, region image.Rectangle, strokes ...stroke) []bool {
	var all painting
	for _, s := range strokes {
		m, err := s.mark(frame)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, m)
	}
	return all.mask(region)
}

func TestAStrokeCoversItsArea(t *testing.T) {
	line := stroke{Points: [][2]float64{{15, 12}, {27, 21}, {39, 30}}, Radius: 8}
	if got, want := float64(count(maskOf(t, frame, line))), 30*16+math.Pi*64; math.Abs(got-want) > 0.02*want {
		t.Errorf("it covers %v pixels, want %.0f", got, want)
	}
	for _, p := range [][2]float64{{5, 5}, {5.5, 5.5}, {5.99, 5.01}} {
		if !maskOf(t, frame, stroke{Points: [][2]float64{p}, Radius: leastRadius})[5*frame.Dx()+5] {
			t.Errorf("the finest brush at %v misses its pixel", p)
		}
	}
}

func TestAPartOfTheMaskIsThatOfTheWhole(t *testing.T) {
	point := rapid.Custom(func(t *rapid.T) [2]float64 {
		return [2]float64{rapid.Float64Range(-10, 70).Draw(t, "x"), rapid.Float64Range(-10, 60).Draw(t, "y")}
	})
	strokes := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) stroke {
		return stroke{rapid.SliceOfN(point, 1, 4).Draw(t, "points"), rapid.Float64Range(leastRadius, 12).Draw(t, "radius"), rapid.Bool().Draw(t, "erase")}
	}), 1, 4)
	rapid.Check(t, func(t *rapid.T) {
		all := strokes.Draw(t, "strokes")
		part := image.Rect(rapid.IntRange(0, 59).Draw(t, "left"), rapid.IntRange(0, 49).Draw(t, "top"), 60, 50)
		whole, mask := maskOf(t, frame, all...), maskOf(t, part, all...)
		for y := range part.Dy() {
			if !slices.Equal(mask[y*part.Dx():][:part.Dx()], whole[(part.Min.Y+y)*frame.Dx()+part.Min.X:][:part.Dx()]) {
				t.Fatalf("row %d differs", y)
			}
		}
	})
}
