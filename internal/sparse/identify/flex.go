package identify

import (
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"

	"gonum.org/v1/gonum/mat"
)

// How far the log spectrum of an unseen part of a source may lie from that of
// its training images. More freedom hides faint sources; less invents them.
const (
	smoothFlex  = 0.06 // broad changes with frequency and direction, as from focus and lighting
	warpFlex    = 0.01 // stretch, shear and rotation
	regionFlex  = 0.6  // the ways in which the training regions differ, relative to their spread
	regionModes = 8    // how many of those ways count
	binFlex     = 0.08 // each frequency alone
	roughFlex   = 0.12 // each frequency alone: share of its variance among the training regions
)

// A flexSpectrum is a source's spectrum with a Gaussian prior on its changes:
// the log power moves by a sum of modes with standard normal coefficients, and
// by an independent amount in each bin.
type flexSpectrum struct {
	power    []float32
	modes    kernel.Mat // one a row; the first is constant, and stands for the gain
	variance []float32  // of each bin's own change
}

// newFlexSpectrum prepares a source for the given bins of an observed spectrum.
// smooth holds their smoothModes, which all sources share.
func newFlexSpectrum(s *Signature, observed *spectrum, bins []int, smooth [][]float32) *flexSpectrum {
	power := observed.blurred(s.power)
	changes := regionChanges(s.regionPower, bins)
	modes := slices.Concat(smooth, warpModes(power, bins), principalModes(changes))
	f := &flexSpectrum{
		power:    pick(power, bins),
		modes:    kernel.NewMat(1+len(modes), len(bins)),
		variance: make([]float32, len(bins)),
	}
	for i, mode := range modes {
		copy(f.modes.Row(1+i), mode)
	}
	for i := range changes.Rows {
		kernel.AddProduct(f.variance, changes.Row(i), changes.Row(i))
	}
	_, inRegion := logScatter(s.windows / s.regionPower.Rows)
	_, overall := logScatter(s.windows)
	for b := range bins {
		f.modes.Row(0)[b] = 1
		f.variance[b] = binFlex*binFlex + overall + roughFlex*max(0, f.variance[b]-inRegion)
	}
	return f
}

// whiteSpectrum is noise of variance 1, which has only a gain.
func whiteSpectrum(bins int) *flexSpectrum {
	f := &flexSpectrum{power: make([]float32, bins), modes: kernel.NewMat(1, bins), variance: make([]float32, bins)}
	for b := range bins {
		f.power[b], f.modes.Row(0)[b] = 1, 1
	}
	return f
}

// smoothModes are slow waves along the radius, times slow waves around the origin.
func smoothModes(bins []int) [][]float32 {
	waves := []struct{ along, around, size float64 }{
		{1, 0, 2}, {2, 0, 1}, {3, 0, 0.5}, {4, 0, 0.3}, {0, 2, 1}, {1, 2, 0.7}, {0, 4, 0.4},
	}
	var modes [][]float32
	for _, wave := range waves {
		cos, sin := make([]float32, len(bins)), make([]float32, len(bins))
		for b, bin := range bins {
			fx, fy := frequency(bin)
			radius := math.Pow(math.Hypot(fx, fy)*math.Sqrt2, 0.7)
			size := smoothFlex * wave.size * math.Cos(math.Pi*wave.along*radius)
			s, c := math.Sincos(wave.around * math.Atan2(fy, fx))
			cos[b], sin[b] = float32(size*c), float32(size*s)
		}
		modes = append(modes, cos)
		if wave.around > 0 {
			modes = append(modes, sin)
		}
	}
	return modes
}

// warpModes are the changes of the log spectrum under the four small linear maps of the image.
func warpModes(power []float32, bins []int) [][]float32 {
	const n = spectrumSide
	modes := make([][]float32, 4)
	for _, bin := range bins {
		x, y := bin%n, bin/n
		across := float64(log32(power[y*n+(x+1)%n]/power[y*n+(x+n-1)%n])) * n / 2
		down := float64(log32(power[(y+1)%n*n+x]/power[(y+n-1)%n*n+x])) * n / 2
		fx, fy := frequency(bin)
		for i, change := range [...]float64{across * fx, across * fy, down * fx, down * fy} {
			modes[i] = append(modes[i], float32(warpFlex*change))
		}
	}
	return modes
}

// regionChanges returns how each region's log spectrum differs in shape from
// the mean, scaled so that the squares add up to a variance.
func regionChanges(regionPower kernel.Mat, bins []int) kernel.Mat {
	logs := kernel.NewMat(regionPower.Rows, len(bins))
	for i := range logs.Rows {
		row := logs.Row(i)
		for b, bin := range bins {
			row[b] = log32(regionPower.Row(i)[bin])
		}
		level := plane.Mean(row)
		for b := range row {
			row[b] = (row[b] - level) / plane.Sqrt(float32(max(1, logs.Rows-1)))
		}
	}
	return centred(logs)
}

// principalModes returns the strongest principal components of the changes.
func principalModes(changes kernel.Mat) [][]float32 {
	n := changes.Rows
	products, gram := inner(changes, changes), mat.NewSymDense(n, nil)
	for i := range n {
		for j, v := range products.Row(i) {
			gram.SetSym(i, j, float64(v))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	modes := make([][]float32, min(regionModes, n/2))
	for m := range modes {
		modes[m] = make([]float32, changes.Cols)
		for i := range n {
			kernel.Axpy(modes[m], float32(regionFlex*vectors.At(i, n-1-m)), changes.Row(i))
		}
	}
	return modes
}
