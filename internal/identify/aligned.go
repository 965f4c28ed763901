package identify

import (
	"cmp"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/kernel"
)

var (
	// meanShift is how far a new collection's mean may lie from the training mean, as a
	// share of the variance among samples. More hides a rare source; less invents one.
	meanShift = 0.01
	// shapeRidge is variance added to every pixel, relative to the mean, so that none is trusted fully.
	shapeRidge = 0.05
	// alignedPrice is the evidence, in nats, that an aligned source must bring.
	alignedPrice = 22.0
	// worstAlignedMisfit is the mean squared whitened residual beyond which the images are unexplained.
	worstAlignedMisfit = 3.0
	// quietShare is the share of pixels, those where the sources vary least, that show the noise.
	quietShare = 0.08
)

const (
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
	seen       []int32  // the pixels that are known in some image
	noise      *float64 // in the images' units, if given
}

func newAlignedJudge(images []*imgio.Image, candidates []*Signature, settings Settings) (*alignedJudge, error) {
	unit, err := newSample(images, images[0].Width, spectrumWindows, settings.Seed).contrast()
	if err != nil {
		return nil, err
	}
	j := &alignedJudge{candidates: candidates, unit: unit, images: newStack(images, unit), noise: settings.Noise}
	for p, count := range j.images.counts {
		if count > 0 {
			j.seen = append(j.seen, int32(p))
		}
	}
	if len(j.seen) == 0 {
		return nil, errFlat
	}
	return j, nil
}

// A meanFit explains the mean image.
type meanFit struct {
	levels       []float32 // each source's gain times its coverage
	noise        float32   // variance
	misfit, cost float64
}

// fit alternates between the levels and the covariance that they imply.
func (j *alignedJudge) fit(set []int) meanFit {
	const rounds = 3
	f := meanFit{levels: slices.Repeat([]float32{1 / sqrt32(float32(len(set)))}, len(set))}
	for range rounds {
		covariance := j.covariance(set, f.levels)
		f.noise = j.noiseVariance(set, f.levels, covariance)
		shrink := 1/float32(j.images.rows.Rows) + float32(meanShift)
		for _, p := range j.seen {
			row, count := covariance.Row(int(p)), j.images.counts[p]
			own := row[p]*(1/count+float32(meanShift)) + f.noise/count
			scale(row, shrink)
			row[p] = own
		}
		r := j.regress(set, j.images.mean, j.seen, covariance)
		var distance float32
		f.levels, distance = r.positive()
		// The overall size of the errors is left free: new writers differ more than new samples.
		f.misfit = float64(distance)/float64(len(j.seen)) + 1e-6
		f.cost = (float64(len(j.seen))*math.Log(f.misfit) + float64(r.logDet)) / 2
	}
	return f
}

// covariance is that of one image without noise.
func (j *alignedJudge) covariance(set []int, gains []float32) kernel.Mat {
	size := len(j.images.mean)
	sum := kernel.NewMat(size, size)
	for i, k := range set {
		s, square := j.candidates[k].shape, gains[i]*gains[i]
		kernel.Axpy(sum.Data, square, s.covariance.Data)
		ridge := square * (float32(shapeRidge) + 1/float32(s.samples))
		for p := range size {
			sum.Row(p)[p] += ridge
		}
	}
	return sum
}

// noiseVariance is the robust variance of the pixels where the sources vary least, less the sources' part.
func (j *alignedJudge) noiseVariance(set []int, levels []float32, covariance kernel.Mat) float32 {
	if j.noise != nil {
		return float32(math.Pow(min(*j.noise/j.unit, 1e3), 2))
	}
	const fewestValues, deviationsPerMedian = 24, 1.4826
	quiet := slices.Clone(j.seen)
	slices.SortStableFunc(quiet, func(p, q int32) int {
		return cmp.Compare(covariance.Row(int(p))[p], covariance.Row(int(q))[q])
	})
	var residuals, variances []float32
	for rank, p := range quiet {
		if float64(rank) >= quietShare*float64(len(quiet)) && len(residuals) >= fewestValues {
			break
		}
		var expected, variance float32
		for i, k := range set {
			s := j.candidates[k].shape
			expected += levels[i] * s.mean[p]
			variance += levels[i] * levels[i] * s.covariance.Row(int(p))[p]
		}
		variances = append(variances, variance)
		for i := range min(j.images.rows.Rows, placedSamples) {
			if v := j.images.rows.Row(i)[p]; finite(v) {
				residuals = append(residuals, v-expected)
			}
		}
	}
	if len(residuals) == 0 {
		return 0
	}
	centre := median(residuals)
	for i, r := range residuals {
		residuals[i] = max(r-centre, centre-r)
	}
	deviation := deviationsPerMedian * median(residuals)
	return max(0, deviation*deviation-mean(variances))
}

// A regression is an image and the sources' means, whitened and with any constant taken out.
type regression struct {
	image  []float32
	means  kernel.Mat
	logDet float32 // of the covariance
}

func (j *alignedJudge) regress(set []int, image []float32, known []int32, covariance kernel.Mat) regression {
	part := kernel.NewMat(len(known), len(known))
	kernel.Submatrix(part, covariance, known)
	factor, n := factored(part), len(set)
	rows := kernel.NewMat(n+2, len(known))
	for at, p := range known {
		for i, k := range set {
			rows.Row(i)[at] = j.candidates[k].shape.mean[p]
		}
		rows.Row(n)[at], rows.Row(n + 1)[at] = image[p], 1
	}
	kernel.SolveLower(factor, rows)
	constant := rows.Row(n + 1)
	for i := range n + 1 {
		kernel.Axpy(rows.Row(i), -kernel.Dot(rows.Row(i), constant)/kernel.Dot(constant, constant), constant)
	}
	return regression{image: rows.Row(n), means: rows.Slice(0, n), logDet: kernel.LogDet(factor)}
}

// positive returns the least-squares levels that are positive, and the squared residual.
func (r regression) positive() (levels []float32, distance float32) {
	const sweeps = 50
	levels = make([]float32, r.means.Rows)
	residual := slices.Clone(r.image)
	for range sweeps {
		for i, old := range levels {
			m := r.means.Row(i)
			levels[i] = max(faintestGain, old+kernel.Dot(m, residual)/(kernel.Dot(m, m)+1e-12))
			kernel.Axpy(residual, old-levels[i], m)
		}
	}
	return levels, kernel.Dot(residual, residual)
}

func (j *alignedJudge) cost(set []int) float64 { return j.fit(set).cost }

func (j *alignedJudge) price() float64 { return alignedPrice }

func (j *alignedJudge) describe(set []int) *Choice {
	f := j.fit(set)
	choice := &Choice{
		Sources:     set,
		Noise:       math.Sqrt(float64(f.noise)) * j.unit,
		Unexplained: f.misfit > worstAlignedMisfit,
	}
	probe = [4]float64{f.misfit}
	levels, errors := j.localLevels(set, f)
	for i, k := range set {
		share := coverage(levels[i], errors[i])
		choice.Coverage = append(choice.Coverage, share)
		choice.Gains = append(choice.Gains, float64(f.levels[i])/share*j.unit/float64(j.candidates[k].contrast))
	}
	return choice
}

// localLevels estimates each source's level in each image, relative to its mean, with a standard error.
func (j *alignedJudge) localLevels(set []int, f meanFit) (levels, errors [][]float32) {
	covariance := j.covariance(set, f.levels)
	for p := range covariance.Rows {
		covariance.Row(p)[p] += f.noise
	}
	levels, errors = make([][]float32, len(set)), make([][]float32, len(set))
	count := min(j.images.rows.Rows, placedSamples)
	for n := range count {
		image := j.images.rows.Row(n * j.images.rows.Rows / count)
		known := slices.DeleteFunc(slices.Clone(j.seen), func(p int32) bool { return !finite(image[p]) })
		if len(known) <= 2*len(set) {
			continue
		}
		r := j.regress(set, image, known, covariance)
		factor := factored(inner(r.means, r.means))
		local := inner(kernel.View(r.image, 1, len(known)), r.means).Row(0)
		solve(factor, local)
		for i, level := range f.levels {
			levels[i] = append(levels[i], local[i]/level)
			errors[i] = append(errors[i], sqrt32(inverseDiagonal(factor, i))/level)
		}
	}
	return levels, errors
}
