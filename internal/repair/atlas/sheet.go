// Package atlas cuts the neighbourhoods of holes out of an image and packs them side by side on small
// images, its sheets. Whatever fills a sheet then takes time and memory by the damage, not by the image.
package atlas

import (
	"cmp"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

const (
	// mostPixels bounds a sheet, but for one with a hole too wide for that. Each sheet costs a fixed time, and memory by its size.
	mostPixels = packedWidth * 800
	// packedWidth is the width of a sheet with several windows.
	packedWidth = 1040
	// fewPixels is the size of image that is not worth cutting up.
	fewPixels = 400_000
)

// Sheet is one image's worth of windows.
type Sheet struct {
	share   float64 // of all the damage
	found   *holes.Map
	cells   *cells
	bounds  image.Rectangle
	windows []window
}

// Plan returns sheets that hold all the holes of a map.
func Plan(found *holes.Map) (sheets []*Sheet) {
	c := newCells(found)
	windows, _ := c.cover(c.grid, fewPixels)
	var small []window
	for _, w := range windows {
		whole := w.core.Inset(-w.margin)
		if len(windows) == 1 || size(whole) > mostPixels/2 || whole.Dx() > packedWidth && whole.Dy() > packedWidth/4 {
			sheets = append(sheets, &Sheet{bounds: w.area.Sub(w.area.Min), windows: []window{w}})
			continue
		}
		w.area = whole // a neighbour on the sheet must not be taken for what lies past the image's border
		small = append(small, w)
	}
	sheets = append(sheets, pack(small)...)
	_, all, _ := c.survey(c.grid)
	for _, s := range sheets {
		s.found, s.cells = found, c
		for _, w := range s.windows {
			_, damaged, _ := c.survey(image.Rectangle{w.core.Min.Div(cellSide), w.core.Max.Add(image.Pt(cellSide-1, cellSide-1)).Div(cellSide)})
			s.share += float64(damaged) / float64(all)
		}
	}
	return sheets
}

// pack lays windows out on shelves, the tallest first.
func pack(windows []window) (sheets []*Sheet) {
	slices.SortStableFunc(windows, func(a, b window) int { return cmp.Compare(b.area.Dy(), a.area.Dy()) })
	for len(windows) > 0 {
		var shelf image.Rectangle
		var placed []window
		windows = slices.DeleteFunc(windows, func(w window) bool {
			if placed != nil && shelf.Dx()+w.area.Dx() > packedWidth {
				return false
			}
			w.at.X = shelf.Dx()
			shelf, placed = shelf.Union(w.place()), append(placed, w)
			return true
		})
		if n := len(sheets); n == 0 || size(sheets[n-1].bounds.Union(shelf.Add(image.Pt(0, sheets[n-1].bounds.Dy())))) > mostPixels {
			sheets = append(sheets, new(Sheet))
		}
		s := sheets[len(sheets)-1]
		top := s.bounds.Dy()
		for _, w := range placed {
			w.at.Y = top
			s.bounds, s.windows = s.bounds.Union(w.place()), append(s.windows, w)
		}
	}
	return sheets
}

// place returns where the window lies on its sheet.
func (w window) place() image.Rectangle { return w.area.Sub(w.area.Min).Add(w.at) }

// Read returns the sheet's windows of m. All holes of the map are missing in it, even if m has them filled by now.
// Each window is first handed to prepare, with the area of m that it shows.
func (s *Sheet) Read(m *imgio.Image, prepare func(part *imgio.Image, area image.Rectangle)) *imgio.Image {
	var out *imgio.Image
	for _, w := range s.windows {
		inside := w.area.Intersect(s.found.Bounds())
		part := s.found.Known(m, inside)
		prepare(part, inside)
		s.bridgeIdle(part, inside, w)
		if len(s.windows) == 1 && inside == w.area {
			return part
		}
		if out == nil {
			out = blank(s.bounds, part)
		}
		for c := range m.Channels {
			for y := range w.area.Dy() {
				from := plane.Row(plane.Channel(part, c), mirrored(w.area.Min.Y+y-inside.Min.Y, part.Height))
				to, left := plane.Row(plane.Channel(out, c), w.at.Y+y)[w.at.X:][:w.area.Dx()], inside.Min.X-w.area.Min.X
				for x := copy(to[left:], from); x < len(to)-left; x++ {
					to[left+x] = from[mirrored(x, len(from))]
				}
				for x := range left {
					to[x] = from[mirrored(x-left, len(from))]
				}
			}
		}
	}
	return out
}

// blank returns an image of a sample's mean value.
func blank(bounds image.Rectangle, sample *imgio.Image) *imgio.Image {
	m := imgio.New(bounds.Dx(), bounds.Dy(), sample.Channels)
	for c := range m.Channels {
		_, mean, _ := plane.Stats(plane.Channel(sample, c))
		for i, plane := 0, m.Plane(c); i < len(plane); i++ {
			plane[i] = float32(mean)
		}
	}
	return m
}

// mirrored folds an index into [0, n).
func mirrored(i, n int) int {
	i = (i%(2*n) + 2*n) % (2 * n)
	return min(i, 2*n-1-i)
}

// bridgeIdle gives rough values to the missing pixels of a window that are too far from its own holes to matter.
func (s *Sheet) bridgeIdle(part *imgio.Image, area image.Rectangle, w window) {
	var idle []int
	busy := w.core.Inset(idleFrame - w.margin)
	for i, v := range part.Plane(0) {
		if plane.Missing(v) {
			if at := area.Min.Add(image.Pt(i%part.Width, i/part.Width)); !at.In(busy) || !s.found.Has(at.X, at.Y) && !s.cells.near(at.X, at.Y) {
				idle = append(idle, i)
			}
		}
	}
	for c := 0; c < part.Channels && idle != nil; c++ {
		bridged := plane.Clone(plane.Channel(part, c))
		plane.Span(bridged)
		for _, i := range idle {
			part.Plane(c)[i] = bridged.Pix[i]
		}
	}
}

// Write copies the sheet's holes from a filled sheet to m.
func (s *Sheet) Write(m, filled *imgio.Image) {
	for _, w := range s.windows {
		by := w.at.Sub(w.area.Min)
		for y := w.core.Min.Y; y < w.core.Max.Y; y++ {
			for x := w.core.Min.X; x < w.core.Max.X; x++ {
				for c := 0; s.found.Has(x, y) && c < m.Channels; c++ {
					m.Plane(c)[y*m.Width+x] = filled.Plane(c)[(y+by.Y)*filled.Width+x+by.X]
				}
			}
		}
	}
}
