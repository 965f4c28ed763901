package ruling

import (
	"context"

	"chilasso/internal/plane"
)

// giveBack returns to the page a part of a family's layer, where other ink lies under it: densities add less than
// fully. It finds by regression how much less. Under gives that ink's density at each pixel of a band.
func (p *page) giveBack(f family, layer []plane.Plane, under func(b *band, sides [2][]float32) []float32) {
	var b band
	var pull, curvature float64
	ink := plane.Like(layer[0])
	for i := range f.lines {
		if !b.cut(p, f.steep, &f.lines[i], 0) {
			continue
		}
		sides := b.sides(p.density[0])
		excess, doubt, other := b.excess(p.density[0], sides), b.doubt(sides), under(&b, sides)
		for x, c := range b.columns {
			for j := c.lo; j < c.hi; j++ {
				ink.Pix[b.index[j]] = other[j]
				effect := float64(other[j] * layer[0].Pix[b.index[j]])
				weight := 1 / (float64(doubt[x]) + effect*effect)
				pull, curvature = pull-weight*effect*float64(excess[j]), curvature+weight*effect*effect
			}
		}
	}
	loss := float32(max(0, pull/(curvature+1)))
	for c, d := range p.density {
		for i, v := range ink.Pix {
			d.Pix[i] += max(0, min(1, loss*v)) * layer[c].Pix[i]
		}
	}
}

// restoreCrossings gives back what was lifted twice where a family crosses the lines of another: one ink prints both.
func (p *page) restoreCrossings(f family, layer []plane.Plane, other plane.Plane) {
	p.giveBack(f, layer, func(b *band, _ [2][]float32) []float32 {
		out := make([]float32, len(b.index))
		for i, at := range b.index {
			out[i] = max(0, other.Pix[at])
		}
		return out
	})
}

// slants are the directions in which a stroke may cross a line, in pixels along it for each one across.
var slants = []float32{0, -0.4, 0.4, -0.9, 0.9, -1.6, 1.6}

// bridges returns for each pixel the density of the darkest stroke that meets both sides in line with it, over the paper's.
func (b *band) bridges(sides [2][]float32) []float32 {
	paper := make([]float32, len(b.columns))
	for x := range paper {
		paper[x] = min(sides[0][x], sides[1][x])
	}
	paper = blurred(paper, float64(4*b.radius))
	out := make([]float32, len(b.index))
	for x, c := range b.columns {
		for i := c.lo; i < c.hi; i++ {
			for _, slant := range slants {
				run := slant * 2 * b.radius
				from := float32(x) - run*b.place[i]
				if first := between(sides[0], from) - paper[x]; first > out[i] {
					out[i] = max(out[i], min(first, between(sides[1], from+run)-paper[x]))
				}
			}
		}
	}
	return out
}

// mend takes off what the fit leaves of a line's own unevenness, where no writing lies on it, and then closes the strokes that cross.
func (p *page) mend(ctx context.Context, f family, covered [][]bool, layer []plane.Plane) error {
	var b band
	for i := range f.lines {
		if err := ctx.Err(); err != nil {
			return err
		}
		if b.cut(p, f.steep, &f.lines[i], 0) {
			b.hide(covered[i])
			p.even(&b, layer[0])
			p.spareCovered(&b, covered[i], layer)
		}
	}
	p.giveBack(f, layer, (*band).bridges)
	return nil
}

// unevenness returns the variance of the line itself at each column of a band, and the energy that its excess has
// without writing. Writing only darkens, so both are judged by the pixels that are lighter than the paper, and by the
// columns of least energy.
func (b *band) unevenness(density plane.Plane, depths, energy []float32) (own, usual []float32) {
	paper := b.paper(b.sides(density))
	light, doubt := b.excess(density, paper), b.doubt(paper)
	for i, v := range light {
		light[i] = min(0, v)
	}
	usual, own = b.energy(light), make([]float32, len(doubt))
	plainest := 1.5 * plane.Quantile(energy, 0.35)
	if plainest > square(plane.Quantile(depths, 0.5)/3)+4*plane.Quantile(doubt, 0.15) { // there is writing in nearly all
		plainest = 0
	}
	for x, e := range usual {
		if b.columns[x].known {
			usual[x] = min(max(3*e, plainest), square(depths[x]/3)+doubt[x])
		} else {
			usual[x] = 0
		}
		own[x] = 2 * max(0, usual[x]-0.6*doubt[x])
	}
	return blurred(own, float64(4*b.radius)), blurred(usual, float64(4*b.radius))
}

// even is a Wiener filter of a band's excess, which takes off the line's share of it.
func (p *page) even(b *band, layer plane.Plane) {
	const outlier = 5 // the multiple of the usual energy from which a column holds writing
	sides := b.sides(p.density[0])
	excess, doubt, depths := b.excess(p.density[0], sides), b.doubt(sides), b.deepest(layer)
	energy := b.energy(excess)
	own, usual := b.unevenness(p.density[0], depths, energy)
	gain := make([]float32, len(excess))
	for x, c := range b.columns {
		for i := c.lo; i < c.hi; i++ {
			near := min(1, 3*max(0, layer.Pix[b.index[i]])/(depths[x]+1e-9)+0.3)
			variance := near * max(0, own[x])
			if excess[i] < 0 { // writing is never lighter than paper
				variance += near * square(max(0, min(-excess[i], layer.Pix[b.index[i]]))) / 8
				gain[i] = variance / (variance + doubt[x])
			} else {
				gain[i] = variance / (variance + doubt[x] + 2*max(0, energy[x]-outlier*usual[x]))
			}
		}
	}
	for c, d := range p.density {
		if c > 0 {
			excess = b.excess(d, b.sides(d))
		}
		for i, at := range b.index {
			d.Pix[at] -= gain[i] * excess[i]
		}
	}
}
