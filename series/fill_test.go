package series_test

import (
	"errors"
	"image"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/plane"
	"chilasso/separate"
	"chilasso/series"
)

func cloud(x, y int) bool    { return disc(x, y, 64, 64, 9, 0.01) > 0 }
func clearSky(x, y int) bool { return !cloud(x, y) }

var fast = inpaint.Settings{Settings: separate.Settings{Quality: separate.Fast}}

// fill repairs a copy of m that lacks the cloud's pixels.
func fill(t *testing.T, f *series.Filler, m *imgio.Image, s inpaint.Settings, others ...*imgio.Image) *series.Result {
	t.Helper()
	r, err := f.Repair(t.Context(), without(m, cloud), series.Of(others...), nil, s)
	if err != nil {
		t.Fatal(err)
	}
	if distance(r.Image, m, clearSky) != 0 {
		t.Fatal("known pixels changed")
	}
	return r
}

func TestOtherFramesFillAHole(t *testing.T) {
	truth := picture(1, image.Pt(40, 40))
	date := func(k int) *imgio.Image { return noisy(truth, 0.005, k) }
	passerBy := draw(func(x, y int) float32 { return at(truth, x, y) + disc(x, y, 64, 64, 5, 1) })
	for name, others := range map[string][]*imgio.Image{
		"brighter and shifted": {noisy(times(picture(1, image.Pt(47, 29)), func(_, _ int) float32 { return 1.3 }), 0.005, 1)},
		"an inverse band":      {noisy(draw(func(x, y int) float32 { return 1 - at(truth, x, y) }), 0.005, 1)},
		"each with half":       {without(date(1), func(x, y int) bool { return x < 64 && cloud(x, y) }), without(date(2), func(x, y int) bool { return x >= 64 && cloud(x, y) })},
		"one with a passer-by": {noisy(passerBy, 0.005, 3), date(1), date(2)},
		"among unrelated ones": {picture(2, image.Point{}), date(1), sky(1)},
	} {
		r := fill(t, &series.Filler{}, truth, fast, others...)
		if off := distance(r.Image, truth, cloud); !(off < 0.0065) || r.Borrowed != r.Filled {
			t.Errorf("%s: the error is %.4f, and %d of %d pixels are borrowed", name, off, r.Borrowed, r.Filled)
		}
	}
}

func TestWhatAHoleHidesWholeIsBorrowed(t *testing.T) {
	shore := picture(1, image.Point{})
	truth := draw(func(x, y int) float32 {
		if x < 25 {
			return at(shore, x, y)
		}
		return 0.3 + 0.4*disc(x, y, 64, 64, 4, 1)
	})
	r := fill(t, &series.Filler{}, noisy(truth, 0.005, 1), fast, noisy(truth, 0.005, 2))
	if off := distance(r.Image, truth, cloud); !(off < 0.012) {
		t.Errorf("the error on an island in a calm sea is %.4f", off)
	}
}

func TestUselessFramesChangeNothing(t *testing.T) {
	truth := picture(1, image.Point{})
	alone := fill(t, &series.Filler{}, truth, fast)
	r := fill(t, &series.Filler{}, truth, fast, picture(2, image.Point{}), without(truth, cloud), imgio.New(side, side, 3))
	if !slices.Equal(r.Image.Pix, alone.Image.Pix) || r.Borrowed != 0 {
		t.Errorf("the fill moved by %.4f, and %d pixels are borrowed", distance(r.Image, alone.Image, cloud), r.Borrowed)
	}
	guarded := fast
	guarded.Protect = make([]bool, side*side)
	guarded.Protect[64*side+64] = true
	if r := fill(t, &series.Filler{}, truth, guarded, truth); !plane.Missing(at(r.Image, 64, 64)) || r.Borrowed != alone.Filled-1 {
		t.Errorf("with one pixel protected, %d of %d are borrowed", r.Borrowed, alone.Filled)
	}
	narrow := fast
	narrow.MaxHole = 5
	if r := fill(t, &series.Filler{}, truth, narrow, truth); !plane.Missing(at(r.Image, 64, 64)) {
		t.Error("a hole that was to be left is filled")
	}
}

func TestALostFrameLiesBetweenItsNeighbours(t *testing.T) {
	level := func(v float32) *imgio.Image { return draw(func(_, _ int) float32 { return v }) }
	r, err := new(series.Filler).Repair(t.Context(), level(plane.NaN), series.Of(level(1), without(level(2), cloud), level(5)), nil, fast)
	if err != nil || at(r.Image, 0, 0) != 1.5 || at(r.Image, 64, 64) != 3 || r.Filled != side*side {
		t.Fatalf("the result is %+v, with error %v", r, err)
	}
	if _, err := new(series.Filler).Repair(t.Context(), level(plane.NaN), series.Of(level(plane.NaN)), nil, fast); !errors.Is(err, series.ErrLost) {
		t.Errorf("with nothing to go by the error is %v", err)
	}
}

func TestATexturedFillIsSteadyUntilTheSceneChanges(t *testing.T) {
	textured := fast
	textured.Fill = inpaint.Textured
	still, filler := noisy(picture(1, image.Point{}), 0.04, 99), &series.Filler{}
	frames := made(3, func(k int) *imgio.Image { return fill(t, filler, noisy(still, 0.01, k), textured).Image })
	for k := 1; k < len(frames); k++ {
		if flicker := distance(frames[k], frames[k-1], cloud) / distance(frames[k], frames[k-1], clearSky); !(flicker < 1) {
			t.Errorf("frame %d: the fill changes %.2f times as much as the rest", k, flicker)
		}
	}
	darker := times(frames[2], func(_, _ int) float32 { return 0.7 })
	if off := distance(fill(t, filler, darker, textured).Image, darker, cloud); !(off < 0.005) {
		t.Errorf("the fill is %.4f off when the light fades", off)
	}
	cut := picture(2, image.Point{})
	if !slices.Equal(fill(t, filler, cut, textured).Image.Pix, fill(t, &series.Filler{}, cut, textured).Image.Pix) {
		t.Error("the last scene shows in the fill of a new one")
	}
}
