package identify

import (
	"math"

	"chilasso/imgio"
	"chilasso/internal/kernel"
)

const (
	// The most windows that Choose measures. More add time, and little once
	// sampling error is below the sources' own variation.
	spectrumWindows   = 1000
	bispectrumWindows = 4000
)

var (
	// A source must bring chancePrice nats, and up to mismatchPrice more as the
	// spectrum rises above its floor and shows how sources differ from their training images.
	chancePrice   = 4.0
	mismatchPrice = 4.5
	// noisePrice is the evidence, in nats, from which noise is reported.
	noisePrice = 10.0
	// worstSurprise is the surprise, in prices, beyond which the images are unexplained.
	worstSurprise = 7.0
)

// A textureJudge weighs sources that look alike everywhere, by spectrum and bispectrum.
type textureJudge struct {
	candidates []*Signature
	unit       float64 // the images' contrast
	observed   *spectrum
	bins       []int
	target     *target
	sources    []*flexSpectrum
	white      *flexSpectrum // nil if the noise is given
	skew       *skewTest     // nil if there is too little data
}

func newTextureJudge(images []*imgio.Image, candidates []*Signature, settings Settings) (*textureJudge, error) {
	windows := newSample(images, spectrumSide, spectrumWindows, settings.Seed)
	unit, err := windows.contrast()
	if err != nil {
		return nil, err
	}
	j := &textureJudge{candidates: candidates, unit: unit, observed: measureSpectrum(windows, unit)}
	// Taking out a short window's mean also empties the frequencies next to zero.
	j.bins = distinctBins(min(0.25, (1/math.Sqrt(float64(j.observed.area))-1)*1.5/spectrumSide))
	j.target = newTarget(j.observed, j.bins)
	if settings.Noise == nil {
		j.white = whiteSpectrum(len(j.bins))
	} else {
		j.target.floor += givenVariance(*settings.Noise, unit)
	}
	for _, c := range candidates {
		j.sources = append(j.sources, newFlexSpectrum(c, j.observed, j.bins))
	}
	if settings.Count < len(candidates) {
		small := newSample(images, bispectrumSide, bispectrumWindows, settings.Seed)
		j.skew = newSkewTest(measureBispectrum(small, unit, j.observed.leak, regions), candidates)
	}
	return j, nil
}

func newTarget(observed *spectrum, bins []int) *target {
	power, floor := observed.restored(observed.power)
	bias, scatter := logScatter(observed.windows.Rows)
	t := &target{power: pick(power, bins), floor: floor, scatter: scatter, facts: observed.area / float32(binsPerFact)}
	for _, p := range t.power {
		t.logPower = append(t.logPower, log32(p)+bias)
	}
	return t
}

// fit explains the spectrum by a set and, as a last source, by noise if that is allowed and unknown.
func (j *textureJudge) fit(set []int, noisy bool) *spectrumFit {
	var sources []*flexSpectrum
	for _, k := range set {
		sources = append(sources, j.sources[k])
	}
	if noisy && j.white != nil {
		sources = append(sources, j.white)
	}
	return fitSpectrum(j.target, sources)
}

func (j *textureJudge) cost(set []int) float64 {
	fit := j.fit(set, true)
	if j.skew == nil {
		return fit.cost
	}
	skew, _ := j.skew.weigh(set, fit)
	return fit.cost + skew
}

func (j *textureJudge) price() float64 {
	var visible float64
	for _, power := range j.target.power {
		visible += float64(max(0, 1-j.target.floor/power)) / float64(len(j.bins))
	}
	return chancePrice + mismatchPrice*visible
}

// surprise adds up the signs that a set is not the whole story: how far its sources had
// to flex, what they leave of the spectrum, and how far off the bispectrum is.
func (j *textureJudge) surprise(set []int, fit *spectrumFit) float64 {
	// These weights make each sign about as large as the others on images that are explained.
	const perMisfit, perSkew, allowedStrain = 30, 4, 4
	surprise := fit.strain - allowedStrain*float64(len(set)) + perMisfit*max(0, fit.misfit-1)
	if j.skew != nil {
		_, distance := j.skew.weigh(set, fit)
		surprise += perSkew * distance / float64(max(8, len(j.candidates)))
	}
	return surprise
}

func (j *textureJudge) describe(set []int) *Choice {
	choice, fit := &Choice{Sources: set}, j.fit(set, false)
	if j.white != nil {
		if noisy := j.fit(set, true); noisy.cost+noisePrice < fit.cost {
			fit, choice.Noise = noisy, math.Sqrt(noisy.level(len(set)))*j.unit
		}
		choice.Unexplained = j.fit(nil, true).cost < fit.cost+chancePrice
	}
	choice.Unexplained = choice.Unexplained || j.surprise(set, fit) > worstSurprise*j.price()
	probe[0] = j.surprise(set, fit) / j.price()
	levels, errors := j.localLevels(fit)
	for i, k := range set {
		share, _ := coverage(levels.Row(i), errors.Row(i))
		choice.Coverage = append(choice.Coverage, share)
		choice.Gains = append(choice.Gains, math.Sqrt(fit.level(i)/share)*j.unit/float64(j.candidates[k].contrast))
	}
	return choice
}

var probe [4]float64

// localLevels estimates each fitted source's power in each window, relative to
// its mean, with the standard error that the estimate has where the source is absent.
func (j *textureJudge) localLevels(fit *spectrumFit) (levels, errors kernel.Mat) {
	n, windows := len(fit.sources), j.observed.windows
	levels, errors = kernel.NewMat(n, windows.Rows), kernel.NewMat(n, windows.Rows)
	for w := range windows.Rows {
		power, floor := j.observed.restored(windows.Row(w))
		level, deviation := windowLevels(pick(power, j.bins), floor, fit)
		for k := range n {
			levels.Row(k)[w], errors.Row(k)[w] = level[k], deviation[k]
		}
	}
	return levels, errors
}

// windowLevels fits one periodogram by least squares, weighted by the spectrum of the last round.
func windowLevels(power []float32, floor float32, fit *spectrumFit) (levels, deviations []float32) {
	const rounds, faintest = 3, 0.05
	n := len(fit.sources)
	slopes, root, excess := kernel.NewMat(n, len(power)), make([]float32, len(power)), make([]float32, len(power))
	gram := kernel.NewMat(n, n)
	levels, deviations = make([]float32, n), make([]float32, n)
	for k := range levels {
		levels[k] = 1
	}
	var factor kernel.Mat
	for range rounds {
		clear(root)
		for k, level := range levels {
			kernel.Axpy(root, max(level, faintest), fit.parts.Row(k))
		}
		for b := range root {
			root[b] = 1 / (root[b] + floor)
			excess[b] = (power[b] - floor) * root[b]
		}
		slopes.Clear()
		for k := range n {
			kernel.AddProduct(slopes.Row(k), fit.parts.Row(k), root)
			levels[k] = kernel.Dot(slopes.Row(k), excess)
			for l := range k + 1 {
				gram.Row(l)[k] = kernel.Dot(slopes.Row(k), slopes.Row(l))
			}
		}
		factor = factored(gram)
		solve(factor, levels)
	}
	for k := range n {
		deviations[k] = sqrt32(inverseDiagonal(factor, k) / fit.facts)
	}
	return levels, deviations
}
