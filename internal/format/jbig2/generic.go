package jbig2

import (
	"image"
	"slices"
)

// A template is the neighbours that predict a pixel, as in figures 3 to 6.
type template struct {
	spans   [3][2]int // the first and last column in the two rows above, and in the pixel's own
	movable []image.Point
	typical int // the context of the bit that says whether rows repeat
}

var templates = [4]template{
	{[3][2]int{{-2, 2}, {-3, 3}, {-4, -1}}, []image.Point{{3, -1}, {-3, -1}, {2, -2}, {-2, -2}}, 0x9b25},
	{[3][2]int{{-1, 2}, {-2, 3}, {-3, -1}}, []image.Point{{3, -1}}, 0x0795},
	{[3][2]int{{-1, 1}, {-2, 2}, {-2, -1}}, []image.Point{{2, -1}}, 0x00e5},
	{[3][2]int{{0, -1}, {-3, 2}, {-4, -1}}, []image.Point{{2, -1}}, 0x0195},
}

// A predictor holds the contexts of a template.
type predictor struct {
	neighbours []image.Point // one for each bit of a context, from the lowest
	fresh      []int         // the bits that are not the next lower bit of the pixel before
	shifted    int           // a mask of the others
	estimates  []estimate
	typical    int
}

// newPredictor moves the movable neighbours of t to the given places.
func newPredictor(t template, places []image.Point) *predictor {
	p := &predictor{typical: t.typical}
	for y := 0; y >= -2; y-- {
		for x := t.spans[y+2][1]; x >= t.spans[y+2][0]; x-- {
			at, bit := image.Pt(x, y), len(p.neighbours)
			if i := slices.Index(t.movable, at); i >= 0 {
				at = places[i]
			}
			if bit > 0 && p.neighbours[bit-1] == at.Add(image.Pt(1, 0)) {
				p.shifted |= 1 << bit
			} else {
				p.fresh = append(p.fresh, bit)
			}
			p.neighbours = append(p.neighbours, at)
		}
	}
	p.estimates = make([]estimate, 1<<len(p.neighbours))
	return p
}

// context returns that of a pixel, given that of the one before it.
func (p *predictor) context(b *bitmap, x, y, before int) (context int) {
	if x == 0 {
		for bit, n := range p.neighbours {
			context |= b.at(n.X, y+n.Y) << bit
		}
		return context
	}
	context = before << 1 & p.shifted
	for _, bit := range p.fresh {
		context |= b.at(x+p.neighbours[bit].X, y+p.neighbours[bit].Y) << bit
	}
	return context
}

// decode fills b as section 6.2 says. With skips, a row may be marked as a copy of the one above.
func (p *predictor) decode(d *decoder, b *bitmap, skips bool) {
	var repeats uint8
	for y := range b.height {
		if skips {
			repeats ^= d.bit(&p.estimates[p.typical])
		}
		if repeats == 1 && y > 0 {
			copy(b.row(y), b.row(y-1))
		}
		for x, context, row := 0, 0, b.row(y); x < b.width && repeats == 0; x++ {
			context = p.context(b, x, y, context)
			row[x] = d.bit(&p.estimates[context])
		}
	}
}

func (p *predictor) encode(e *encoder, b *bitmap) {
	for y := range b.height {
		context := 0
		for x, v := range b.row(y) {
			context = p.context(b, x, y, context)
			e.put(&p.estimates[context], v)
		}
	}
}

// A refiner predicts a bitmap from its own neighbours and from those in a like one, as in figures 12 and 13.
type refiner struct {
	own, like []image.Point
	estimates []estimate
}

// newRefiner takes the two movable neighbours of the larger template, or none for the smaller.
func newRefiner(places []image.Point) *refiner {
	r := &refiner{
		own:  []image.Point{{-1, -1}, {0, -1}, {1, -1}, {-1, 0}},
		like: []image.Point{{0, -1}, {-1, 0}, {0, 0}, {1, 0}, {0, 1}, {1, 1}},
	}
	if places != nil {
		r.own[0], r.like = places[0], append(r.like, image.Pt(1, -1), image.Pt(-1, 1), places[1])
	}
	r.estimates = make([]estimate, 1<<(len(r.own)+len(r.like)))
	return r
}

// estimate returns that of a pixel of b, on which like lies at an offset.
func (r *refiner) estimate(b, like *bitmap, x, y int, offset image.Point) *estimate {
	context := 0
	for _, n := range r.own {
		context = context<<1 | b.at(x+n.X, y+n.Y)
	}
	for _, n := range r.like {
		context = context<<1 | like.at(x+n.X-offset.X, y+n.Y-offset.Y)
	}
	return &r.estimates[context]
}

func (r *refiner) decode(d *decoder, b, like *bitmap, offset image.Point) {
	for i := range b.pix {
		b.pix[i] = d.bit(r.estimate(b, like, i%b.width, i/b.width, offset))
	}
}
