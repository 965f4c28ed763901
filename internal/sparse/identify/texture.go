package identify

import (
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

const (
	// The most windows that Choose measures. More add time, and little once
	// sampling error is below the sources' own variation.
	spectrumWindows   = 1000
	bispectrumWindows = 4000

	// A source must bring leastPrice nats, and up to mismatchPrice more as the
	// spectrum rises above its floor and shows how sources differ from their training images.
	leastPrice    = 7.0
	mismatchPrice = 1.5
	// chancePrice is the evidence, in nats, that chance alone seldom gives.
	chancePrice = 4.5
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
	skew       *skewTest     // nil if there is too little data, or the spectrum is to judge alone
}

// newTextureJudge returns a judge by the spectrum alone.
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
	smooth := smoothModes(j.bins)
	for _, c := range candidates {
		j.sources = append(j.sources, newFlexSpectrum(c, j.observed, j.bins, smooth))
	}
	return j, nil
}

// final adds the bispectrum. That is compared in one direction for each candidate,
// and in many directions it favours any set that thins a source out with a look-alike.
func (j *textureJudge) final(shortlist []int, seed uint64) judge {
	final := *j
	final.candidates, final.sources = pick(j.candidates, shortlist), pick(j.sources, shortlist)
	small := newSample(j.observed.sample.images, bispectrumSide, bispectrumWindows, seed)
	final.skew = newSkewTest(measureBispectrum(small, j.unit, j.observed, regions), final.candidates)
	return &final
}

func newTarget(observed *spectrum, bins []int) *target {
	power, floor := observed.power(0, observed.windows.Rows)
	bias, scatter := logScatter(observed.windows.Rows)
	t := &target{power: pick(power, bins), floor: floor, scatter: scatter}
	for b, bin := range bins {
		radius := math.Hypot(frequency(bin)) + 1.5/spectrumSide
		t.logPower = append(t.logPower, log32(t.power[b])+bias)
		t.facts = append(t.facts, float32(math.Pow(radius, -lowFavour)))
	}
	plane.Scale(t.facts, observed.area/binsPerFact/plane.Mean(t.facts))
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
	var visible, facts float64
	for b, power := range j.target.power {
		visible += float64(j.target.facts[b] * max(0, 1-j.target.floor/power))
		facts += float64(j.target.facts[b])
	}
	return leastPrice + mismatchPrice*visible/facts
}

// surprise adds up the signs that a set is not the whole story: how far its sources had
// to flex, what they leave of the spectrum, and how far off the bispectrum is.
func (j *textureJudge) surprise(set []int, fit *spectrumFit) float64 {
	// These weights make each sign about as large as the others on images that are explained.
	const perMisfit, perSkew, mostSkew, allowedStrain = 30, 4, 5, 4
	surprise := fit.strain - allowedStrain*float64(len(set)) + perMisfit*max(0, fit.misfit-1)
	if j.skew != nil {
		_, distance := j.skew.weigh(set, fit)
		// Whole pieces of one texture can differ in their bispectrum, so it cannot decide alone.
		surprise += min(perSkew*distance/float64(max(8, len(j.candidates))), mostSkew*j.price())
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
	levels, errors := j.localLevels(fit)
	for i, k := range set {
		share := coverage(levels.Row(i), errors.Row(i))
		choice.Coverage = append(choice.Coverage, share)
		choice.Gains = append(choice.Gains, math.Sqrt(fit.level(i)/share)*j.unit/float64(j.candidates[k].contrast))
	}
	return choice
}
