package tiles

import (
	"context"
	"errors"
	"image"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"

	"pgregory.net/rapid"
)

func TestWindowsOfAnImageAddUpToIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(14, 40).Draw(t, "side")
		m := imgio.New(rapid.IntRange(12, 130).Draw(t, "width"), rapid.IntRange(12, 130).Draw(t, "height"), 3)
		for i := range m.Pix {
			m.Pix[i] = float32(i % 17)
		}
		wanted := plane.Bounds(m).Inset(rapid.IntRange(0, 5).Draw(t, "inset"))
		sum := imgio.New(wanted.Dx(), wanted.Dy(), 3)
		for _, tile := range Cut(plane.Bounds(m), side, side/4) {
			tile.Add(sum, wanted.Min, plane.Window(m, tile.Rectangle))
		}
		for i, v := range plane.Window(m, wanted).Pix {
			if d := sum.Pix[i] - v; d*d > 1e-9 {
				t.Fatalf("value %d is %v, want %v", i, sum.Pix[i], v)
			}
		}
	})
}

func TestEachGathersInOrderUntilAnError(t *testing.T) {
	all, failure := Cut(image.Rect(0, 0, 100, 10), 10, 0), errors.New("the seventh fails")
	var got []int
	err := Each(t.Context(), all, 3, func(_ context.Context, tile Tile, _ int) (int, error) {
		if tile.Min.X == 60 {
			return 0, failure
		}
		return tile.Min.X, nil
	}, func(_, x int) { got = append(got, x) })
	if !errors.Is(err, failure) || !slices.Equal(got, []int{0, 10, 20, 30, 40, 50}) {
		t.Errorf("gathered %v, with %v", got, err)
	}
}
