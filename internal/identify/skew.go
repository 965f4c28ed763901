package identify

import (
	"math"

	"chilasso/internal/kernel"
)

// How far an observed bispectrum may lie from the predicted one.
var (
	skewGainFlex   = 0.25 // relative error of a source's whole bispectrum
	skewRegionFlex = 0.5  // share of the variance among a source's training regions
	skewScatter    = 2.0  // factor on the sampling variance, as measured among the images' regions
	skewTails      = 8.0  // degrees of freedom of the Student error
	skewWeight     = 1.0
	skewIso        = 0.3
	skewFlexed     = 1.0
)

// A skewTest checks a fitted set of sources against the observed bispectrum.
// That has hundreds of noisy elements, so it is whitened and then reduced to
// its inner products with the candidates' own.
type skewTest struct {
	templates kernel.Mat   // each candidate's whitened bispectrum
	noise     []float32    // the part of each template's squared norm that is sampling error
	spreads   []kernel.Mat // covariance of the products among each candidate's regions
	observed  []float32
	scatter   kernel.Mat // covariance of observed
	pooling   kernel.Mat // from the bins of the fit to the frequencies of the bispectrum
}

// newSkewTest returns nil unless the images and all candidates have a bispectrum.
func newSkewTest(observed *bispectrum, candidates []*Signature, bins []int) *skewTest {
	if observed == nil {
		return nil
	}
	factors := make([]float32, bispectrumSize)
	for i, power := range observed.power {
		factors[i] = 1 / sqrt32(power+1e-5)
	}
	whitening := triadProducts(factors)
	whitened := func(m kernel.Mat) kernel.Mat {
		white := kernel.NewMat(m.Rows, m.Cols)
		for i := range m.Rows {
			kernel.AddProduct(white.Row(i), m.Row(i), whitening)
		}
		return white
	}
	t := &skewTest{templates: kernel.NewMat(len(candidates), len(whitening)), pooling: pooling(bins)}
	sources := make([]kernel.Mat, len(candidates))
	for k, c := range candidates {
		if c.bispectrum.Rows == 0 {
			return nil
		}
		sources[k] = whitened(c.bispectrum)
		copy(t.templates.Row(k), meanRow(sources[k]))
		t.noise = append(t.noise, squaredError(sources[k]))
	}
	for _, source := range sources {
		t.spreads = append(t.spreads, rowCovariance(inner(source, t.templates)))
	}
	white := whitened(observed.regions)
	products := inner(white, t.templates)
	t.observed, t.scatter = meanRow(products), rowCovariance(products)
	scale(t.scatter.Data, float32(skewScatter)/regions)
	// So few regions miss some directions; an error spread evenly over all elements covers those.
	kernel.Axpy(t.scatter.Data, float32(skewIso)*squaredError(white)/float32(white.Cols), inner(t.templates, t.templates).Data)
	return t
}

// squaredError is the expected squared norm of the error in the mean of the rows.
func squaredError(m kernel.Mat) float32 {
	c := centred(m)
	return kernel.Dot(c.Data, c.Data) / float32(m.Rows*(m.Rows-1))
}

// pooling returns how much each bin of a spectrum adds to each frequency of the smaller window.
func pooling(bins []int) kernel.Mat {
	near := func(a, b float64) float64 {
		return max(0, 1-math.Abs(a-b-math.Round(a-b))*bispectrumSide/1.5)
	}
	m := kernel.NewMat(len(bins), bispectrumSize)
	for b, bin := range bins {
		fx, fy := frequency(bin, spectrumSide)
		for i := range bispectrumSize {
			gx, gy := frequency(i, bispectrumSide)
			m.Row(b)[i] = float32(near(fx, gx)*near(fy, gy)+near(-fx, gx)*near(-fy, gy)) + 1e-9
		}
	}
	return m
}

// cost is the negative log likelihood of the bispectrum, if each source of the
// set is filtered as the fit of the spectrum says.
func (t *skewTest) cost(set []int, fit *spectrumFit) float64 {
	n := len(t.observed)
	residual, covariance := append([]float32(nil), t.observed...), cloned(t.scatter)
	for i, k := range set {
		predicted, size := t.predict(k, fit.parts.Row(i), fit.sources[i].power)
		kernel.Axpy(residual, -1, predicted)
		kernel.Axpy(covariance.Data, float32(skewRegionFlex)*size*size, t.spreads[k].Data)
		for j, p := range predicted {
			kernel.Axpy(covariance.Row(j), float32(skewGainFlex*skewGainFlex)*p, predicted)
		}
	}
	factor := factored(covariance)
	kernel.SolveLower(factor, kernel.View(residual, 1, n))
	distance := float64(kernel.Dot(residual, residual))
	return skewWeight * ((skewTails+float64(n))*math.Log1p(distance/skewTails) + float64(kernel.LogDet(factor))) / 2
}

// predict returns the inner products for candidate k when its spectrum changes
// from power to fitted, and the factor by which its bispectrum grows overall.
func (t *skewTest) predict(k int, fitted, power []float32) (products []float32, size float32) {
	after, before := kernel.NewMat(1, bispectrumSize), kernel.NewMat(1, bispectrumSize)
	kernel.Mul(after, kernel.View(fitted, 1, len(fitted)), t.pooling)
	kernel.Mul(before, kernel.View(power, 1, len(power)), t.pooling)
	response := after.Row(0)
	for i := range response {
		response[i] = sqrt32(response[i] / before.Row(0)[i])
		if skewFlexed == 0 {
			response[i] = sqrt32(mean(fitted) / mean(power))
		}
	}
	template, filtered := t.templates.Row(k), make([]float32, t.templates.Cols)
	kernel.AddProduct(filtered, template, triadProducts(response))
	products = make([]float32, t.templates.Rows)
	for j := range products {
		products[j] = kernel.Dot(filtered, t.templates.Row(j))
	}
	norm := kernel.Dot(template, template)
	size = products[k] / (norm + 1e-30)
	products[k] -= size * min(t.noise[k], norm)
	return products, size
}
