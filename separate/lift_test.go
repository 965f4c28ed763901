package separate

import (
	"image"
	"math"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
	"chilasso/samples"
)

// overlaid returns a picture with a gray texture on it, at a strength for each column.
func overlaid(picture, texture *imgio.Image, strength func(x int) float32) *imgio.Image {
	_, mean, _ := plane.Stats(plane.Channel(texture, 0))
	scan := mapped(picture, func(i int, v float32) float32 {
		return v + strength(i%picture.Width)*(texture.Pix[i%len(texture.Pix)]-float32(mean))
	})
	scan.SetDepth(imgio.Float32)
	return scan
}

func lift(t *testing.T, scan, sample *imgio.Image, s Settings) *Result {
	t.Helper()
	return must(Lift(t.Context(), scan, must(LearnTexture(t.Context(), []*imgio.Image{sample}, s)), s))
}

func TestLiftFollowsStrengthAndSparesCleanAreas(t *testing.T) {
	const size = 160
	picture := samples.Scene(size, size, 1)
	scan := overlaid(picture, piece("weave", size, 1), func(x int) float32 { return max(0, min(0.5, 0.01*float32(100-x))) })
	faint := mapped(must(samples.Texture("weave", 96, 96, 1)), func(i int, v float32) float32 { return 0.05*v + 0.004*float32(i%96) })
	r := lift(t, scan, faint, Settings{})
	got, texture := r.Layers[0][0], r.Layers[0][1]
	atLeast(t, "improvement, dB", snr(t, got, picture)-snr(t, scan, picture), 11.3)
	if d := furthest(sum(got, texture), scan); d > 1e-5 {
		t.Errorf("the layers miss the scan by %v", d)
	}
	clean := mapped(texture, func(i int, v float32) float32 {
		if i%size < 124 {
			return plane.NaN
		}
		return v
	})
	atLeast(t, "the texture over what is taken off clean areas, dB", 20*math.Log10(spreadOf(piece("weave", size, 0.5))/spreadOf(clean)), 33)
}

func TestLiftFindsATextureOnAQuarterOfTheScan(t *testing.T) {
	picture := samples.Leaves(128, 128, 1, 78)
	scan := overlaid(picture, piece("weave", 128, 1), func(x int) float32 { return 0.4 * float32(max(0, 1-x/32)) })
	r := lift(t, scan, must(samples.Texture("weave", 64, 64, 1)), Settings{})
	atLeast(t, "improvement, dB", snr(t, r.Layers[0][0], picture)-snr(t, scan, picture), 7.3)
	if found := r.Sources[1]; math.Abs(found.Gain-0.4) > 0.12 || math.Abs(found.Coverage-0.25) > 0.15 {
		t.Errorf("found %+v, want gain 0.4 on a quarter", found)
	}
}

func TestCoarseTextureIsLiftedAtASmallerScale(t *testing.T) {
	const size, zoom = 192, 4
	coarse := func(seed uint64) *imgio.Image {
		return plane.EachChannel(must(samples.Texture("weave", size/zoom, size/zoom, seed)),
			func(p patches.Plane) patches.Plane { return plane.Enlarge(p, zoom, size, size) })
	}
	picture := samples.Leaves(size, size, 1, 77)
	scan := overlaid(picture, coarse(2), func(int) float32 { return 0.4 })
	chosen, forced := lift(t, scan, coarse(1), Settings{Quality: Fast}), lift(t, scan, coarse(1), Settings{Quality: Fast, Scale: 1})
	if chosen.Scale < 3 || forced.Scale != 1 {
		t.Errorf("scales %d and %d, want at least 3 and 1", chosen.Scale, forced.Scale)
	}
	atLeast(t, "gain from the scale, dB", snr(t, chosen.Layers[0][0], picture)-snr(t, forced.Layers[0][0], picture), 4.6)
}

func TestScaleIsSkippedWhenTooFewPixelsAreKnown(t *testing.T) {
	r := lift(t, holed(samples.Leaves(48, 48, 1, 5), 0.95), piece("weave", 48, 1), Settings{Quality: Fast, Scale: 2})
	if r.Scale != 1 || plane.HasHoles(r.Layers[0][0].Pix) {
		t.Errorf("scale %d, or holes are left", r.Scale)
	}
}

func TestUselessSwatchesAreRefused(t *testing.T) {
	scan := mapped(piece("wood", 80, 1), func(i int, v float32) float32 { return v * float32(i/80/40) })
	for want, region := range map[string]image.Rectangle{
		"X+W at most 80":  image.Rect(60, 40, 90, 80),
		"at least 24x24":  image.Rect(0, 50, 80, 70),
		"is wholly flat;": image.Rect(0, 0, 40, 40),
	} {
		if _, err := Swatch(scan, region); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", region, err, want)
		}
	}
	if swatch := must(Swatch(scan, image.Rect(3, 41, 33, 70))); swatch.Width != 30 || swatch.Pix[31] != scan.Pix[42*80+4] {
		t.Error("the swatch is not the region asked for")
	}
}
