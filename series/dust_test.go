package series_test

import (
	"context"
	"errors"
	"image"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/series"
)

func findDust(t *testing.T, frames []*imgio.Image, s *inpaint.DamageSettings) *series.Dust {
	t.Helper()
	dust, err := series.FindDust(t.Context(), series.Of(frames...), s)
	if err != nil {
		t.Fatal(err)
	}
	return dust
}

func lift(t *testing.T, lift func(*imgio.Image, []bool) ([]bool, error), m *imgio.Image, protect []bool) (*imgio.Image, []bool) {
	t.Helper()
	m = m.Clone()
	specks, err := lift(m, protect)
	if err != nil {
		t.Fatal(err)
	}
	return m, specks
}

func TestShadowsAreDividedOutAndNothingElseChanges(t *testing.T) {
	frames := made(6, func(k int) *imgio.Image { return times(sky(k), shadows) })
	dust := findDust(t, append(frames, without(sky(0), func(_, _ int) bool { return true })), nil)
	got, specks := lift(t, dust.Lift, frames[2], nil)
	if left := distance(got, sky(2), nil) / distance(frames[2], sky(2), nil); !(left < 0.15) || dust.Shadows != 2 || slices.Contains(specks, true) {
		t.Errorf("%d shadows and %d specks leave %.3f of the error", dust.Shadows, dust.Specks, left)
	}
	if distance(got, frames[2], func(x, y int) bool { return x > 60 && y < 50 }) != 0 {
		t.Error("pixels far from the dust changed")
	}
	if got, _ := lift(t, dust.Lift, sky(9), nil); distance(got, sky(9), nil) > distance(frames[2], sky(2), nil)/5 {
		t.Error("the shadows are printed on a frame that lacks them")
	}
	if got, _ := lift(t, dust.Lift, frames[2], slices.Repeat([]bool{true}, side*side)); !slices.Equal(got.Pix, frames[2].Pix) {
		t.Error("protected pixels changed")
	}
}

func TestSpecksAndHotPixelsAreMarked(t *testing.T) {
	frames := made(6, func(k int) *imgio.Image {
		m := picture(k, image.Point{})
		m.Pix[20*side+100] = 1.5
		return times(m, func(x, y int) float32 { return 1 - 0.95*disc(x, y, 60, 70, 2.5, 0.01) })
	})
	_, specks := lift(t, findDust(t, frames, nil).Lift, frames[0], nil)
	if marks, pixels := inpaint.CountMarks(specks, side); marks != 2 || pixels > 30 || !specks[20*side+100] || !specks[70*side+62] {
		t.Errorf("%d marks of %d pixels; want the hot pixel and a speck of 21", marks, pixels)
	}
	if _, specks = lift(t, findDust(t, frames, &inpaint.DamageSettings{Shade: inpaint.Dark}).Lift, frames[0], nil); specks[20*side+100] {
		t.Error("the hot pixel is marked in a search for dark damage")
	}
}

func TestWhatStandsStillInASceneIsLeft(t *testing.T) {
	ground := picture(1, image.Point{})
	for name, frame := range map[string]func(int) *imgio.Image{
		"unrelated pictures": func(k int) *imgio.Image { return picture(k, image.Point{}) },
		"ground and a mast under clouds": func(k int) *imgio.Image {
			clouds := sky(k)
			return draw(func(x, y int) float32 {
				if y > 90 || y > 60 && x/3 == 20 {
					return at(ground, x, y) / 2
				}
				return at(clouds, x, y)
			})
		},
	} {
		if dust := findDust(t, made(6, frame), nil); dust.Shadows+dust.Specks > 0 {
			t.Errorf("%s: %d shadows and %d specks", name, dust.Shadows, dust.Specks)
		}
	}
}

func TestFramesThatCannotTellSaySo(t *testing.T) {
	still := times(picture(1, image.Point{}), shadows)
	for name, frames := range map[string][]*imgio.Image{
		"none": nil,
		"two":  made(2, sky),
		"a still scene in changing light": made(5, func(k int) *imgio.Image {
			return noisy(times(still, func(_, _ int) float32 { return 1 + float32(k)/10 }), 0.01, k)
		}),
		"dots on a wall": made(5, func(k int) *imgio.Image { return noisy(draw(shadows), 0.02, k) }),
		"black":          made(3, func(int) *imgio.Image { return imgio.New(side, side, 3) }),
		"one pixel":      made(3, func(k int) *imgio.Image { return noisy(imgio.New(1, 1, 1), 1, k) }),
		"all missing":    made(3, func(k int) *imgio.Image { return without(sky(k), func(_, _ int) bool { return true }) }),
	} {
		if _, err := series.FindDust(t.Context(), series.Of(frames...), nil); !errors.Is(err, series.ErrTooAlike) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func TestALongSeriesIsSampled(t *testing.T) {
	frames, read := made(7, sky), map[int]bool{}
	_, err := series.FindDust(t.Context(), series.Frames{Len: 100_000, Read: func(_ context.Context, i int) (*imgio.Image, error) {
		read[i] = true
		return frames[i%7], nil
	}}, nil)
	if err != nil || len(read) != 32 {
		t.Errorf("%d frames were read, with error %v", len(read), err)
	}
}

func TestFramesOfOtherSizesAreRefused(t *testing.T) {
	small := imgio.New(side, side-1, 1)
	_, inSearch := series.FindDust(t.Context(), series.Of(sky(1), sky(2), small), nil)
	_, inLift := findDust(t, made(4, sky), nil).Lift(small, nil)
	_, inBlanks := series.NewFlat(t.Context(), series.Of(sky(1), small))
	_, inFill := new(series.Filler).Repair(t.Context(), without(sky(1), func(x, y int) bool { return x+y == 0 }), series.Of(small), nil, inpaint.Settings{})
	for i, err := range []error{inSearch, inLift, inBlanks, inFill} {
		if !errors.Is(err, series.ErrMismatch) {
			t.Errorf("error %d is %v", i, err)
		}
	}
}
