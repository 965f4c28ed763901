package lattice

import (
	"context"
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// coarsePeriod is the period from which a lattice's low harmonics lie among the picture's broad shapes.
const coarsePeriod = 20

// Periodic is a screen or a pattern as it lies on one frame: a profile, repeated on a lattice that drifts.
type Periodic struct {
	Lattice
	*profile
	component int // the one that it shows best in
	cell      int // the side of the cells of drift and gain, in pixels
	drift     [2]plane.Plane
	gain      plane.Plane
	Basis     *tones
	Layer     []plane.Plane // for each component
}

func newPeriodic(l Lattice, s *frame.Frame, sp *spectrum.Spectrum, terms int, how Manner) *Periodic {
	p := &Periodic{Lattice: l, component: sp.Component(l.At(l.Guides[0])), cell: max(5, min(16, int(math.Round(l.Period()))))}
	p.profile = newProfile(l, how.Highest, min(s.Width, s.Height), terms, len(s.Planes))
	p.ridge, p.oneShape = how.Ridge, how.OneShape
	p.drift = firstDrift(l, sp, p.cell)
	p.gain = plane.Filled(p.drift[0].Width, p.drift[0].Height, 1)
	for range s.Planes {
		p.Layer = append(p.Layer, plane.Like(s.Planes[0]))
	}
	return p
}

// bins returns the bin of the profile that each pixel falls in.
func (p *Periodic) bins(width, height int) []int32 {
	along, bins := p.A.Unit(), make([]int32, width*height)
	for axis, f := range []spectrum.Vec{p.A, p.B} {
		size, step := []int{p.across, p.down}[axis], []int32{1, int32(p.across)}[axis]
		f = f.Times(float64(size))
		moved := plane.Spread(plane.Combined(float32(f.Dot(along)), p.drift[0], float32(f.Dot(along.Turned())), p.drift[1]), p.cell, width, height)
		for y := range height {
			start, to := f.Y*float64(y)+0.5+1<<24, bins[y*width:][:width] // the offset keeps it positive
			for x, v := range plane.Row(moved, y) {
				to[x] += step * (int32(start+f.X*float64(x)+float64(v)) & int32(size-1))
			}
		}
	}
	return bins
}

// redraw replaces the layer, and brings the picture, which is the frame less all layers, up to date.
func (p *Periodic) redraw(picture *frame.Frame, bins []int32, terms kernel.Mat, gain plane.Plane) (bare plane.Plane) {
	for c, y := range picture.Planes {
		kernel.Axpy(y.Pix, 1, p.Layer[c].Pix)
		drawn := p.draw(c, bins, terms, picture.Width, 0, 0)
		p.Layer[c] = plane.Product(drawn, gain)
		if kernel.Axpy(y.Pix, -1, p.Layer[c].Pix); c == p.component {
			bare = drawn
		}
	}
	return bare
}

// Refit improves the profile and then, if asked, the drift and the gain.
func (p *Periodic) Refit(picture *frame.Frame, terms kernel.Mat, reach float64, move bool) {
	bins, gain := p.bins(picture.Width, picture.Height), plane.Spread(p.gain, p.cell, picture.Width, picture.Height)
	p.redraw(picture, bins, terms, gain)
	trust, all := picture.Weights(reach)
	unexplained, noise := make([]plane.Plane, len(all)), make([]float32, len(all))
	for c, d := range all {
		weighted := d.Times(trust)
		unexplained[c], noise[c] = weighted.Adjoint(), plane.Mean(weighted.Dot(d).Pix)/2
	}
	if p.Period() > coarsePeriod {
		p.doubt(p.Lattice, spectrum.Periodogram(unexplained[p.component], 0.1))
	}
	before, old := slices.Clone(p.Layer), slices.Clone(p.coefficients)
	p.improve(bins, terms, gain, trust, unexplained, noise)
	bare := p.redraw(picture, bins, terms, gain)
	// The step takes the tone to change slowly. Where it does not, the step is too long.
	var pull, curvature float32
	for c, layer := range p.Layer {
		change := plane.Minus(layer, before[c])
		d := plane.GradientOf(change)
		pull, curvature = pull+kernel.Dot(change.Pix, unexplained[c].Pix), curvature+kernel.Dot(d.Dot(d).Pix, trust.Pix)
	}
	if pull < 0.6*curvature {
		p.retreat(old, max(0, pull/curvature))
		bare = p.redraw(picture, bins, terms, gain)
	}
	if move {
		p.move(picture, bins, terms, gain, bare, trust)
	}
}

// Manner is how a kind of periodic overlay is fitted.
type Manner struct {
	Degree  int     // of the profile's dependence on the tone
	Highest float64 // the highest frequency in the profile; past one half, harmonics alias
	// The blur of the picture that gives the tone, once the first round has taken most of the overlay off: in periods, plus pixels.
	Periods, Pixels float64
	// Ridge holds back the dependence on tones that the plain parts hardly show. More makes it flatter.
	Ridge float32
	// Partial is set if the overlay may lie on just a part of the frame.
	Partial bool
	// OneShape is set if the tone only scales the profile. Each dot or stretch of line may then wobble.
	OneShape bool
}

// Fit fits lattices to a frame together, and returns them with the picture that they leave.
func Fit(ctx context.Context, s *frame.Frame, sp *spectrum.Spectrum, lattices []Lattice, how Manner, rounds int) (all []*Periodic, picture *frame.Frame, err error) {
	picture = s.With(nil)
	for _, y := range s.Planes {
		picture.Planes = append(picture.Planes, plane.Clone(y))
	}
	period := lattices[0].Period()
	// The tone must not hold the overlay itself, however fine that is.
	first, last := max(0.47*period, 1.5), max(how.Pixels+how.Periods*period, min(1, 4.5/period))
	basis := newTones(s.Planes, min(first, 3), how.Degree)
	for round := range rounds {
		var tone []plane.Plane
		for _, y := range picture.Planes {
			tone = append(tone, plane.Blur(y, last+(first-last)*math.Pow(0.1, float64(round))))
		}
		terms := basis.Of(tone)
		for i, l := range lattices {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			if round == 0 {
				all = append(all, newPeriodic(l, s, sp, terms.Cols, how))
				all[i].Basis = basis
			}
			// While the overlay is still in the picture, its own lines must not pass for busy parts.
			all[i].Refit(picture, terms, 3+0.4*l.Period()*math.Pow(0.5, float64(round)), round < rounds-1)
		}
		if how.Partial && round == rounds-2 {
			dropIdle(all, s, picture)
		}
	}
	for _, p := range all {
		if how.OneShape {
			p.wobble(picture)
		}
	}
	return all, picture, nil
}

// trial suits either kind well enough to tell which it is.
var trial = Manner{Degree: 3, Highest: 0.72, Periods: 0.2, Ridge: 3e-3}
