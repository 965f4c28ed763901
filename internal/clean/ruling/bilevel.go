package ruling

import (
	"slices"

	"chilasso/internal/plane"
)

// run is a column's unbroken ink around a line: its first and last pixel in the band, or lo > hi if it has none.
type run struct{ lo, hi int }

// erase takes a family off a page of two values, where density says nothing of what lies under a line. A run of ink
// across the line goes if it is no thicker than the line, and no stroke passes through it.
func (p *page) erase(f family) {
	d := p.density[0]
	paper, ink := slices.Min(d.Pix), slices.Max(d.Pix)
	var b band
	for i := range f.lines {
		l := &f.lines[i]
		if !b.cut(p, f.steep, l, 1.5*l.radius[len(l.radius)/2]) {
			continue
		}
		runs := b.runs(func(i int) bool { return d.Pix[b.index[i]] > (paper+ink)/2 })
		top, bottom := b.edges(runs)
		above, below := make([]bool, len(runs)), make([]bool, len(runs))
		var thickness []float32
		for x := range runs {
			thickness = append(thickness, bottom[x]-top[x]+1)
		}
		thick := plane.Quantile(thickness, 0.5)
		ragged := 1.3 + thick/8
		for x, r := range runs {
			above[x], below[x] = r.lo <= r.hi && b.offset[r.lo] < top[x]-ragged, r.lo <= r.hi && b.offset[r.hi] > bottom[x]+ragged
		}
		for x, r := range runs {
			for j := r.lo; j <= r.hi; j++ {
				depth := (b.offset[j] - top[x] + 0.5) / thick
				if !underStroke(above, below, x, max(0, min(1, depth)), thick) {
					d.Pix[b.index[j]] = paper
				}
			}
		}
		b.sweep(d, paper, func(x int, offset float32) bool { return offset > top[x]-ragged-2 && offset < bottom[x]+ragged+2 })
	}
}

// sweep clears the specks of ink that lie wholly near the line: the crumbs of its ragged edges.
func (b *band) sweep(d plane.Plane, paper float32, near func(x int, offset float32) bool) {
	within := map[int32]bool{}
	for x, c := range b.columns {
		for i := c.lo; i < c.hi; i++ {
			if d.Pix[b.index[i]] != paper && near(x, b.offset[i]) {
				within[b.index[i]] = true
			}
		}
	}
	seen, w := map[int32]bool{}, int32(d.Width)
	for _, start := range b.index {
		if !within[start] || seen[start] {
			continue
		}
		speck, loose := []int32{start}, true
		seen[start] = true
		for k := 0; k < len(speck); k++ {
			for _, step := range []int32{-w - 1, -w, 1 - w, -1, 1, w - 1, w, w + 1} {
				if i := speck[k] + step; i >= 0 && int(i) < len(d.Pix) && d.Pix[i] != paper && !seen[i] {
					if loose = loose && within[i]; within[i] {
						seen[i], speck = true, append(speck, i)
					}
				}
			}
		}
		for k := 0; loose && k < len(speck); k++ {
			d.Pix[speck[k]] = paper
		}
	}
}

// runs returns the run of ink nearest the line's centre in each column.
func (b *band) runs(inked func(i int) bool) []run {
	out := make([]run, len(b.columns))
	for x, c := range b.columns {
		nearest, distance := -1, b.radius/2
		for i := c.lo; i < c.hi; i++ {
			if inked(i) && plane.Abs(b.offset[i]) < distance {
				nearest, distance = i, plane.Abs(b.offset[i])
			}
		}
		r := run{1, 0}
		if nearest >= 0 {
			for r.lo = nearest; r.lo > c.lo && inked(r.lo-1); r.lo-- {
			}
			for r.hi = nearest; r.hi < c.hi-1 && inked(r.hi+1); r.hi++ {
			}
		}
		out[x] = r
	}
	return out
}

// edges returns the offsets of the line's two edges in each column: the running medians of those of its thinner runs.
func (b *band) edges(runs []run) (top, bottom []float32) {
	var lengths []float32
	for _, r := range runs {
		if r.lo <= r.hi {
			lengths = append(lengths, float32(r.hi-r.lo))
		}
	}
	longest, reach := int(1.2*plane.Quantile(lengths, 0.4))+1, int(5*b.radius)
	top, bottom = make([]float32, len(runs)), make([]float32, len(runs))
	var tops, bottoms []float32
	for x := range runs {
		if x%8 != 0 {
			top[x], bottom[x] = top[x-1], bottom[x-1]
			continue
		}
		tops, bottoms = tops[:0], bottoms[:0]
		for _, r := range runs[max(0, x-reach):min(len(runs), x+reach)] {
			if r.lo <= r.hi && r.hi-r.lo <= longest {
				tops, bottoms = append(tops, b.offset[r.lo]), append(bottoms, b.offset[r.hi])
			}
		}
		top[x], bottom[x] = plane.Quantile(tops, 0.5), plane.Quantile(bottoms, 0.5)
	}
	return top, bottom
}

// underStroke reports whether writing covers a pixel that lies a share of the way through a line: a stroke joins the
// two edges through it, or it lies in the near part of the line from one that touches.
func underStroke(above, below []bool, x int, depth, thickness float32) bool {
	if above[x] && depth < 0.7 || below[x] && depth > 0.3 {
		return true
	}
	for _, slant := range slants {
		from := float32(x) + 0.5 - slant*(thickness+2)*depth
		if i, j := int(from), int(from+slant*(thickness+2)); min(i, j) >= 0 && max(i, j) < len(above) && above[i] && below[j] {
			return true
		}
	}
	return false
}
