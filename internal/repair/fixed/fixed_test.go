package fixed

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"chilasso/internal/plane"
)

func TestIntegrationUndoesTheGradient(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := plane.Filled(rapid.IntRange(8, 70).Draw(t, "width"), rapid.IntRange(8, 70).Draw(t, "height"), 0)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
		for i := range p.Pix {
			p.Pix[i] = float32(random.NormFloat64() + 0.05*float64(i%p.Width))
		}
		plane.Centre(p.Pix)
		if off := plane.MeanSquare(plane.Minus(integrate(plane.GradientOf(p)), p).Pix) / plane.MeanSquare(p.Pix); !(off < 1e-3) {
			t.Fatalf("%.2g of the energy is wrong", off)
		}
	})
}

func TestAgreementMeasuresAPatternsShare(t *testing.T) {
	pattern := plane.Blur(whiteNoise(), 2)
	for _, share := range []float32{0, 0.5, 1} {
		frame := plane.Combined(share, pattern, 0.02, plane.Transposed(whiteNoise()))
		slope, variance := agreement(frame, pattern, 3)
		if math.Abs(slope-float64(share)) > 0.02 || variance > 1e-3 {
			t.Errorf("a share of %v is measured as %.3f, with variance %.2g", share, slope, variance)
		}
	}
}
