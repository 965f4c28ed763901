package overlay

import (
	"context"
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// coarsePeriod is the period from which a lattice's low harmonics lie among the picture's broad shapes.
const coarsePeriod = 20

// periodic is a screen or a pattern as it lies on one sheet: a profile, repeated on a lattice that drifts.
type periodic struct {
	lattice
	*profile
	component int // the one that it shows best in
	cell      int // the side of the cells of drift and gain, in pixels
	drift     [2]Plane
	gain      Plane
	basis     *tones
	layer     []Plane // for each component
}

func newPeriodic(l lattice, s *sheet, sp *spectrum, terms int, how manner) *periodic {
	p := &periodic{lattice: l, component: sp.component(l.at(l.guides[0])), cell: max(5, min(16, int(math.Round(l.period()))))}
	p.profile = newProfile(l, how.highest, min(s.width, s.height), terms, len(s.y))
	p.ridge, p.oneShape = how.ridge, how.oneShape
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
func (p *periodic) redraw(picture *sheet, bins []int32, terms kernel.Mat, gain Plane) (bare Plane) {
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
	unexplained, noise := make([]Plane, len(all)), make([]float32, len(all))
	for c, d := range all {
		weighted := d.times(trust)
		unexplained[c], noise[c] = weighted.gathered(), mean(weighted.dot(d).Pix)/2
	}
	if p.period() > coarsePeriod {
		p.doubt(p.lattice, periodogram(unexplained[p.component], 0.1))
	}
	before, old := slices.Clone(p.layer), slices.Clone(p.coefficients)
	p.improve(bins, terms, gain, trust, unexplained, noise)
	bare := p.redraw(picture, bins, terms, gain)
	// The step takes the tone to change slowly. Where it does not, the step is too long.
	var pull, curvature float32
	for c, layer := range p.layer {
		change := minus(layer, before[c])
		d := slopesOf(change)
		pull, curvature = pull+kernel.Dot(change.Pix, unexplained[c].Pix), curvature+kernel.Dot(d.dot(d).Pix, trust.Pix)
	}
	if pull < 0.6*curvature {
		p.retreat(old, max(0, pull/curvature))
		bare = p.redraw(picture, bins, terms, gain)
	}
	if move {
		p.move(picture, bins, terms, gain, bare, trust)
	}
}

// manner is how a kind of periodic overlay is fitted.
type manner struct {
	degree  int     // of the profile's dependence on the tone
	highest float64 // the highest frequency in the profile; past one half, harmonics alias
	// The blur of the picture that gives the tone, once the first round has taken most of the overlay off: in periods, plus pixels.
	periods, pixels float64
	// ridge holds back the dependence on tones that the plain parts hardly show. More makes it flatter.
	ridge float32
	// partial is set if the overlay may lie on just a part of the sheet.
	partial bool
	// oneShape is set if the tone only scales the profile. Each dot or stretch of line may then wobble.
	oneShape bool
}

var (
	manners = map[Kind]manner{Screen: {degree: 6, highest: 0.9, periods: 0.2, ridge: 2e-4, partial: true}, Pattern: {degree: 1, highest: 0.72, pixels: 0.7, ridge: 3e-3, oneShape: true}}
	// trial suits either kind well enough to tell which it is.
	trial = manner{degree: 3, highest: 0.72, periods: 0.2, ridge: 3e-3}
)

// fitPeriodic fits lattices to a sheet together, and returns them with the picture that they leave.
func fitPeriodic(ctx context.Context, s *sheet, sp *spectrum, lattices []lattice, how manner, rounds int) (all []*periodic, picture *sheet, err error) {
	picture = s.with(nil)
	for _, y := range s.y {
		picture.y = append(picture.y, plane.Clone(y))
	}
	period := lattices[0].period()
	// The tone must not hold the overlay itself, however fine that is.
	first, last := max(0.47*period, 1.5), max(how.pixels+how.periods*period, min(1, 4.5/period))
	basis := newTones(s.y, min(first, 3), how.degree)
	for round := range rounds {
		var tone []Plane
		for _, y := range picture.y {
			tone = append(tone, smooth(y, last+(first-last)*math.Pow(0.1, float64(round))))
		}
		terms := basis.of(tone)
		for i, l := range lattices {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			if round == 0 {
				all = append(all, newPeriodic(l, s, sp, terms.Cols, how))
				all[i].basis = basis
			}
			// While the overlay is still in the picture, its own lines must not pass for busy parts.
			all[i].refit(picture, terms, 3+0.4*l.period()*math.Pow(0.5, float64(round)), round < rounds-1)
		}
		if how.partial && round == rounds-2 {
			dropIdle(all, s, picture)
		}
	}
	for _, p := range all {
		if how.oneShape {
			p.wobble(picture)
		}
	}
	return all, picture, nil
}
