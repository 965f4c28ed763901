package web

import (
	"errors"
	"image"
	"math"
	"slices"
)

// A brush of the least radius covers the pixel under it wherever it is set down.
const leastRadius, mostRadius = 0.5, 1000

// stroke is a path of the brush or the eraser, in pixels from the image's top left corner.
type stroke struct {
	Points [][2]float64 `json:"points"`
	Radius float64      `json:"radius"`
	Erase  bool         `json:"erase"`
}

// mark is one addition to the mask: a stroke, or a set of pixels.
type mark struct {
	stroke
	pixels []bool // of the whole image
	bounds image.Rectangle
}

// marks make up the mask. What was found lies below the rest, so that corrections outlast another search.
type marks struct {
	found  *found // may be nil
	drawn  []*mark
	tiles  [][2]int // column and row of those that hold a marked pixel
	maskID int      // differs between the masks of one document; 0 for an empty one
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

// remarked returns the recipe's marks with other found ones, or more drawn ones. The caller holds the session's lock.
func (r recipe) remarked(f *found, more ...*mark) marks {
	ms, frame := marks{found: f, drawn: slices.Concat(r.drawn, more)}, r.document.bounds()
	for tile := range tilesIn(frame, frame) {
		place := [2]int{tile.Min.X / tileSide, tile.Min.Y / tileSide}
		changed := f != r.found || slices.ContainsFunc(more, func(m *mark) bool { return m.bounds.Overlaps(tile) })
		if changed && slices.Contains(ms.mask(tile), true) || !changed && slices.Contains(r.tiles, place) {
			ms.tiles = append(ms.tiles, place)
		}
	}
	if len(ms.tiles) > 0 {
		r.document.masks++
		ms.maskID = r.document.masks
	}
	return ms
}

// mask returns which pixels of a region are marked, row by row.
func (ms marks) mask(region image.Rectangle) []bool {
	mask, all := make([]bool, region.Dx()*region.Dy()), ms.drawn
	if ms.found != nil {
		all = slices.Concat([]*mark{ms.found.mark}, all)
	}
	for _, m := range all {
		switch {
		case !m.bounds.Overlaps(region):
		case m.pixels != nil:
			for y := range region.Dy() {
				from := m.pixels[(region.Min.Y+y)*m.bounds.Dx()+region.Min.X:]
				for x, set := range from[:region.Dx()] {
					if set {
						mask[y*region.Dx()+x] = true
					}
				}
			}
		default:
			for i, p := range m.Points {
				m.drawSegment(mask, region, m.Points[max(i-1, 0)], p)
			}
		}
	}
	return mask
}

// drawSegment sets or erases the pixels whose centres lie within the brush's reach of the line from a to b.
func (s stroke) drawSegment(mask []bool, region image.Rectangle, a, b [2]float64) {
	reach := max(s.Radius*s.Radius, 0.5) // half a pixel's diagonal, squared
	dx, dy := b[0]-a[0], b[1]-a[1]
	length := max(dx*dx+dy*dy, math.SmallestNonzeroFloat32)
	box := s.around(a).Union(s.around(b)).Intersect(region)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			px, py := float64(x)+0.5-a[0], float64(y)+0.5-a[1]
			along := min(max((px*dx+py*dy)/length, 0), 1)
			if px, py = px-along*dx, py-along*dy; px*px+py*py <= reach {
				mask[(y-region.Min.Y)*region.Dx()+x-region.Min.X] = !s.Erase
			}
		}
	}
}

// maskImage is the whole mask, white where it is marked or missing.
func (r recipe) maskImage() *image.Gray {
	m := image.NewGray(r.document.bounds())
	for i, marked := range r.holes(m.Rect) {
		if marked {
			m.Pix[i] = math.MaxUint8
		}
	}
	return m
}
