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
	bispectrumWindows = 6000
)

var (
	// A source must bring chancePrice nats, and up to mismatchPrice more as the
	// spectrum gets precise enough to show how a source differs from its training images.
	chancePrice   = 3.0
	mismatchPrice = 8.0
	// noisePrice is the evidence, in nats, from which noise is reported.
	noisePrice = 10.0
	// worstMisfit is the misfit beyond which the images are unexplained.
	worstMisfit = 2.5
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
		j.target.floor += float32(math.Pow(min(*settings.Noise/unit, 1e3), 2))
	}
	for _, c := range candidates {
		j.sources = append(j.sources, newFlexSpectrum(c, j.observed, j.bins))
	}
	if settings.Count < len(candidates) {
		small := newSample(images, bispectrumSide, bispectrumWindows, settings.Seed)
		j.skew = newSkewTest(measureBispectrum(small, unit, j.observed.leak), candidates, j.bins)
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
	return fit.cost + j.skew.cost(set, fit)
}

func (j *textureJudge) price() float64 {
	var precision float64
	for _, power := range j.target.power {
		signal := float64(max(0, 1-j.target.floor/power))
		mismatch := binFlex * binFlex * signal
		precision += mismatch / (mismatch + float64(j.target.scatter))
	}
	return chancePrice + mismatchPrice*3*precision/float64(len(j.bins))
}

func (j *textureJudge) describe(set []int) *Choice {
	choice, fit := &Choice{Sources: set}, j.fit(set, false)
	if j.white != nil {
		if noisy := j.fit(set, true); noisy.cost+noisePrice < fit.cost {
			fit, choice.Noise = noisy, math.Sqrt(noisy.level(len(set)))*j.unit
		}
		choice.Unexplained = j.fit(nil, true).cost < fit.cost+chancePrice
	}
	choice.Unexplained = choice.Unexplained || fit.misfit > worstMisfit
	probe = [4]float64{fit.misfit, fit.strain, j.price()}
	levels, errors := j.localLevels(fit)
	for i, k := range set {
		share := coverage(levels.Row(i), errors.Row(i))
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
