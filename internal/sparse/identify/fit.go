package identify

import (
	"sync"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// binsPerFact is how many neighbouring bins, tied by the taper, count as one observation.
	binsPerFact = 3.0
	// lowFavour is the power of the wavelength by which a bin's weight grows. The many
	// bins of fine detail change together with focus, so they tell less than their number suggests.
	lowFavour = 1.4
	// binTails are the degrees of freedom of a bin's Student error. Fewer forgive a moved peak, and weaken a real one.
	binTails = 3.0
	// fitRounds and fitTolerance, in nats, end the Gauss-Newton steps.
	fitRounds    = 12
	fitTolerance = 0.05
)

// A target is an observed spectrum as the fit sees it.
type target struct {
	power    []float32
	logPower []float32 // corrected for the bias of a logarithm
	floor    float32   // the part of the power that is known to be flat
	scatter  float32   // variance of logPower from sampling
	facts    []float32 // independent observations in each bin
}

// A spectrumFit explains a target as a sum of flexed spectra.
type spectrumFit struct {
	*target
	sources      []*flexSpectrum
	coefficients [][]float32 // of each source's modes
	parts        kernel.Mat  // each source's power
	total        []float32   // their sum and the floor
	residual     []float32   // of the log power
	variance     []float32   // of each residual
	weight       []float32   // of each residual in the next step

	misfit float64 // mean robust squared residual, about 1 for a good fit
	strain float64 // squared norm of the coefficients, gains aside
	cost   float64 // negative log evidence
}

// fitSpectrum finds the most probable gains and modes, and integrates over
// them by Laplace's approximation.
func fitSpectrum(t *target, sources []*flexSpectrum) *spectrumFit {
	bins := len(t.power)
	f := &spectrumFit{
		target: t, sources: sources, parts: kernel.NewMat(len(sources), bins),
		total: make([]float32, bins), residual: make([]float32, bins), variance: make([]float32, bins), weight: make([]float32, bins),
	}
	unknowns := 0
	for k, level := range rigidLevels(t, sources) {
		f.coefficients = append(f.coefficients, make([]float32, sources[k].modes.Rows))
		f.coefficients[k][0] = log32(level)
		unknowns += sources[k].modes.Rows
	}
	room := fitRooms.Get().(*fitRoom)
	defer fitRooms.Put(room)
	jacobian, turned := room.matrices(unknowns, bins)
	for round := 1; ; round++ {
		f.evaluate()
		curvature, gradient := f.linearise(jacobian, turned)
		factor := factored(curvature)
		step := append([]float32(nil), gradient...)
		solve(factor, step)
		if gain := float64(kernel.Dot(step, gradient)) / 2; gain < fitTolerance || round == fitRounds {
			f.score(factor)
			return f
		}
		f.move(step)
	}
}

// A fitRoom is the large work space of a fit. A search makes hundreds of fits.
type fitRoom struct{ storage []float32 }

var fitRooms = sync.Pool{New: func() any { return new(fitRoom) }}

// matrices returns one of the given shape and one of the transposed shape. They hold anything.
func (r *fitRoom) matrices(rows, cols int) (wide, tall kernel.Mat) {
	if len(r.storage) < 2*rows*cols {
		r.storage = kernel.NewMat(2*rows, cols).Data
	}
	return kernel.View(r.storage, rows, cols), kernel.View(r.storage[rows*cols:], cols, rows)
}

// rigidLevels starts the fit with the squared gains that suit unflexed spectra.
func rigidLevels(t *target, sources []*flexSpectrum) []float32 {
	const rounds, faintest = 15, 1e-4
	levels, even := make([]float32, len(sources)), make([]float32, len(sources))
	for k, s := range sources {
		even[k] = plane.Mean(t.power) / plane.Mean(s.power) / float32(len(sources))
	}
	copy(levels, even)
	inverse, excess := make([]float32, len(t.power)), make([]float32, len(t.power))
	for range rounds {
		clear(inverse)
		for k, s := range sources {
			kernel.Axpy(inverse, levels[k], s.power)
		}
		for b, total := range inverse {
			inverse[b] = 1 / (total + t.floor)
			excess[b] = min(t.power[b]*inverse[b], 4) * inverse[b]
		}
		for k, s := range sources {
			levels[k] = max(levels[k]*kernel.Dot(s.power, excess)/kernel.Dot(s.power, inverse), faintest*even[k])
		}
	}
	return levels
}

// evaluate brings the parts, residuals and weights up to date with the coefficients.
func (f *spectrumFit) evaluate() {
	clear(f.total)
	clear(f.variance)
	for k, s := range f.sources {
		part, c := f.parts.Row(k), f.coefficients[k]
		kernel.Mul(f.parts.Slice(k, k+1), kernel.View(c, 1, len(c)), s.modes)
		for b, change := range part {
			part[b] = s.power[b] * exp32(change)
		}
		kernel.Axpy(f.total, 1, part)
		kernel.AddProduct(f.variance, part, s.variance)
	}
	for b := range f.total {
		total := f.total[b] + f.floor
		variance, residual := f.scatter+f.variance[b]/total, f.logPower[b]-log32(total)
		f.total[b], f.variance[b], f.residual[b] = total, variance, residual
		f.weight[b] = f.facts[b] * (binTails + 1) / (binTails*variance + residual*residual)
	}
}

// score sets the misfit, strain and cost, given the factor of the curvature at the fit.
func (f *spectrumFit) score(factor kernel.Mat) {
	for _, c := range f.coefficients {
		f.strain += float64(kernel.Dot(c[1:], c[1:]))
	}
	cost := f.strain + float64(kernel.LogDet(factor))
	for b, residual := range f.residual {
		squared := (binTails + 1) * log32(1+residual*residual/f.variance[b]/binTails)
		f.misfit += float64(squared) / float64(len(f.residual))
		cost += float64(f.facts[b] * (squared + log32(f.variance[b])))
	}
	f.cost = cost / 2
}

// linearise returns the Gauss-Newton system. Its arguments are work space.
func (f *spectrumFit) linearise(jacobian, turned kernel.Mat) (curvature kernel.Mat, gradient []float32) {
	bins := len(f.total)
	root, residual, share := make([]float32, bins), make([]float32, bins), make([]float32, bins)
	for b, weight := range f.weight {
		root[b] = plane.Sqrt(weight)
		residual[b] = root[b] * f.residual[b]
	}
	jacobian.Clear()
	for k, s := range f.sources {
		for b, part := range f.parts.Row(k) {
			share[b] = root[b] * part / f.total[b]
		}
		for m, coefficient := range f.coefficients[k] {
			derivative := jacobian.Row(len(gradient))
			kernel.AddProduct(derivative, share, s.modes.Row(m))
			if m == 0 {
				coefficient = 0 // no gain is more likely than another
			}
			gradient = append(gradient, kernel.Dot(derivative, residual)-coefficient)
		}
	}
	curvature = kernel.NewMat(jacobian.Rows, jacobian.Rows)
	kernel.Transpose(turned, jacobian)
	kernel.Mul(curvature, jacobian, turned)
	for i := range curvature.Rows {
		curvature.Row(i)[i]++
	}
	return curvature, gradient
}

// move takes a step, shortened so that no source's level changes by more than a factor of e.
func (f *spectrumFit) move(step []float32) {
	longest, at := float32(1), 0
	for _, c := range f.coefficients {
		longest = max(longest, step[at], -step[at])
		at += len(c)
	}
	for _, c := range f.coefficients {
		kernel.Axpy(c, 1/longest, step[:len(c)])
		step = step[len(c):]
	}
}

// level is the k-th source's fitted power over its own: the square of its gain.
func (f *spectrumFit) level(k int) float64 {
	return float64(plane.Mean(f.parts.Row(k)) / plane.Mean(f.sources[k].power))
}
