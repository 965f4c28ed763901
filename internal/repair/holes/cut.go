package holes

import (
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

// Cut divides a hole by an even grid of cells no larger than the given side, and returns the pieces
// that hold pixels. The Width of a piece is that of the largest disc about one of its pixels.
func (h *Map) Cut(hole Hole, side int) []Hole {
	b := hole.Bounds()
	columns, rows := (b.Dx()+side-1)/side, (b.Dy()+side-1)/side
	width, height := (b.Dx()+columns-1)/columns, (b.Dy()+rows-1)/rows
	pieces := make([]Hole, columns*rows)
	for _, r := range hole.runs {
		for r.from < r.to {
			column := (int(r.from) - b.Min.X) / width
			part := run{r.y, r.from, min(r.to, int32(b.Min.X+(column+1)*width))}
			piece := &pieces[(int(r.y)-b.Min.Y)/height*columns+column]
			piece.runs, piece.width, r.from = append(piece.runs, part), max(piece.width, h.widthAlong(part)), part.to
		}
	}
	return slices.DeleteFunc(pieces, func(p Hole) bool { return p.runs == nil })
}

// Known returns a copy of a part of m, the image that was mapped. Its holes are missing in every channel,
// even if m has them filled by now, and so is whatever lies outside m.
func (h *Map) Known(m *imgio.Image, r image.Rectangle) *imgio.Image {
	part, inside := imgio.New(r.Dx(), r.Dy(), m.Channels), r.Intersect(h.Bounds())
	for i := 0; inside != r && i < len(part.Pix); i++ {
		part.Pix[i] = plane.NaN
	}
	for c := range m.Channels {
		for y := inside.Min.Y; y < inside.Max.Y; y++ {
			to, first := part.Plane(c)[(y-r.Min.Y)*part.Width+inside.Min.X-r.Min.X:][:inside.Dx()], y*m.Width+inside.Min.X
			from := m.Plane(c)[first:][:len(to)]
			for x, steps := range h.steps[first:][:len(to)] {
				if to[x] = plane.NaN; steps == 0 {
					to[x] = from[x]
				}
			}
		}
	}
	return part
}

// Channels returns the planes of m, which share its pixels.
func Channels(m *imgio.Image) []patches.Plane {
	all := make([]patches.Plane, m.Channels)
	for c := range all {
		all[c] = patches.Plane{Width: m.Width, Height: m.Height, Pix: m.Plane(c)}
	}
	return all
}

// Standardize measures the pixels of m from their mean, in units of their spread, and returns both.
func Standardize(m *imgio.Image) (mean, unit float64) {
	all := patches.Plane{Width: len(m.Pix), Height: 1, Pix: m.Pix}
	_, mean, spread := plane.Stats(all)
	if !(spread > 0) {
		spread = 1
	}
	plane.Standardize(all, mean, spread)
	return mean, spread
}

// Distances returns for each pixel of an area its distance from the nearest pixel of the pieces, which lie within it.
func Distances(area image.Rectangle, pieces ...Hole) patches.Plane {
	h := &Map{Width: area.Dx(), Height: area.Dy(), steps: slices.Repeat([]uint16{math.MaxUint16}, area.Dx()*area.Dy())}
	for _, piece := range pieces {
		for x, y := range piece.Pixels() {
			h.steps[(y-area.Min.Y)*h.Width+x-area.Min.X] = 0
		}
	}
	h.measure(h.runs())
	p := patches.NewPlane(h.Width, h.Height)
	for i, steps := range h.steps {
		p.Pix[i] = float32(steps) / straight
	}
	return p
}
