package ruling

import (
	"slices"

	"chilasso/internal/plane"
)

// tones are those of a page of black on white: the density from which a pixel is ink, and the paper's in each plane.
type tones struct {
	inked float32
	paper []float32
}

// twoTones reports whether a page is black and white, but for the edges that resampling or compression has softened,
// and the family's lines are as black as the rest.
func (p *page) twoTones(f family) (t tones, ok bool) {
	luma := p.source.Planes[0].Pix
	paper, ink := plane.Quantile(luma, 0.5), slices.Min(luma)
	if p.scale.sign < 0 {
		ink = slices.Max(luma)
	}
	darkness := func(v float32) float32 { return (v - paper) / (ink - paper) }
	var black, gray int
	for _, v := range luma {
		if d := darkness(v); d > 0.8 {
			black++
		} else if plane.Abs(d) > 0.12 {
			gray++
		}
	}
	var b band
	var cores []float32
	for i := 0; i < len(f.lines) && gray < black; i++ {
		if b.cut(p, f.steep, &f.lines[i], 0) {
			for _, c := range b.columns {
				var core float32
				for _, at := range b.index[c.lo:c.hi] {
					core = max(core, darkness(luma[at]))
				}
				cores = append(cores, core)
			}
		}
	}
	t.inked = p.scale.density(paper + 0.4*(ink-paper))
	for _, d := range p.density {
		t.paper = append(t.paper, plane.Quantile(d.Pix, 0.5))
	}
	return t, plane.Quantile(cores, 0.7) > 0.85
}

func (p *page) blank(at int32, t tones) {
	for k, d := range p.density {
		d.Pix[at] = t.paper[k]
	}
}

// run is a column's unbroken ink around a line: its first and last pixel in the band, or lo > hi if it has none.
type run struct{ lo, hi int }

// erase takes a family off a page of two values, where density says nothing of what lies under a line. A run of ink
// across the line goes if it is no thicker than the line, and no stroke passes through it.
func (p *page) erase(f family, t tones) {
	d := p.density[0]
	var b band
	for i := range f.lines {
		l := &f.lines[i]
		if !b.cut(p, f.steep, l, 1.5*l.radius[len(l.radius)/2]) {
			continue
		}
		runs := b.runs(func(i int) bool { return d.Pix[b.index[i]] > t.inked })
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
					p.blank(b.index[j], t)
				}
			}
		}
		p.sweep(&b, t, func(x int, offset float32) bool { return offset > top[x]-ragged-2 && offset < bottom[x]+ragged+2 })
	}
}

// sweep clears the specks of ink that lie wholly near the line: the crumbs of its ragged edges. Then it clears
// the gray fringe that touches no ink.
func (p *page) sweep(b *band, t tones, near func(x int, offset float32) bool) {
	d, within := p.density[0], map[int32]bool{}
	var fringe []int32
	for x, c := range b.columns {
		for i := c.lo; i < c.hi; i++ {
			if at := b.index[i]; near(x, b.offset[i]) && d.Pix[at] > t.inked {
				within[at] = true
			} else if near(x, b.offset[i]) && d.Pix[at] > t.paper[0] {
				fringe = append(fringe, at)
			}
		}
	}
	seen, w := map[int32]bool{}, int32(d.Width)
	around := []int32{-w - 1, -w, 1 - w, -1, 1, w - 1, w, w + 1}
	inked := func(i int32) bool { return i >= 0 && int(i) < len(d.Pix) && d.Pix[i] > t.inked }
	for _, start := range b.index {
		if !within[start] || seen[start] {
			continue
		}
		speck, loose := []int32{start}, true
		seen[start] = true
		for k := 0; k < len(speck); k++ {
			for _, step := range around {
				if i := speck[k] + step; inked(i) && !seen[i] {
					if loose = loose && within[i]; within[i] {
						seen[i], speck = true, append(speck, i)
					}
				}
			}
		}
		for k := 0; loose && k < len(speck); k++ {
			p.blank(speck[k], t)
		}
	}
	for _, at := range fringe {
		if !slices.ContainsFunc(around, func(step int32) bool { return inked(at + step) }) {
			p.blank(at, t)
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
			r = run{nearest, nearest}
			for r.lo > c.lo && inked(r.lo-1) {
				r.lo--
			}
			for r.hi < c.hi-1 && inked(r.hi+1) {
				r.hi++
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
