package web

import (
	"errors"
	"image"
	"math"
)

// A brush of the least radius covers the pixel under it wherever it is set down.
const leastRadius, mostRadius = 0.5, 1000

// stroke is a path of the brush or the eraser, in pixels from the image's top left corner.
type stroke struct {
	Points [][2]float64 `json:"points"`
	Radius float64      `json:"radius"`
	Erase  bool         `json:"erase"`
}

// mark is one addition to a painting: a stroke, or a set of pixels.
type mark struct {
	stroke
	pixels []bool // of the whole image
	bounds image.Rectangle
}

func (d *document) markOf(pixels []bool) *mark { return &mark{pixels: pixels, bounds: d.bounds()} }

func (s stroke) mark(frame image.Rectangle) (*mark, error) {
	if len(s.Points) == 0 || s.Radius < leastRadius || s.Radius > mostRadius {
		return nil, errors.New("a stroke needs a point, and a radius from 0.5 to 1000")
	}
	m := &mark{stroke: s}
	for _, p := range s.Points {
		if math.Abs(p[0]) > math.MaxInt32/2 || math.Abs(p[1]) > math.MaxInt32/2 {
			return nil, errors.New("the stroke lies far outside the image")
		}
		m.bounds = m.bounds.Union(s.around(p))
	}
	m.bounds = m.bounds.Intersect(frame)
	return m, nil
}

// around holds the pixels that the brush covers at a point.
func (s stroke) around(p [2]float64) image.Rectangle {
	x, y := int(math.Floor(p[0])), int(math.Floor(p[1]))
	return image.Rect(x, y, x+1, y+1).Inset(-int(math.Ceil(s.Radius)))
}

// segment visits the pixels of a region whose centres lie within the brush's reach of the line from a to b.
func (s stroke) segment(region image.Rectangle, a, b [2]float64, visit func(i int)) {
	reach := max(s.Radius*s.Radius, 0.5) // half a pixel's diagonal, squared
	dx, dy := b[0]-a[0], b[1]-a[1]
	length := max(dx*dx+dy*dy, math.SmallestNonzeroFloat32)
	box := s.around(a).Union(s.around(b)).Intersect(region)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			px, py := float64(x)+0.5-a[0], float64(y)+0.5-a[1]
			along := min(max((px*dx+py*dy)/length, 0), 1)
			if px, py = px-along*dx, py-along*dy; px*px+py*py <= reach {
				visit((y-region.Min.Y)*region.Dx() + x - region.Min.X)
			}
		}
	}
}

// painting is marks in the order in which they were made.
type painting []*mark

// mask returns which pixels of a region are painted, row by row.
func (p painting) mask(region image.Rectangle) []bool {
	mask := make([]bool, region.Dx()*region.Dy())
	paint(p, mask, region, true)
	return mask
}

// paint sets the cells of a region that the brush covers, and zeroes those that the eraser covers.
func paint[T any](p painting, cells []T, region image.Rectangle, ink T) {
	for _, m := range p {
		var value T
		if !m.Erase {
			value = ink
		}
		switch {
		case !m.bounds.Overlaps(region):
		case m.pixels != nil:
			for y := range region.Dy() {
				from := m.pixels[(region.Min.Y+y)*m.bounds.Dx()+region.Min.X:]
				for x, set := range from[:region.Dx()] {
					if set {
						cells[y*region.Dx()+x] = value
					}
				}
			}
		default:
			for i, to := range m.Points {
				m.segment(region, m.Points[max(i-1, 0)], to, func(i int) { cells[i] = value })
			}
		}
	}
}
