package lattice

import (
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// move takes a Gauss-Newton step on the drift and the gain of each cell, and steadies them.
func (p *Periodic) move(picture *frame.Frame, bins []int32, terms kernel.Mat, gain, bare, trust plane.Plane) {
	left := plane.GradientOf(picture.Planes[p.component])
	step := func(values, change plane.Plane) (target, weight plane.Plane) {
		d := plane.GradientOf(change)
		weighted := d.Times(trust)
		target, weight = plane.Pooled(weighted.Dot(left), p.cell, p.cell), plane.Pooled(weighted.Dot(d), p.cell, p.cell)
		tiny := 1e-3*plane.Mean(weight.Pix) + 1e-30
		for i, w := range weight.Pix {
			target.Pix[i] = values.Pix[i] + target.Pix[i]/(w+tiny)
		}
		return target, weight
	}
	perCycle := func(dx, dy, size int) plane.Plane {
		ahead, behind := p.draw(p.component, bins, terms, picture.Width, dx, dy), p.draw(p.component, bins, terms, picture.Width, -dx, -dy)
		return plane.Product(gain, plane.Combined(float32(size)/2, ahead, -float32(size)/2, behind))
	}
	// The least smoothing, in cells. Less than half a period would follow the picture between the lines.
	along, least := p.A.Unit(), max(1.2, 0.5*p.Period()/float64(p.cell))
	first := perCycle(1, 0, p.across)
	if p.Flat() {
		plane.Scale(first.Pix, float32(p.A.Length()))
	} else {
		second := perCycle(0, 1, p.down)
		first = plane.Combined(float32(p.A.Length()), first, float32(p.B.Dot(along)), second)
		plane.Scale(second.Pix, float32(p.B.Dot(along.Turned())))
		target, weight := step(p.drift[1], second)
		p.drift[1] = steadied(target, weight, least)
	}
	target, weight := step(p.drift[0], first)
	p.drift[0] = steadied(target, weight, least)
	target, weight = step(p.gain, bare)
	p.gain = steadied(target, weight, least)
	plane.Scale(target.Pix, 1/p.settleGain(weight))
	p.sharpenBorders(plane.LocalMean(target, weight, 0.8*p.Period()/float64(p.cell)))
}

// sharpenBorders goes by a closer look at the gain near where the overlay ends, so that the text beside a photograph is left alone.
func (p *Periodic) sharpenBorders(nearby plane.Plane) {
	const (
		reach     = 4         // cells
		low, high = 0.35, 0.7 // the gains between which it fades in
	)
	for i, share := range p.absence(reach).Pix {
		if g := nearby.Pix[i]; p.gain.Pix[i] > 0 {
			p.gain.Pix[i] += min(1, 20*share) * (min(g, 1.2)*max(0, min(1, (g-low)/(high-low))) - p.gain.Pix[i])
		}
	}
}

// settleGain scales the gain to be about one where the overlay is, and takes it to zero where it is too faint to be there.
func (p *Periodic) settleGain(weight plane.Plane) (divisor float32) {
	const absent, most = 0.2, 3
	var sum, squares float32
	for i, g := range p.gain.Pix {
		g = max(g, 0)
		sum, squares = sum+weight.Pix[i]*g*g, squares+weight.Pix[i]*g*g*g
	}
	typical := (squares + 1e-20) / (sum + 1e-20)
	for i, g := range p.gain.Pix {
		g /= typical
		p.gain.Pix[i] = min(g, most) * max(0, min(1, (g-absent/2)/absent))
	}
	for i := range p.coefficients {
		p.coefficients[i] *= complex(typical, 0)
	}
	plane.Scale(p.table, typical)
	return typical
}

// absence returns for each cell the share of those around it in which the overlay is absent.
func (p *Periodic) absence(reach float64) plane.Plane {
	absent := plane.Like(p.gain)
	for i, g := range p.gain.Pix {
		if g == 0 {
			absent.Pix[i] = 1
		}
	}
	return plane.Blur(absent, reach)
}

// dropIdle ends screens that cover a part of a scan wherever they together leave it about as rough as it was.
// A drift that is free to wander finds a few dots in any text.
func dropIdle(all []*Periodic, scan, picture *frame.Frame) {
	const (
		leastFall   = 1.5 // of the roughness
		reach       = 6   // cells around, of which absentShare must have no screen
		absentShare = 0.1
	)
	before, _ := scan.Roughness(2)
	after, _ := picture.Roughness(2)
	for _, p := range all {
		was, is := plane.Blur(plane.Averaged(before, p.cell), 1), plane.Blur(plane.Averaged(after, p.cell), 1)
		for i, share := range p.absence(reach).Pix {
			if share > absentShare && was.Pix[i] < leastFall*is.Pix[i] {
				p.gain.Pix[i] = 0
			}
		}
	}
}
