package damage

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"chilasso/imgio"
	"chilasso/patches"
)

const (
	// mostGhost is the strongest ghost, as a share of the picture's own contrast,
	// that can be taken off. Dust darkens the picture too, so a stronger one takes the dust with it.
	mostGhost = 0.7
	// A picture whose density varies by less than this is too plain to judge the ghost by.
	leastContrast = 0.1

	ghostRounds = 6    // of fitting, and of dropping the samples that fit badly
	fitSpreads  = 2.5  // a sample that is further off than this is dust
	ghostRidge  = 1e-5 // keeps the fit sane where the channels are alike

	// The terms of the fit: each channel's density and its light, which between
	// them follow any gamma; then a quadratic surface for the lamp.
	pictureTerms = 6
	ghostTerms   = pictureTerms + 6
)

// terms returns what the density of infrared at a pixel is fitted with.
func terms(m *imgio.Image, i int) (t [ghostTerms]float64) {
	for c := range m.Channels {
		light := m.Plane(c)[i]
		t[2*c], t[2*c+1] = densityOf(light), float64(light)
	}
	x, y := float64(i%m.Width)/float64(m.Width)-0.5, float64(i/m.Width)/float64(m.Height)-0.5
	copy(t[pictureTerms:], []float64{1, x, y, x * x, x * y, y * y})
	return t
}

// sample is a pixel of the fit.
type sample struct {
	terms   [ghostTerms]float64
	density float64
}

// removeGhost subtracts from the densities what the picture accounts for, and
// returns the strength of that ghost.
func removeGhost(density patches.Plane, m *imgio.Image) (strength float64) {
	var samples []sample
	for i := 0; i < len(density.Pix); i += sampleStep(len(density.Pix)) {
		if s := (sample{terms(m, i), float64(density.Pix[i])}); 0*(floats.Sum(s.terms[:])+s.density) == 0 {
			samples = append(samples, s)
		}
	}
	weights, clean := make([]float64, ghostTerms), samples
	for range ghostRounds {
		if clean = fitting(samples, weights); len(clean) < ghostTerms {
			return 0
		}
		weights = leastSquares(clean)
	}
	for i := range density.Pix {
		t := terms(m, i)
		density.Pix[i] -= float32(floats.Dot(weights, t[:]))
	}
	ghost, picture := make([]float64, len(clean)), make([]float64, len(clean))
	for i, s := range clean {
		ghost[i] = floats.Dot(weights[:pictureTerms], s.terms[:pictureTerms])
		picture[i] = (s.terms[0] + s.terms[2] + s.terms[4]) / float64(m.Channels)
	}
	return stat.StdDev(ghost, nil) / max(stat.StdDev(picture, nil), leastContrast)
}

// fitting returns the samples that are not much darker than the weights say.
func fitting(samples []sample, weights []float64) (kept []sample) {
	errors := make([]float32, len(samples))
	for i, s := range samples {
		errors[i] = float32(s.density - floats.Dot(weights, s.terms[:]))
	}
	sorted := sampled(errors)
	most := median(sorted) + float32(math.Max(fitSpreads*spreadOf(sorted), edgeLoss))
	for i, s := range samples {
		if errors[i] <= most {
			kept = append(kept, s)
		}
	}
	return kept
}

func leastSquares(samples []sample) []float64 {
	a, b := mat.NewDense(len(samples), ghostTerms, nil), mat.NewVecDense(len(samples), nil)
	for i, s := range samples {
		a.SetRow(i, s.terms[:])
		b.SetVec(i, s.density)
	}
	var gram mat.SymDense
	gram.SymOuterK(1, a.T())
	for i := range ghostTerms {
		gram.SetSym(i, i, gram.At(i, i)+ghostRidge*float64(len(samples)))
	}
	var factor mat.Cholesky
	var moments, weights mat.VecDense
	moments.MulVec(a.T(), b)
	if !factor.Factorize(&gram) || factor.SolveVecTo(&weights, &moments) != nil {
		return make([]float64, ghostTerms) // only values far outside 0..1 get here; they go without a ghost
	}
	return weights.RawVector().Data
}
