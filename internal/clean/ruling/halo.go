package ruling

import (
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// haloRadii is how far a halo reaches, in the lines' radii.
const haloRadii = 3.2

// liftHalo takes off what lenses, sharpening and compression spread around the lines. It is too faint to fit line by
// line, so all share one profile, and that counts as far as the odd and the even lines agree on it.
// The layer holds the lines' mean density.
func (p *page) liftHalo(f family, layer plane.Plane) {
	core := f.radius()
	radius := haloRadii * core
	if period := float32(f.period); period > 0 && period < 1.5*radius { // the sides must lie on paper, between two lines
		radius = (float32(int(radius/period)) + 0.5) * period
	}
	type ringed struct {
		band
		strength, weight []float32
	}
	var all []*ringed
	for i := range f.lines {
		r := &ringed{}
		if !f.deepestWithin(i, 1.3*radius) || !r.cut(p, f.steep, &f.lines[i], radius) {
			continue
		}
		r.strength, r.weight = make([]float32, len(r.columns)), make([]float32, len(r.index))
		sides := r.sides(p.density[0])
		excess, doubt := r.excess(p.density[0], sides), r.doubt(sides)
		energy := r.energy(excess)
		for x, c := range r.columns {
			for j := c.lo; j < c.hi; j++ {
				r.weight[j] = 1 / (doubt[x] + energy[x] + square(excess[j]))
				r.strength[x] += layer.Pix[r.index[j]] * max(0, min(1, core-plane.Abs(r.offset[j])))
			}
		}
		r.strength, all = blurred(r.strength, float64(radius)), append(all, r)
	}
	for _, d := range p.density {
		halves := [2]*profile{newProfile(radius), newProfile(radius)}
		for i, r := range all {
			excess := r.excess(d, r.sides(d))
			for x, c := range r.columns {
				for j := c.lo; j < c.hi; j++ {
					halves[i%2].observe(r.offset[j], r.strength[x], excess[j], r.weight[j])
				}
			}
		}
		halves[0].solve()
		halves[1].solve()
		even, odd := halves[0].knots, halves[1].knots
		agreement := square(max(0, 2*kernel.Dot(even, odd)/(kernel.Dot(even, even)+kernel.Dot(odd, odd)+1e-20)))
		kernel.Combine(even, agreement/2, slices.Clone(even), agreement/2, odd)
		for _, r := range all {
			for x, c := range r.columns {
				for j := c.lo; j < c.hi; j++ {
					d.Pix[r.index[j]] -= r.strength[x] * halves[0].at(r.offset[j])
				}
			}
		}
	}
}

// deepestWithin reports whether no deeper line lies within a distance of line i.
func (f family) deepestWithin(i int, distance float32) bool {
	middle := len(f.lines[i].centre) / 2
	for _, way := range []int{-1, 1} {
		for j := i + way; j >= 0 && j < len(f.lines) && plane.Abs(f.lines[j].centre[middle]-f.lines[i].centre[middle]) < distance; j += way {
			if f.lines[j].depth > f.lines[i].depth {
				return false
			}
		}
	}
	return true
}
