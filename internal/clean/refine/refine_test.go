package refine

import (
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
	"chilasso/samples"
)

// underGrain returns a picture under white grain, split badly: a part of the grain is still in it.
func underGrain(width, height int, unit float32) Split {
	const strength, left = 0.05, 0.25
	random, grain := rand.New(rand.NewPCG(1, 1)), patches.NewPlane(width, height)
	for i := range grain.Pix {
		grain.Pix[i] = unit * strength * float32(random.NormFloat64())
	}
	times := func(gain float32, p patches.Plane) patches.Plane {
		return plane.Sum(patches.NewPlane(width, height), gain, p)
	}
	spectrum := patches.NewPlane(512, 128)
	for i := range spectrum.Pix {
		spectrum.Pix[i] = unit * strength * unit * strength
	}
	picture := times(unit, plane.Blur(plane.Component(samples.Scene(width, height, 1), 0), 1))
	return Split{plane.Sum(picture, left, grain), times(1-left, grain), grain, spectrum}
}

func residual(t *testing.T, s Split, threads int) patches.Plane {
	t.Helper()
	p, err := s.Residual(t.Context(), threads)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func power(p patches.Plane) float32 { return kernel.Dot(p.Pix, p.Pix) }

func TestNeitherUnitNorThreadsMatter(t *testing.T) {
	const unit = 256
	small := underGrain(tileSide+50, 40, 1)
	large := underGrain(tileSide+50, 40, unit)
	want := residual(t, small, 1)
	if !slices.Equal(residual(t, small, 3).Pix, want.Pix) {
		t.Error("three threads give other values than one")
	}
	if off := power(plane.Sum(want, -1.0/unit, residual(t, large, 1))) / power(want); !(off < 1e-6) {
		t.Errorf("in another unit it is off by %v of the power", off)
	}
}

func TestAFlatTextureHasNoResidual(t *testing.T) {
	s := underGrain(20, 20, 1)
	clear(s.Texture.Pix)
	if got := power(residual(t, s, 1)); got != 0 {
		t.Errorf("the power is %v", got)
	}
}
