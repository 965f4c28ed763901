package overlay

import "chilasso/internal/sys/kernel"

// move takes a Gauss-Newton step on the drift and the gain of each cell, and steadies them.
func (p *periodic) move(picture *sheet, bins []int32, terms kernel.Mat, gain, bare, trust Plane) {
	left := slopesOf(picture.y[p.component])
	step := func(values, change Plane) (target, weight Plane) {
		d := slopesOf(change)
		weighted := d.times(trust)
		target, weight = pooled(weighted.dot(left), p.cell, p.cell), pooled(weighted.dot(d), p.cell, p.cell)
		tiny := 1e-3*mean(weight.Pix) + 1e-30
		for i, w := range weight.Pix {
			target.Pix[i] = values.Pix[i] + target.Pix[i]/(w+tiny)
		}
		return target, weight
	}
	perCycle := func(dx, dy, size int) Plane {
		ahead, behind := p.draw(p.component, bins, terms, picture.width, dx, dy), p.draw(p.component, bins, terms, picture.width, -dx, -dy)
		return product(gain, combined(float32(size)/2, ahead, -float32(size)/2, behind))
	}
	// The least smoothing, in cells. Less than half a period would follow the picture between the lines.
	along, least := p.a.unit(), max(1.2, 0.5*p.period()/float64(p.cell))
	first := perCycle(1, 0, p.across)
	if p.flat() {
		scale(first.Pix, float32(p.a.length()))
	} else {
		second := perCycle(0, 1, p.down)
		first = combined(float32(p.a.length()), first, float32(p.b.dot(along)), second)
		scale(second.Pix, float32(p.b.dot(along.turned())))
		target, weight := step(p.drift[1], second)
		p.drift[1] = steadied(target, weight, least)
	}
	target, weight := step(p.drift[0], first)
	p.drift[0] = steadied(target, weight, least)
	target, weight = step(p.gain, bare)
	p.gain = steadied(target, weight, least)
	scale(target.Pix, 1/p.settleGain(weight))
	p.sharpenBorders(localMean(target, weight, 0.8*p.period()/float64(p.cell)))
}

// sharpenBorders goes by a closer look at the gain near where the overlay ends, so that the text beside a photograph is left alone.
func (p *periodic) sharpenBorders(nearby Plane) {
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
func (p *periodic) settleGain(weight Plane) (divisor float32) {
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
	scale(p.table, typical)
	return typical
}

// absence returns for each cell the share of those around it in which the overlay is absent.
func (p *periodic) absence(reach float64) Plane {
	absent := like(p.gain)
	for i, g := range p.gain.Pix {
		if g == 0 {
			absent.Pix[i] = 1
		}
	}
	return smooth(absent, reach)
}

// dropIdle ends screens that cover a part of a scan wherever they together leave it about as rough as it was.
// A drift that is free to wander finds a few dots in any text.
func dropIdle(all []*periodic, scan, picture *sheet) {
	const (
		leastFall   = 1.5 // of the roughness
		reach       = 6   // cells around, of which absentShare must have no screen
		absentShare = 0.1
	)
	before, _ := scan.roughness(2)
	after, _ := picture.roughness(2)
	for _, p := range all {
		was, is := smooth(averaged(before, p.cell), 1), smooth(averaged(after, p.cell), 1)
		for i, share := range p.absence(reach).Pix {
			if share > absentShare && was.Pix[i] < leastFall*is.Pix[i] {
				p.gain.Pix[i] = 0
			}
		}
	}
}
