package identify

import (
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// How far an observed bispectrum may lie from the predicted one. More freedom
// wastes its evidence on faint sources; less lets it invent them.
const (
	skewGainFlex   = 0.2   // relative error in the size of a source's bispectrum
	skewShapeFlex  = 0.015 // its error in any other direction, relative to that size
	skewRegionFlex = 0.3   // share of the variance among a source's training regions
	skewScatter    = 1.2   // factor on the sampling variance, as measured among the images' regions
	skewTails      = 100.0 // degrees of freedom of the Student error
)

// A skewTest checks a fitted set of sources against the observed bispectrum.
// That has hundreds of noisy elements, so it is whitened and then reduced to
// its inner products with the candidates' own.
type skewTest struct {
	products kernel.Mat   // a row for each candidate at gain 1
	spreads  []kernel.Mat // covariance of that row among the candidate's regions
	observed []float32
	scatter  kernel.Mat // covariance of observed
}

// newSkewTest returns nil unless the images and all candidates have a bispectrum.
func newSkewTest(observed *bispectrum, candidates []*Signature) *skewTest {
	if observed == nil {
		return nil
	}
	factors := make([]float32, bispectrumSize)
	for i, power := range observed.power {
		factors[i] = 1 / plane.Sqrt(power+1e-5)
	}
	whitening := triadProducts(factors)
	whitened := func(m kernel.Mat) kernel.Mat {
		white := kernel.NewMat(m.Rows, m.Cols)
		for i := range m.Rows {
			kernel.AddProduct(white.Row(i), m.Row(i), whitening)
		}
		return white
	}
	templates, sources := kernel.NewMat(len(candidates), len(whitening)), make([]kernel.Mat, len(candidates))
	for k, c := range candidates {
		if c.bispectrum.Rows == 0 {
			return nil
		}
		sources[k] = whitened(c.bispectrum)
		copy(templates.Row(k), meanRow(sources[k]))
	}
	white := whitened(observed.regions)
	local := inner(white, templates)
	gram := inner(templates, templates)
	t := &skewTest{products: cloned(gram), observed: meanRow(local), scatter: rowCovariance(local)}
	plane.Scale(t.scatter.Data, skewScatter/regions)
	// So few regions miss some directions; an error spread evenly over all elements covers those.
	kernel.Axpy(t.scatter.Data, squaredError(white)/float32(white.Cols), gram.Data)
	for k, source := range sources {
		t.spreads = append(t.spreads, rowCovariance(inner(source, templates)))
		plane.Scale(t.spreads[k].Data, skewRegionFlex)
		kernel.Axpy(t.spreads[k].Data, skewShapeFlex*skewShapeFlex*gram.Row(k)[k], gram.Data)
		// A template's own sampling error is in its norm, but in no other image. How much that is, is itself uncertain.
		own := min(squaredError(source), t.products.Row(k)[k])
		t.products.Row(k)[k] -= own
		t.spreads[k].Row(k)[k] += own * own
	}
	return t
}

// squaredError is the expected squared norm of the error in the mean of the rows.
func squaredError(m kernel.Mat) float32 {
	c := centred(m)
	return kernel.Dot(c.Data, c.Data) / float32(m.Rows*(m.Rows-1))
}

// weigh returns the negative log likelihood of the bispectrum for a set at its
// fitted levels, and the squared whitened distance behind it.
func (t *skewTest) weigh(set []int, fit *spectrumFit) (cost, distance float64) {
	n := len(t.observed)
	residual, covariance := slices.Clone(t.observed), cloned(t.scatter)
	for i, k := range set {
		cube, products := float32(math.Pow(fit.level(i), 1.5)), t.products.Row(k)
		kernel.Axpy(residual, -cube, products)
		kernel.Axpy(covariance.Data, cube*cube, t.spreads[k].Data)
		for j, p := range products {
			kernel.Axpy(covariance.Row(j), skewGainFlex*skewGainFlex*cube*cube*p, products)
		}
	}
	factor := factored(covariance)
	kernel.SolveLower(factor, kernel.View(residual, 1, n))
	distance = float64(kernel.Dot(residual, residual))
	return ((skewTails+float64(n))*math.Log1p(distance/skewTails) + float64(kernel.LogDet(factor))) / 2, distance
}
