package series_test

import (
	"errors"
	"image"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/series"
)

// normalized returns a gain with a mean of 1.
func normalized(gain func(x, y int) float32) func(x, y int) float32 {
	mean := plane.Mean(draw(gain).Pix)
	return func(x, y int) float32 { return gain(x, y) / mean }
}

var vignetted = normalized(func(x, y int) float32 {
	return shadows(x, y) * (1 - float32((x-64)*(x-64)+(y-64)*(y-64))/20000)
})

func newFlat(t *testing.T, blanks ...*imgio.Image) *series.Flat {
	t.Helper()
	flat, err := series.NewFlat(t.Context(), series.Of(blanks...))
	if err != nil {
		t.Fatal(err)
	}
	return flat
}

func TestFlatLiftsShadingAndAddsLittleNoise(t *testing.T) {
	truth, blank := picture(1, image.Point{}), noisy(draw(vignetted), 0.02, 1)
	shaded := times(truth, vignetted)
	got, _ := lift(t, newFlat(t, blank).Lift, shaded, nil)
	divided := times(shaded, func(x, y int) float32 { return 1 / at(blank, x, y) })
	if share := distance(got, truth, nil) / distance(divided, truth, nil); !(share < 0.33) {
		t.Errorf("the error is %.3f of that of plain division", share)
	}
}

func TestSeveralBlanksShowThePixelsOwnGains(t *testing.T) {
	pattern := noisy(draw(vignetted), 0.03, 50)
	gain := normalized(func(x, y int) float32 { return at(pattern, x, y) })
	blanks := made(8, func(k int) *imgio.Image {
		return noisy(times(draw(gain), func(_, _ int) float32 { return 1 + float32(k)/8 }), 0.02, k)
	})
	truth := picture(1, image.Point{})
	got, _ := lift(t, newFlat(t, blanks...).Lift, times(truth, gain), nil)
	if off := distance(got, truth, nil); !(off < 0.003) {
		t.Errorf("the error is %.4f, of a pattern of 0.015", off)
	}
}

func TestThePictureTellsALoneBlanksPatternFromItsNoise(t *testing.T) {
	pattern := noisy(draw(vignetted), 0.03, 50)
	gain := normalized(func(x, y int) float32 { return at(pattern, x, y) })
	got, _ := lift(t, newFlat(t, noisy(draw(gain), 0.005, 1)).Lift, times(sky(1), gain), nil)
	if off := distance(got, sky(1), nil); !(off < 0.0035) {
		t.Errorf("the error is %.4f, of a pattern of 0.018", off)
	}
}

func TestFlatMarksOpaqueDustAndLeavesWhatIsUnlit(t *testing.T) {
	gain := func(x, y int) float32 { return disc(x, y, 64, 64, 60, 2) * (1 - disc(x, y, 50, 50, 3, 0.01)) }
	got, specks := lift(t, newFlat(t, draw(gain)).Lift, sky(1), nil)
	if !specks[50*side+50] || specks[0] || got.Pix[0] != sky(1).Pix[0] || plane.HasHoles(got.Pix) {
		t.Errorf("speck %v, corner %v and %v", specks[50*side+50], specks[0], got.Pix[0])
	}
}

func TestABlankThatDoesNotMatchIsRefused(t *testing.T) {
	flat := newFlat(t, noisy(draw(vignetted), 0.005, 1))
	if err := flat.Check(times(picture(1, image.Point{}), vignetted)); err != nil {
		t.Errorf("its own instrument: %v", err)
	}
	colour := &imgio.Image{Width: side, Height: side, Channels: 3, Pix: append(append(sky(1).Pix, sky(1).Pix...), sky(1).Pix...)}
	for name, err := range map[string]error{
		"another instrument": flat.Check(sky(1)),
		"another size":       flat.Check(imgio.New(side, 9, 1)),
		"a picture":          newFlat(t, picture(2, image.Point{})).Check(picture(1, image.Point{})),
		"colour for gray":    newFlat(t, colour).Check(sky(1)),
	} {
		if !errors.Is(err, series.ErrMismatch) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	for _, blanks := range []series.Frames{{}, series.Of(imgio.New(side, side, 1))} {
		if _, err := series.NewFlat(t.Context(), blanks); err == nil {
			t.Errorf("%d black blanks are accepted", blanks.Len)
		}
	}
}
