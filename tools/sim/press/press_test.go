package press

import (
	"image"
	"math"
	"testing"

	"chilasso/internal/plane"
	"chilasso/samples"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

func TestAScreenPrintsItsCover(t *testing.T) {
	size := image.Pt(96, 96)
	for seed := range uint64(40) {
		d := training.NewDice(seed)
		r, tone := anyRun(d, d.Scale(3, 7)), d.Between(0.15, 0.85)
		if r.fine == 1 && !r.dither { // a few pixels to the dot have few tones
			continue
		}
		dotted, smooth, _ := r.print(d, scene.Flat(size, scene.Gray(tone))[:1], plane.Filled(size.X, size.Y, 1))
		_, got, spread := plane.Stats(dotted[0])
		if want := float64(plane.Mean(smooth[0].Pix)); math.Abs(got-want) > 0.04 || spread < 0.1 {
			t.Errorf("seed %d: a tone of %.3f printed as %.3f, with a spread of %.3f", seed, want, got, spread)
		}
	}
}

func TestTheTruthIsTheScanOutsideTheScreenAndHasItsToneInside(t *testing.T) {
	album := scene.NewAlbum(samples.Scene(200, 200, 1))
	for seed := range uint64(12) {
		page := Print(training.NewDice(seed), album, image.Pt(128, 128), 4)
		miss := plane.Minus(page.Scan[0], page.Truth[0])
		for i, v := range miss.Pix {
			if page.Screened.Pix[i] == 0 && plane.Abs(v) > 1e-6 {
				t.Fatalf("seed %d: they differ by %v where there is no screen", seed, v)
			}
		}
		if shift := plane.Mean(miss.Pix); plane.Abs(shift) > 0.02 {
			t.Errorf("seed %d: the tone shifts by %v", seed, shift)
		}
	}
}
