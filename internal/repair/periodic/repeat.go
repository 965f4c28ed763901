// Package periodic carries regular patterns, such as weave, bricks and screens, across holes.
//
// It looks for the shifts under which the ring of known pixels around a hole meets itself again, and
// averages what they bring into the hole. The whole ring decides on each shift, so the pattern arrives in phase on every side.
package periodic

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/repair/holes"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

const (
	// narrowest is the width of hole from which patterns are looked for. Patches carry them across narrower ones.
	narrowest = 8
	// A hole is cut into pieces of so many times its width, and at least leastPiece pixels. Smaller
	// pieces follow a pattern that bends, and have less ring to go by.
	pieceWidths, leastPiece = 2, 64
	// vast is the width of hole from which a search is so costly that parts of the rim are tried first.
	vast = 400
	// batch is the number of pieces whose patterns are held at a time.
	batch = 64
)

// Layer is the regular part of an image, in and around its holes. The nil Layer is zero everywhere.
type Layer map[image.Point]*cell // by corner

// cellSide is the side of the squares in which a layer is kept.
const cellSide = 32

// cell is one square of a layer.
type cell struct {
	sums    [3][cellSide * cellSide]float32 // of the pieces' patterns, weighted
	weights [cellSide * cellSide]float32
}

// Find returns the patterns around the holes of m. Without them, m is easier to fill.
func Find(ctx context.Context, m *imgio.Image, found *holes.Map, threads int) (Layer, error) {
	var pieces []holes.Hole
	for _, hole := range found.Holes {
		if hole.Width() < narrowest || hole.Width() > vast && !promising(m, found, hole) {
			continue
		}
		for _, piece := range found.Cut(hole, max(leastPiece, pieceWidths*hole.Width())) {
			if piece.Width() >= narrowest {
				pieces = append(pieces, piece)
			}
		}
	}
	l := Layer{}
	for ; len(pieces) > 0; pieces = pieces[min(batch, len(pieces)):] {
		patterns := make([]*pattern, min(batch, len(pieces)))
		if err := parallel.For(ctx, threads, len(patterns), func(_, i int) { patterns[i] = predict(m, found, pieces[i]) }); err != nil {
			return nil, err
		}
		for _, p := range patterns {
			if p != nil {
				l.add(p)
			}
		}
	}
	return l, nil
}

// promising reports whether one of a few stretches of a hole's rim shows a plain pattern.
func promising(m *imgio.Image, found *holes.Map, hole holes.Hole) bool {
	const stretches = 8
	rim := slices.DeleteFunc(found.Cut(hole, leastPiece/2), func(piece holes.Hole) bool { return piece.Width() > leastPiece || piece.Width() < leastPiece/4 })
	for i := 0; i < len(rim); i += len(rim)/stretches + 1 {
		if newSite(m, found, rim[i]).shifts(plainPattern) != nil {
			return true
		}
	}
	return false
}

// SubtractFrom takes the layer off a part of the image, which shows the given area.
func (l Layer) SubtractFrom(part *imgio.Image, area image.Rectangle) {
	l.each(area, part.Channels, func(x, y, c int, v float32) { part.Plane(c)[(y-area.Min.Y)*part.Width+x-area.Min.X] -= v })
}

// AddTo adds the layer to the holes of the image.
func (l Layer) AddTo(m *imgio.Image, found *holes.Map) {
	l.each(found.Bounds(), m.Channels, func(x, y, c int, v float32) {
		if found.Has(x, y) {
			m.Plane(c)[y*m.Width+x] += v
		}
	})
}

// each visits the samples of the layer within an area.
func (l Layer) each(area image.Rectangle, channels int, visit func(x, y, c int, v float32)) {
	for top := area.Min.Y - area.Min.Y%cellSide; top < area.Max.Y; top += cellSide {
		for left := area.Min.X - area.Min.X%cellSide; left < area.Max.X; left += cellSide {
			at := l[image.Pt(left, top)]
			for i := 0; at != nil && i < len(at.weights); i++ {
				p := image.Pt(left+i%cellSide, top+i/cellSide)
				for c := 0; c < channels && at.weights[i] > 0 && p.In(area); c++ {
					visit(p.X, p.Y, c, at.sums[c][i]/max(at.weights[i], 1))
				}
			}
		}
	}
}

// pattern is the regular part of the image around one piece of a hole.
type pattern struct {
	area     image.Rectangle
	channels []patches.Plane
	weights  patches.Plane // one near the piece, and falling to zero
}

func (l Layer) add(p *pattern) {
	var (
		at   *cell
		last image.Point
	)
	for n, weight := range p.weights.Pix {
		x, y := p.area.Min.X+n%p.area.Dx(), p.area.Min.Y+n/p.area.Dx()
		if weight == 0 {
			continue
		}
		if corner := image.Pt(x-x%cellSide, y-y%cellSide); at == nil || corner != last {
			if l[corner] == nil {
				l[corner] = new(cell)
			}
			at, last = l[corner], corner
		}
		i := y%cellSide*cellSide + x%cellSide
		at.weights[i] += weight
		for c, channel := range p.channels {
			at.sums[c][i] += weight * channel.Pix[n]
		}
	}
}
