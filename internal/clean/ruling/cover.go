package ruling

import (
	"slices"

	"chilasso/internal/plane"
)

// overCeiling is how many times more ink than the family's heavy lines a column must hold to count as written over.
const overCeiling = 1.6

// covered returns for each line of a family the columns of its band on which writing runs along it, as a recorder's
// trace does. They hold more ink, in some channel, than the heavy lines of the family do: a red grid has little in red.
// A line that is that heavy evenly throughout is only a heavy line.
func (p *page) covered(f family) [][]bool {
	out := make([][]bool, len(f.lines))
	if len(f.lines) < fewestFellows {
		return out
	}
	masses, usual := make([][][]float32, len(f.lines)), make([][]float32, len(p.density))
	spreads := make([][]float32, len(p.density))
	var b band
	for i := range f.lines {
		if b.cut(p, f.steep, &f.lines[i], 0) {
			masses[i], out[i] = b.masses(p.density), make([]bool, len(b.columns))
			for c, mass := range masses[i] {
				middle := plane.Quantile(mass, 0.5)
				usual[c], spreads[c] = append(usual[c], middle), append(spreads[c], middle-plane.Quantile(mass, 0.16))
			}
		}
	}
	var heaviest float32
	for _, u := range usual {
		heaviest = max(heaviest, plane.Quantile(u, 0.86))
	}
	for c := range usual {
		ceiling := overCeiling*max(0, plane.Quantile(usual[c], 0.86)) + max(heaviest/10, 3*plane.Quantile(spreads[c], 0.5))
		for i, channels := range masses {
			if channels == nil {
				continue
			}
			own := ceiling
			if low, middle := plane.Quantile(channels[c], 0.15), plane.Quantile(channels[c], 0.5); low > 0.6*middle {
				own = max(own, overCeiling*middle)
			}
			for x, mass := range channels[c] {
				out[i][x] = out[i][x] || mass > own
			}
		}
	}
	return out
}

// spareCovered gives back what was lifted from the writing that covers a line, and takes it out of the layer.
func (p *page) spareCovered(b *band, covered []bool, layer []plane.Plane) {
	if !slices.Contains(covered, true) {
		return
	}
	sides := b.sides(p.density[0])
	paper := b.paper(sides)
	for x, c := range b.columns {
		for _, at := range b.index[c.lo:c.hi] {
			if own := layer[0].Pix[at]; covered[x] && own > 0 {
				share := max(0, min(1, 2*(p.density[0].Pix[at]-min(paper[0][x], paper[1][x]))/own-0.5))
				for k, d := range p.density {
					d.Pix[at] += share * layer[k].Pix[at]
					layer[k].Pix[at] *= 1 - share
				}
			}
		}
	}
}

// masses returns, for each channel, the sum of the excess over each column and its near neighbours.
func (b *band) masses(density []plane.Plane) [][]float32 {
	sums := make([]plane.Plane, len(density))
	for k, d := range density {
		excess, sum := b.excess(d, b.sides(d)), plane.Filled(len(b.columns), 1, 0)
		for x, c := range b.columns {
			for _, v := range excess[c.lo:c.hi] {
				sum.Pix[x] += v
			}
		}
		sums[k] = plane.BlurAxes(sum, float64(b.radius), 0, plane.Mirror)
	}
	out := make([][]float32, len(density))
	for c := range out {
		out[c] = channelOf(sums, c).Pix
	}
	return out
}
