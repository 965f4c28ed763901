package hilasso

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// hugeWeight sets every code to zero for signals no larger than 1, and its square
// still fits a float32.
const hugeWeight = 1e18

// coupling is the form of the group term.
type coupling int

const (
	perSignal coupling = iota // radius * the sum of each signal's norm; none at all if the radius is 0
	shared                    // radius * the norm over all signals
	ridge                     // ridge/2 * the squared norm
)

// penalty is the model in the form that the solvers use.
type penalty struct {
	dict *Dictionary
	// unit is the power of two that brings the signals near 1, far from the ends
	// of float32's range. Signals, codes and weights are all multiplied by it.
	unit        float64
	lambda1     float64
	nonNegative bool
	coupling    coupling
	radius      []float64 // Lambda2 * w_G
	ridge       []float64 // that over the fixed norm
	barred      []bool    // groups whose fixed norm is zero
}

func newPenalty(d *Dictionary, s Settings, peak float64) *penalty {
	const mostDoublings = 120 // keeps the unit and its inverse in float32's range
	_, exponent := math.Frexp(peak)
	groups := len(d.groups)
	p := &penalty{
		dict: d, unit: math.Ldexp(1, max(-mostDoublings, min(-exponent, mostDoublings))), nonNegative: s.NonNegative,
		radius: make([]float64, groups), ridge: make([]float64, groups), barred: make([]bool, groups),
	}
	p.lambda1 = min(s.Lambda1*p.unit, hugeWeight)
	switch {
	case s.Lambda2 == 0 || !s.Method.Collaborative():
		p.coupling = perSignal
	case s.FixedNorms == nil:
		p.coupling = shared
	default:
		p.coupling = ridge
	}
	for g := range groups {
		p.barred[g] = s.FixedNorms != nil && s.FixedNorms[g] == 0
		if weight := s.Lambda2 * d.groupWeight(g); p.coupling != ridge {
			p.radius[g] = min(weight*p.unit, hugeWeight)
		} else if !p.barred[g] {
			p.ridge[g] = min(weight/s.FixedNorms[g], hugeWeight)
		}
	}
	return p
}

// cut returns the soft threshold of a proximal step of the given length on group g.
func (p *penalty) cut(g int, step float64) kernel.Cut {
	atoms := p.dict.groups[g]
	return kernel.Cut{
		Weights: p.dict.weights[atoms.lo:atoms.hi], Inverses: p.dict.inverses[atoms.lo:atoms.hi],
		Scale: float32(min(step*p.lambda1, hugeWeight)), OneSided: p.nonNegative,
	}
}

// gains sets the factors by which the proximal step shrinks group g of each
// signal after the cut. Squares holds those signals' squared norms after the cut,
// and total their sum over the whole problem.
func (p *penalty) gains(dst []float32, g int, step float64, squares []float32, total float64) {
	gain := 1.0
	switch {
	case p.barred[g]:
		gain = 0
	case p.coupling == ridge:
		gain = 1 / (1 + step*p.ridge[g])
	case p.coupling == shared:
		gain = shrinkage(step*p.radius[g], total)
	case p.radius[g] > 0:
		for i, square := range squares {
			dst[i] = float32(shrinkage(step*p.radius[g], float64(square)))
		}
		return
	}
	for i := range dst {
		dst[i] = float32(gain)
	}
}

// shrinkage returns the factor that shortens a vector of the given squared norm.
func shrinkage(by, square float64) float64 {
	if square <= by*by {
		return 0
	}
	return 1 - by/math.Sqrt(square)
}

// usage measures a group's codes.
type usage struct {
	energy float64 // the squared norm
	norms  float64 // the sum of each signal's norm, where the penalty needs it
	l1     float64 // weighted
}

// value returns the penalty on group g.
func (p *penalty) value(g int, u usage) float64 {
	sparse := p.lambda1 * u.l1
	switch p.coupling {
	case shared:
		return sparse + p.radius[g]*math.Sqrt(u.energy)
	case ridge:
		return sparse + p.ridge[g]*u.energy/2
	}
	return sparse + p.radius[g]*u.norms
}

// allows reports whether any group of the band may have codes.
func (p *penalty) allows(b band) bool {
	for g := b.groups.lo; g < b.groups.hi; g++ {
		if !p.barred[g] {
			return true
		}
	}
	return false
}
