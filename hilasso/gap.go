package hilasso

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// The dual problem. For any theta that is zero where the signals are missing,
//
//	<theta, X> - |theta|^2 / 2 - sum over groups of h_G(theta D_G')
//
// is a lower bound on the objective. With e the norm of a group's correlations
// after the soft threshold, h_G is e^2 / (2 ridge) for a ridge term. For a norm
// term it is zero while e is within the radius and infinite beyond, so theta is
// scaled down until it is. Each signal has its own scale, unless the norm is shared.

// excess is a kernel.Excess that may be summed over signals and groups.
type excess struct{ ee, ew, ww, peak float64 }

func (x *excess) add(y kernel.Excess, weight float64) {
	x.ee += weight * float64(y.EE)
	x.ew += weight * float64(y.EW)
	x.ww += weight * float64(y.WW)
	if peak := float64(y.Peak); peak > x.peak {
		x.peak = peak
	}
}

// Scaling theta by s <= 1 turns an entry's excess e over its threshold w into
// s(e+w) - w, or zero. So e^2 is then at most a s^2 - 2 b s + c.
func (x excess) quadratic() (a, b, c float64) { return x.ee + 2*x.ew + x.ww, x.ew + x.ww, x.ww }

// scaleWithin returns a scale, as near 1 as it can find, that brings e within radius.
func (x excess) scaleWithin(radius, lambda1 float64) float64 {
	if radius > 0 && x.ee <= radius*radius || x.peak <= lambda1 {
		return 1
	}
	scale := lambda1 / x.peak
	if radius > 0 {
		scale = max(scale, radius/math.Sqrt(x.ee))
		a, b, c := x.quadratic()
		if d := a*radius*radius - (x.ee*c - x.ew*x.ew); d >= 0 {
			scale = max(scale, (b+math.Sqrt(d))/a)
		}
	}
	return min(scale, 1)
}

// signalDual is one signal's part of the dual value.
type signalDual struct {
	along, square float64 // <theta, x> and |theta|^2
	scale         float64 // the largest allowed
	ridged        excess  // summed over groups, each over its ridge
}

// groupDual is a group's correlations, over some signals.
type groupDual struct {
	excess
	worst  float64 // the largest ee of one signal
	square float64 // their squared norm before the threshold
}

type blockDual struct {
	signals []signalDual
	groups  []groupDual
}

func newBlockDual(signals, groups int) blockDual {
	return blockDual{make([]signalDual, signals), make([]groupDual, groups)}
}

// beginDual starts the dual value at theta. Each band must then be observed.
func (b *block) beginDual(theta kernel.Mat) {
	clear(b.dual.groups)
	for i := range b.dual.signals {
		row := theta.Row(i)
		b.dual.signals[i] = signalDual{along: float64(kernel.Dot(row, b.x.Row(i))), square: squaredNorm(row), scale: 1}
	}
}

// observe takes in a band's correlations with theta.
func (p *problem) observe(b *block, s *scratch, band band, correlations kernel.Mat) {
	rows := s.excess[:b.x.Rows]
	for g := band.groups.lo; g < band.groups.hi; g++ {
		kernel.Overshoot(rows, p.part(correlations, band, g), p.cut(g, 1))
		var group groupDual
		for i, row := range rows {
			if group.square += float64(row.CC); p.barred[g] {
				continue
			}
			group.add(row, 1)
			if ee := float64(row.EE); ee > group.worst {
				group.worst = ee
			}
			switch signal := &b.dual.signals[i]; p.coupling {
			case ridge:
				signal.ridged.add(row, 1/p.ridge[g])
			case perSignal:
				var x excess
				x.add(row, 1)
				signal.scale = min(signal.scale, x.scaleWithin(p.radius[g], p.lambda1))
			}
		}
		b.dual.groups[g] = group
	}
}

// group returns what the blocks observed of group g.
func (p *problem) group(g int) (sum groupDual) {
	for _, b := range p.blocks {
		part := b.dual.groups[g]
		sum.ee, sum.ew, sum.ww, sum.square = sum.ee+part.ee, sum.ew+part.ew, sum.ww+part.ww, sum.square+part.square
		sum.peak, sum.worst = max(sum.peak, part.peak), max(sum.worst, part.worst)
	}
	return sum
}

// wanted reports whether the observed correlations call for codes on the band.
func (p *problem) wanted(b band) bool {
	for g := b.groups.lo; g < b.groups.hi; g++ {
		seen := p.group(g)
		if p.coupling == shared {
			seen.worst = seen.ee
		}
		if seen.worst > p.radius[g]*p.radius[g] {
			return true
		}
	}
	return false
}

// dual returns the dual value from what the blocks observed. It leaves the scale
// that it chose for each signal in place of the largest allowed.
func (p *problem) dual() float64 {
	common := 1.0
	if p.coupling == shared {
		for g, radius := range p.radius {
			common = min(common, p.group(g).scaleWithin(radius, p.lambda1))
		}
	}
	sum := 0.0
	for _, b := range p.blocks {
		for i := range b.dual.signals {
			sum += b.dual.signals[i].best(common, p)
		}
	}
	return sum
}

// best returns the signal's value at the best scale that it can find.
func (d *signalDual) best(common float64, p *problem) float64 {
	a, b, c := d.ridged.quadratic()
	value := func(s float64) float64 { return s*d.along - s*s*d.square/2 }
	if p.coupling == shared {
		d.scale = common
		return value(common)
	}
	if d.square == 0 {
		return 0
	}
	d.scale = max(0, min(d.scale, (d.along+b)/(d.square+a)))
	best := value(d.scale) - (a*d.scale*d.scale-2*b*d.scale+c)/2
	if d.ridged.ee > 0 {
		// With a weak ridge it is better to bring every entry under its threshold.
		if s := max(0, min(p.lambda1/d.ridged.peak, d.along/d.square)); value(s) > best {
			d.scale, best = s, value(s)
		}
	}
	return best
}

// certify records the objective and the dual value, once the blocks have been
// synthesized and all bands observed, and reports whether they are close enough.
func (p *problem) certify() bool {
	if dual := p.dual(); dual > p.bound {
		p.bound = dual
	}
	return relativeGap(p.primal(), p.bound) <= p.tol
}

func relativeGap(objective, bound float64) float64 {
	if objective <= bound {
		return 0
	}
	return 1 - bound/objective
}
