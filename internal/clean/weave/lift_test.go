package weave

import (
	"math"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
	"chilasso/samples"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// errorOf returns the variance of the difference between two images, in dB.
func errorOf(got, want *imgio.Image) float64 {
	_, _, spread := plane.Stats(plane.Minus(plane.Component(got, 0), plane.Component(want, 0)))
	return 20 * math.Log10(spread)
}

func TestEachStepImprovesOnTheLast(t *testing.T) {
	picture := plane.Images([]plane.Plane{plane.Component(samples.Scene(128, 128, 1), 0)})[0]
	scan := plane.Window(picture, plane.Bounds(picture))
	kernel.Axpy(scan.Pix, 0.4, must(samples.Texture("wood", 128, 128, 2)).Pix)
	shown := []*imgio.Image{must(samples.Texture("wood", 96, 96, 1))}
	texture := must(Learn(t.Context(), shown, ScaleOf(shown), engine.Options{}))
	last := errorOf(scan, picture)
	gains := func(step string, s *Split, least float64) {
		now := errorOf(s.Picture, picture)
		if t.Logf("%s: %.2f dB", step, last-now); !(last-now >= least) {
			t.Errorf("%s gains %.2f dB, want %.2f", step, last-now, least)
		}
		last = now
	}
	s := must(texture.ByPatches(t.Context(), scan, plane.Plane{}, engine.Options{}))
	gains("the patch model", s, 6.1)
	if _, _, err := texture.ByField(t.Context(), s); err != nil {
		t.Fatal(err)
	}
	gains("the field", s, 0.3)
	gains("the network", must(texture.Lift(t.Context(), scan, plane.Plane{}, engine.Options{})), 0.5)
}
