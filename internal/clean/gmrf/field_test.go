package gmrf

import (
	"math"
	"math/rand/v2"
	"testing"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

func noise(width, height int, seed uint64) plane.Plane {
	p, random := patches.NewPlane(width, height), rand.New(rand.NewPCG(seed, 0))
	for i := range p.Pix {
		p.Pix[i] = float32(random.NormFloat64())
	}
	return p
}

func near(a, b float32) bool { return math.Abs(float64(a-b)) <= 1e-3*math.Abs(float64(b)) }

// Conjugate gradients need both of these.
func TestPriorIsSymmetricAndTheGradientHasItsAdjoint(t *testing.T) {
	q, a, b := NewPrior(noise(37, 29, 1), plane.Plane{}, 45, 40), noise(45, 40, 2), noise(45, 40, 3)
	qa, qb := plane.Like(a), plane.Like(b)
	q.apply(qa, a)
	q.apply(qb, b)
	if ab, ba := kernel.Dot(qa.Pix, b.Pix), kernel.Dot(qb.Pix, a.Pix); !near(ab, ba) || kernel.Dot(qa.Pix, a.Pix) <= 0 {
		t.Errorf("a'Qb is %v and b'Qa is %v", ab, ba)
	}
	direct := plane.Mean(plane.GradientOf(a).Dot(plane.GradientOf(b)).Pix)
	if byAdjoint := plane.Mean(plane.Product(plane.GradientOf(a).Adjoint(), b).Pix); !near(byAdjoint, direct) {
		t.Errorf("got %v, want %v", byAdjoint, direct)
	}
}

func TestFieldSolvesItsNormalEquations(t *testing.T) {
	scan, f := noise(40, 32, 4), New(40, 32)
	power := f.Gains(func(at spectrum.Vec) float32 { return float32(5 / (1 + 400*at.Y*at.Y)) })
	q := NewPrior(scan, plane.Plane{}, power.Width, power.Height)
	misfit := func() float32 { // Q (scan - values) = values / power
		pull := plane.Like(power)
		q.apply(pull, plane.Minus(plane.Resized(scan, power.Width, power.Height), f.values))
		return plane.MeanSquare(plane.Minus(pull, f.dual).Pix)
	}
	before := misfit()
	if err := f.Solve(t.Context(), scan, power, q); err != nil {
		t.Fatal(err)
	}
	if after := misfit(); !(after < 1e-4*before) {
		t.Errorf("the misfit went from %v to %v", before, after)
	}
	if d := plane.MeanSquare(plane.Minus(f.Part(power, power.Width, power.Height), f.values).Pix); !(d < 1e-6*plane.MeanSquare(f.values.Pix)) {
		t.Errorf("the part that has all the power misses the values by %v", d)
	}
}

func TestPeriodogramOfWhiteNoiseIsItsVariance(t *testing.T) {
	if got := plane.Mean(spectrum.Periodogram(noise(101, 77, 5), 0.2).Pix); math.Abs(float64(got)-1) > 0.06 {
		t.Errorf("got %v, want 1", got)
	}
}
