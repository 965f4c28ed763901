package identify

import (
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// shapeSide is the most pixels along an edge that a shape keeps; larger patches are thinned out.
	shapeSide = 18
	// shapeSamples is the most images that are read, evenly spread. More add time and no accuracy.
	shapeSamples = 4000
	// fewestShapeSamples is the number of images from which a source can count as aligned.
	fewestShapeSamples = 4
	// leastAlignment is the share of the variance that the mean image must hold, beyond chance.
	leastAlignment = 0.05
)

// A shape is the mean and covariance of an aligned source's samples.
type shape struct {
	patch          int
	samples        int
	mean           []float32
	covariance     kernel.Mat
	robustVariance []float32 // of each pixel; 0 where it is mostly background
}

// thinning returns the step between kept pixels, and how many are kept along an edge.
func thinning(patch int) (step, kept int) {
	step = (patch + shapeSide - 1) / shapeSide
	return step, patch / step
}

func allOnePatch(images []*imgio.Image, patch int) bool {
	for _, image := range images {
		if image.Width != patch || image.Height != patch {
			return false
		}
	}
	return true
}

// stack holds one-patch images as rows, less one constant and over a unit.
type stack struct {
	rows   kernel.Mat // NaN where missing
	mean   []float32  // of each pixel; 0 if it is never known
	counts []float32  // how often each pixel is known
}

func newStack(images []*imgio.Image, unit float64) *stack {
	patch := images[0].Width
	step, kept := thinning(patch)
	s := &stack{
		rows: kernel.NewMat(min(len(images), shapeSamples), kept*kept),
		mean: make([]float32, kept*kept), counts: make([]float32, kept*kept),
	}
	var sum, count float64
	for i := range s.rows.Rows {
		image := images[i*len(images)/s.rows.Rows]
		for p := range s.mean {
			v := image.Pix[(p/kept*step+step/2)*patch+p%kept*step+step/2]
			s.rows.Row(i)[p] = v
			if finite(v) {
				sum, count, s.counts[p] = sum+float64(v), count+1, s.counts[p]+1
			}
		}
	}
	for i := range s.rows.Rows {
		row := s.rows.Row(i)
		for p, v := range row {
			row[p] = float32((float64(v) - sum/count) / unit)
			if finite(v) {
				s.mean[p] += row[p] / s.counts[p]
			}
		}
	}
	return s
}

// column returns known values of a pixel, from at most placedSamples images evenly spread.
func (s *stack) column(p int) []float32 {
	var values []float32
	count := min(s.rows.Rows, placedSamples)
	for n := range count {
		if v := s.rows.Row(n * s.rows.Rows / count)[p]; finite(v) {
			values = append(values, v)
		}
	}
	return values
}

// learnShape returns nil unless the images are one patch large and have a pattern in common.
func learnShape(images []*imgio.Image, patch int, unit float64) *shape {
	if len(images) < fewestShapeSamples || !allOnePatch(images, patch) {
		return nil
	}
	s := newStack(images, unit)
	n, size := s.rows.Rows, s.rows.Cols
	robust := make([]float32, size)
	for p := range robust {
		robust[p] = robustVariance(s.column(p))
	}
	for i := range n {
		row := s.rows.Row(i)
		for p, v := range row {
			if row[p] = v - s.mean[p]; !finite(v) {
				row[p] = 0
			}
		}
	}
	covariance := kernel.NewMat(size, size)
	kernel.MulTAdd(covariance, s.rows, s.rows)
	// Gaps are left as zeros, which keeps the matrix positive and only weakens its correlations.
	var variance, chance float32
	for p := range size {
		for q := range size {
			covariance.Row(p)[q] /= plane.Sqrt(max(1, s.counts[p]-1) * max(1, s.counts[q]-1))
		}
		variance += covariance.Row(p)[p]
		chance += covariance.Row(p)[p] / max(1, s.counts[p])
	}
	if kernel.Dot(s.mean, s.mean) < 2*chance+leastAlignment*variance {
		return nil
	}
	return &shape{patch: patch, samples: n, mean: s.mean, covariance: covariance, robustVariance: robust}
}
