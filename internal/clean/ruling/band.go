package ruling

import (
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

// band is the pixels of a page around one line, column by column.
type band struct {
	columns []column
	// For each pixel: its index in the page, its distance from the line's centre, and its place between the sides, from 0 to 1.
	index         []int32
	offset, place []float32
	// next is the step in the page from one pixel of a column to the next.
	next   int
	radius float32 // the largest
}

// column is a band's cut across its line.
type column struct {
	lo, hi int // its pixels in the band
	// Each side lies a share of the way from a pixel of the page to the next.
	side  [2]int32
	share [2]float32
	known bool
}

// shortestBand is the fewest columns in which a line can be told from writing.
const shortestBand = 8

// cut sets the band to that of a line, with a radius that is the line's own if zero. It reports whether enough of it lies on the page.
func (b *band) cut(p *page, steep bool, l *line, radius float32) bool {
	width, height, along, corner := p.source.Width, p.source.Height, 1, p.at
	*b = band{columns: b.columns[:0], index: b.index[:0], offset: b.offset[:0], place: b.place[:0], next: width}
	if steep {
		width, height, along, b.next, corner.X, corner.Y = height, width, width, 1, corner.Y, corner.X
	}
	last := float32(height - 1)
	for x := max(0, l.from-corner.X); x < min(width, l.to-corner.X) && height > 2; x++ {
		centre, r := l.at(x + corner.X)
		if centre -= float32(corner.Y); radius > 0 {
			r = radius
		}
		sides := [2]float32{centre - r, centre + r}
		if centre < -r/2 || centre > last+r/2 || sides[0] < 0 && sides[1] > last {
			continue
		}
		c := column{lo: len(b.index), known: true}
		for k, y := range sides {
			if y < 0 || y > last { // beyond the page, the other side stands in
				y = max(0, min(last, sides[1-k]))
			}
			i := min(int(y), height-2)
			c.side[k], c.share[k] = int32(x*along+i*b.next), y-float32(i)
		}
		for y := max(0, int(math.Ceil(float64(sides[0])))); y < height && float32(y) < sides[1]; y++ {
			i := x*along + y*b.next
			b.index, b.offset, b.place = append(b.index, int32(i)), append(b.offset, float32(y)-centre), append(b.place, (float32(y)-sides[0])/(2*r))
			c.known = c.known && (p.source.Known.Pix == nil || p.source.Known.Pix[i] > 0)
		}
		if c.hi, b.radius = len(b.index), max(b.radius, r); c.hi > c.lo {
			b.columns = append(b.columns, c)
		}
	}
	return len(b.columns) >= shortestBand
}

// hide marks some columns as unknown, and returns how many are known.
func (b *band) hide(hidden []bool) (known int) {
	for x := range b.columns {
		c := &b.columns[x]
		if c.known = c.known && (hidden == nil || !hidden[x]); c.known {
			known++
		}
	}
	return known
}

// sides returns a plane's values along the two sides of the band.
func (b *band) sides(p plane.Plane) (sides [2][]float32) {
	for k := range sides {
		sides[k] = make([]float32, len(b.columns))
		for x := range b.columns {
			c := &b.columns[x]
			v := p.Pix[c.side[k]]
			sides[k][x] = v + c.share[k]*(p.Pix[int(c.side[k])+b.next]-v)
		}
	}
	return sides
}

// paper returns the sides without the writing on them: what is far darker than the lighter part of its stretch gives way to that.
func (b *band) paper(sides [2][]float32) (paper [2][]float32) {
	for k, side := range sides {
		noise := 2*plane.Quantile(changes(side), 0.25) + frame.NoiseFloor
		paper[k] = slices.Clone(side)
		for x, level := range lightLevel(side, b.radius) {
			if side[x] > level+4*noise {
				paper[k][x] = level + noise
			}
		}
	}
	return paper
}

// lightLevel returns a low quantile of the densities around each place along a line of some radius.
func lightLevel(values []float32, radius float32) []float32 {
	run, n := max(32, int(10*radius)), len(values)
	var levels []float32
	for x := 0; x < n; x += run {
		levels = append(levels, plane.Quantile(values[max(0, min(x, n-run)):min(n, x+run)], 0.2))
	}
	out := make([]float32, n)
	for x := range out {
		out[x] = between(levels, (float32(x)+0.5)/float32(run)-0.5)
	}
	return out
}

// excess returns what each pixel of the band has beyond the straight line between the sides.
func (b *band) excess(p plane.Plane, sides [2][]float32) []float32 {
	out := make([]float32, len(b.index))
	for x := range b.columns {
		first, rise := sides[0][x], sides[1][x]-sides[0][x]
		for i := b.columns[x].lo; i < b.columns[x].hi; i++ {
			out[i] = p.Pix[b.index[i]] - first - rise*b.place[i]
		}
	}
	return out
}

// unknownDoubt is the doubt of a column with missing pixels.
const unknownDoubt = 1e3

// doubt returns for each column the variance that the picture alone would give the excess. The same interpolation,
// made along the sides, shows it.
func (b *band) doubt(sides [2][]float32) []float32 {
	n, gap := len(b.columns), max(1, int(b.radius*0.7))
	out := make([]float32, n)
	for x := range out {
		before, after := max(0, x-gap), min(n-1, x+gap)
		out[x] = square(sides[0][x]-sides[1][x]) / 8
		for _, s := range sides {
			out[x] += square(s[x]-(s[before]+s[after])/2) / 2
		}
	}
	out = blurred(out, 1+float64(gap)/2)
	least := frame.NoiseFloor*frame.NoiseFloor + plane.Quantile(out, 0.15)
	for x := range out {
		if out[x] += least; !b.columns[x].known {
			out[x] = unknownDoubt
		}
	}
	return out
}

// energy returns the mean square of values in each column, and a little of its neighbours.
func (b *band) energy(values []float32) []float32 {
	out := make([]float32, len(b.columns))
	for x := range out {
		c := &b.columns[x]
		for _, v := range values[c.lo:c.hi] {
			out[x] += v * v
		}
		out[x] /= float32(c.hi - c.lo)
	}
	return blurred(out, 1)
}

// deepest returns the largest value of a layer in each column, or zeros if it has no pixels.
func (b *band) deepest(layer plane.Plane) []float32 {
	out := make([]float32, len(b.columns))
	for x := 0; x < len(out) && layer.Pix != nil; x++ {
		for _, at := range b.index[b.columns[x].lo:b.columns[x].hi] {
			out[x] = max(out[x], layer.Pix[at])
		}
	}
	return out
}

// add adds a multiple of the band's values to a plane.
func (b *band) add(p plane.Plane, gain float32, values []float32) {
	for i, v := range values {
		p.Pix[b.index[i]] += gain * v
	}
}

func square(v float32) float32 { return v * v }

func blurred(values []float32, sigma float64) []float32 {
	return plane.BlurAxes(plane.Plane{Width: len(values), Height: 1, Pix: values}, sigma, 0, plane.Mirror).Pix
}
