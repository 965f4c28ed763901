package overlay

import (
	"context"
	"math"

	"chilasso/internal/kernel"
	"chilasso/internal/planes"
)

// periodic is a screen or a pattern as it lies on one sheet: a profile, repeated on a lattice that drifts.
type periodic struct {
	lattice
	*profile
	component int // the one that it shows best in
	cell      int // the side of the cells of drift and gain, in pixels
	drift     [2]plane
	gain      plane
	layer     []plane // for each component
}

func newPeriodic(l lattice, s *sheet, sp *spectrum, terms int, highest float64) *periodic {
	p := &periodic{lattice: l, component: sp.component(l.at(l.guides[0])), cell: max(5, min(16, int(math.Round(l.period()))))}
	p.profile = newProfile(l, highest, min(s.width, s.height), terms, len(s.y))
	p.drift = firstDrift(l, sp, p.cell)
	p.gain = filled(p.drift[0].Width, p.drift[0].Height, 1)
	for range s.y {
		p.layer = append(p.layer, like(s.y[0]))
	}
	return p
}

// bins returns the bin of the profile that each pixel falls in.
func (p *periodic) bins(width, height int) []int32 {
	along, bins := p.a.unit(), make([]int32, width*height)
	for axis, f := range []vec{p.a, p.b} {
		size, step := []int{p.across, p.down}[axis], []int32{1, int32(p.across)}[axis]
		f = f.times(float64(size))
		moved := spread(combined(float32(f.dot(along)), p.drift[0], float32(f.dot(along.turned())), p.drift[1]), p.cell, width, height)
		for y := range height {
			start, to := f.y*float64(y)+0.5+1<<24, bins[y*width:][:width] // the offset keeps it positive
			for x, v := range row(moved, y) {
				to[x] += step * (int32(start+f.x*float64(x)+float64(v)) & int32(size-1))
			}
		}
	}
	return bins
}

// redraw replaces the layer, and brings the picture, which is the sheet less all layers, up to date.
func (p *periodic) redraw(picture *sheet, bins []int32, terms kernel.Mat, gain plane) (bare plane) {
	for c, y := range picture.y {
		kernel.Axpy(y.Pix, 1, p.layer[c].Pix)
		drawn := p.draw(c, bins, terms, picture.width, 0, 0)
		p.layer[c] = product(drawn, gain)
		if kernel.Axpy(y.Pix, -1, p.layer[c].Pix); c == p.component {
			bare = drawn
		}
	}
	return bare
}

// refit improves the profile and then, if asked, the drift and the gain.
func (p *periodic) refit(picture *sheet, terms kernel.Mat, reach float64, move bool) {
	bins, gain := p.bins(picture.width, picture.height), spread(p.gain, p.cell, picture.width, picture.height)
	p.redraw(picture, bins, terms, gain)
	trust, all := picture.trust(reach)
	unexplained, noise := make([]plane, len(all)), make([]float32, len(all))
	for c, d := range all {
		weighted := d.times(trust)
		unexplained[c], noise[c] = weighted.gathered(), mean(weighted.dot(d).Pix)/2
	}
	p.improve(bins, terms, gain, trust, unexplained, noise)
	if bare := p.redraw(picture, bins, terms, gain); move {
		p.move(picture, bins, terms, gain, bare, trust)
	}
}

// move takes a Gauss-Newton step on the drift and the gain of each cell, and steadies them.
func (p *periodic) move(picture *sheet, bins []int32, terms kernel.Mat, gain, bare, trust plane) {
	left := slopesOf(picture.y[p.component])
	step := func(values, change plane, least float64) (plane, plane) {
		d := slopesOf(change)
		weighted := d.times(trust)
		target, weight := pooled(weighted.dot(left), p.cell, p.cell), pooled(weighted.dot(d), p.cell, p.cell)
		tiny := 1e-3*mean(weight.Pix) + 1e-30
		for i, w := range weight.Pix {
			target.Pix[i] = values.Pix[i] + target.Pix[i]/(w+tiny)
		}
		return steadied(target, weight, least), weight
	}
	perCycle := func(dx, dy, size int) plane {
		ahead, behind := p.draw(p.component, bins, terms, picture.width, dx, dy), p.draw(p.component, bins, terms, picture.width, -dx, -dy)
		return product(gain, combined(float32(size)/2, ahead, -float32(size)/2, behind))
	}
	along, least := p.a.unit(), Knob("least", 1.2)
	first := perCycle(1, 0, p.across)
	if p.flat() {
		scale(first.Pix, float32(p.a.length()))
	} else {
		second := perCycle(0, 1, p.down)
		first = combined(float32(p.a.length()), first, float32(p.b.dot(along)), second)
		scale(second.Pix, float32(p.b.dot(along.turned())))
		p.drift[1], _ = step(p.drift[1], second, least)
	}
	p.drift[0], _ = step(p.drift[0], first, least)
	var weight plane
	p.gain, weight = step(p.gain, bare, Knob("gleast", 1.2))
	p.settleGain(weight)
}

// settleGain scales the gain to be about one where the overlay is, and takes it to zero where it is too faint to be there.
func (p *periodic) settleGain(weight plane) {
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
}

// manner is how a kind of periodic overlay is fitted.
type manner struct {
	degree  int     // of the profile's dependence on the tone
	highest float64 // the highest frequency in the profile; past one half, harmonics alias
	// The blur of the picture that gives the tone, once the first round has taken most of the overlay off: in periods, plus pixels.
	periods, pixels float64
	wobbles         bool
}

var (
	manners = map[Kind]manner{Screen: {degree: 6, highest: 0.9, periods: 0.2}, Pattern: {degree: 1, highest: 0.72, pixels: 0.7, wobbles: true}}
	// trial suits either kind well enough to tell which it is.
	trial = manner{degree: 3, highest: 0.72, periods: 0.2}
)

// fitPeriodic fits lattices to a sheet together, and returns them with the picture that they leave.
func fitPeriodic(ctx context.Context, s *sheet, sp *spectrum, lattices []lattice, how manner, rounds int) (all []*periodic, picture *sheet, err error) {
	picture = s.with(nil)
	for _, y := range s.y {
		picture.y = append(picture.y, planes.Clone(y))
	}
	period := lattices[0].period()
	first, last := 0.47*period, how.pixels+how.periods*period
	var basis tones
	for round := range rounds {
		var tone []plane
		for _, y := range picture.y {
			tone = append(tone, smooth(y, last+(first-last)*math.Pow(0.1, float64(round))))
		}
		if round == 0 {
			basis = newTones(tone, how.degree)
		}
		terms := basis.of(tone)
		for i, l := range lattices {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			if round == 0 {
				all = append(all, newPeriodic(l, s, sp, terms.Cols, how.highest))
			}
			// While the overlay is still in the picture, its own lines must not pass for busy parts.
			all[i].refit(picture, terms, 3+0.4*l.period()*math.Pow(0.5, float64(round)), round < rounds-1)
		}
	}
	for _, p := range all {
		if how.wobbles {
			p.wobble(picture)
		}
	}
	return all, picture, nil
}
