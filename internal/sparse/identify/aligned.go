package identify

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// meanShift is how far a new collection's mean may lie from the training mean, as a
	// share of the variance among samples. More hides a rare source; less invents one.
	meanShift = 0.01
	// shapeRidge is variance added to every pixel, relative to the mean, so that none is trusted fully.
	shapeRidge = 0.2
	// A source must bring alignedChancePrice nats, and up to alignedShiftPrice more as
	// the mean of many images gets precise enough to show that shift.
	alignedChancePrice = 14.0
	alignedShiftPrice  = 24.0
	// worstAlignedMisfit is the mean squared whitened residual beyond which the images are unexplained.
	worstAlignedMisfit = 1.2
	// quietShare is the share of pixels, those where the sources vary least, that show the noise.
	quietShare = 0.08
	// faintestGain stands for a source that was asked for and does not show, in units of contrast.
	faintestGain = 1e-3
	// placedSamples is the most images in which each source's presence is checked.
	placedSamples = 400
)

func allAligned(images []*imgio.Image, candidates []*Signature) bool {
	return !slices.ContainsFunc(candidates, func(c *Signature) bool {
		return c.shape == nil || !allOnePatch(images, c.shape.patch)
	})
}

// An alignedJudge weighs sources by the mean of one-patch images, which is a
// constant plus each source's mean times its gain and coverage.
type alignedJudge struct {
	candidates []*Signature
	unit       float64 // the images' contrast
	images     *stack
	seen       []int32 // the pixels that are known in some image
	noise      float32 // variance
	seeksRare  bool
	whiteners  *sync.Pool
}

func newAlignedJudge(images []*imgio.Image, candidates []*Signature, settings Settings) (*alignedJudge, error) {
	unit, err := newSample(images, images[0].Width, spectrumWindows, settings.Seed).contrast()
	if err != nil {
		return nil, err
	}
	j := &alignedJudge{candidates: candidates, unit: unit, images: newStack(images, unit), whiteners: new(sync.Pool)}
	for p, count := range j.images.counts {
		if count > 0 {
			j.seen = append(j.seen, int32(p))
		}
	}
	if len(j.seen) == 0 {
		return nil, errFlat
	}
	if settings.Noise != nil {
		j.noise = givenVariance(*settings.Noise, unit)
	} else {
		all := upTo(len(candidates))
		j.noise = j.noiseVariance(all, evenLevels(len(all)))
	}
	return j, nil
}

// final adds the look at single images.
func (j *alignedJudge) final(shortlist []int, _ uint64) judge {
	final := *j
	final.candidates, final.seeksRare = pick(j.candidates, shortlist), true
	return &final
}

// evenLevels are those at which n equal sources add up to the images' contrast.
func evenLevels(n int) []float32 {
	return slices.Repeat([]float32{1 / plane.Sqrt(float32(n))}, n)
}

// A meanFit explains the mean image.
type meanFit struct {
	levels       []float32 // each source's gain times its coverage
	misfit, cost float64
}

// fit alternates between the levels and the covariance that they imply.
func (j *alignedJudge) fit(set []int) meanFit {
	const rounds = 2
	f := meanFit{levels: evenLevels(len(set))}
	w := j.newWhitener()
	defer j.whiteners.Put(w)
	// The covariance of the mean image is that of one image times this, but for the diagonal.
	shrink := 1/float32(j.images.rows.Rows) + meanShift
	for range rounds {
		j.sumCovariances(w.covariance, set, f.levels)
		for _, p := range j.seen {
			variance, count := &w.covariance.Row(int(p))[p], j.images.counts[p]
			*variance = (*variance*(1/count+meanShift) + j.noise/count) / shrink
		}
		w.prepare(j.seen, j.means(set))
		var distance float32
		f.levels, distance = positiveLevels(w.means, w.whiten(j.images.mean))
		// The overall size of the errors is left free: new writers differ more than new samples.
		f.misfit = float64(distance/shrink)/float64(len(j.seen)) + 1e-6
		f.cost = (float64(len(j.seen))*math.Log(f.misfit) + float64(kernel.LogDet(w.factor))) / 2
	}
	return f
}

func (j *alignedJudge) newWhitener() *whitener {
	if w, ok := j.whiteners.Get().(*whitener); ok {
		return w
	}
	size := len(j.images.mean)
	return &whitener{covariance: kernel.NewMat(size, size), storage: kernel.NewMat(size, size).Data}
}

func (j *alignedJudge) means(set []int) [][]float32 {
	means := make([][]float32, len(set))
	for i, k := range set {
		means[i] = j.candidates[k].shape.mean
	}
	return means
}

// sumCovariances sets sum to the covariance of one image without noise.
func (j *alignedJudge) sumCovariances(sum kernel.Mat, set []int, gains []float32) {
	sum.Clear()
	for i, k := range set {
		s, square := j.candidates[k].shape, gains[i]*gains[i]
		kernel.Axpy(sum.Data, square, s.covariance.Data)
		ridge := square * (shapeRidge + 1/float32(s.samples))
		for p := range sum.Rows {
			sum.Row(p)[p] += ridge
		}
	}
}

// noiseVariance is the robust variance of the pixels where the sources vary least, less the sources' part.
func (j *alignedJudge) noiseVariance(set []int, levels []float32) float32 {
	const fewestValues = 24
	size := len(j.images.mean)
	expected, variance, robust := make([]float32, size), make([]float32, size), make([]float32, size)
	for i, k := range set {
		s, square := j.candidates[k].shape, levels[i]*levels[i]
		kernel.Axpy(expected, levels[i], s.mean)
		kernel.Axpy(robust, square, s.robustVariance)
		for p := range variance {
			variance[p] += square * s.covariance.Row(p)[p]
		}
	}
	quiet := slices.Clone(j.seen)
	slices.SortStableFunc(quiet, func(p, q int32) int { return cmp.Compare(variance[p], variance[q]) })
	var values, residuals []float32
	taken := 0
	for ; taken < len(quiet) && (float64(taken) < quietShare*float64(len(quiet)) || len(residuals) < fewestValues); taken++ {
		for _, v := range j.images.column(int(quiet[taken])) {
			values, residuals = append(values, v), append(residuals, v-expected[quiet[taken]])
		}
	}
	// Errors in the sources' means would pass for noise on a plain background.
	total := min(robustVariance(residuals), robustVariance(values))
	return max(0, total-plane.Mean(pick(robust, quiet[:taken])))
}

// cost is that of the mean image, less what a rare source earns.
func (j *alignedJudge) cost(set []int) float64 {
	f := j.fit(set)
	if !j.seeksRare {
		return f.cost
	}
	return f.cost - j.rareCredit(set, f)
}

func (j *alignedJudge) price() float64 {
	n := float64(j.images.rows.Rows)
	return alignedChancePrice + alignedShiftPrice*meanShift/(meanShift+1/n)
}

func (j *alignedJudge) describe(set []int) *Choice {
	f := j.fit(set)
	choice := &Choice{
		Sources:     set,
		Noise:       math.Sqrt(float64(j.noiseVariance(set, f.levels))) * j.unit,
		Unexplained: f.misfit > worstAlignedMisfit,
	}
	levels, errors := j.localLevels(set, f.levels)
	rare := j.rarest(set, f)
	for i, k := range set {
		share := coverage(levels[i], errors[i])
		level := float64(f.levels[i]) / share
		if rare.evidence > 0 && rare.member == i {
			share, level = rare.share, rare.level
		}
		choice.Coverage = append(choice.Coverage, share)
		choice.Gains = append(choice.Gains, level*j.unit/float64(j.candidates[k].contrast))
	}
	return choice
}

// localLevels estimates each source's level in each image, relative to the usual one, with a standard error.
func (j *alignedJudge) localLevels(set []int, usual []float32) (levels, errors [][]float32) {
	w := j.imageWhitener(set, usual)
	defer j.whiteners.Put(w)
	var gram kernel.Mat
	levels, errors = make([][]float32, len(set)), make([][]float32, len(set))
	for image, known := range j.placed(len(set)) {
		if !slices.Equal(known, w.known) {
			w.prepare(known, j.means(set))
			gram = factored(inner(w.means, w.means))
		}
		white, local := w.whiten(image), make([]float32, len(set))
		for i := range local {
			local[i] = kernel.Dot(w.means.Row(i), white)
		}
		solve(gram, local)
		for i, level := range usual {
			levels[i] = append(levels[i], local[i]/level)
			errors[i] = append(errors[i], plane.Sqrt(inverseDiagonal(gram, i))/level)
		}
	}
	return levels, errors
}

// imageWhitener returns a whitener from the pool, with the covariance of one image and no pixels known yet.
func (j *alignedJudge) imageWhitener(set []int, levels []float32) *whitener {
	w := j.newWhitener()
	j.sumCovariances(w.covariance, set, levels)
	for p := range w.covariance.Rows {
		w.covariance.Row(p)[p] += j.noise
	}
	w.known = nil
	return w
}

// placed yields an even sample of the images with their known pixels, but for those that have too few for so many sources.
func (j *alignedJudge) placed(sources int) iter.Seq2[[]float32, []int32] {
	return func(yield func([]float32, []int32) bool) {
		count := min(j.images.rows.Rows, placedSamples)
		for n := range count {
			image := j.images.rows.Row(n * j.images.rows.Rows / count)
			known := slices.DeleteFunc(slices.Clone(j.seen), func(p int32) bool { return !finite(image[p]) })
			if len(known) > 2*sources && !yield(image, known) {
				return
			}
		}
	}
}
