// Package temporal improves a frame's fill with the other frames of its series: it borrows what they show
// under the holes, and keeps made-up texture steady from one to the next.
package temporal

import (
	"image"

	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

const (
	siteSide    = 64 // pixels; narrow holes are worked in cells of this side
	widestSmall = 16 // pixels; wider holes are worked one by one
	leastMargin = 12 // pixels of surroundings
)

// site is some missing pixels that lie close enough to be treated alike.
type site struct {
	window image.Rectangle // around them, within the image
	pixels []int           // their places in the window
	depth  float64         // their mean distance from a known pixel
}

// sitesOf divides the holes into sites.
func sitesOf(found *holes.Map) (sites []*site) {
	var groups [][]image.Point
	cells := map[image.Point]int{} // places in groups
	for _, hole := range found.Holes {
		if hole.Width() > widestSmall {
			for _, piece := range found.Cut(hole, max(2*siteSide, 4*hole.Width())) {
				var group []image.Point
				for x, y := range piece.Pixels() {
					group = append(group, image.Pt(x, y))
				}
				groups = append(groups, group)
			}
			continue
		}
		bounds := hole.Bounds()
		whole := max(bounds.Dx(), bounds.Dy()) <= siteSide
		for x, y := range hole.Pixels() {
			cell := image.Pt(x, y).Div(siteSide)
			if whole {
				cell = bounds.Min.Div(siteSide)
			}
			k, ok := cells[cell]
			if !ok {
				k, cells[cell], groups = len(groups), len(groups), append(groups, nil)
			}
			groups[k] = append(groups[k], image.Pt(x, y))
		}
	}
	for _, group := range groups {
		sites = append(sites, newSite(found, group))
	}
	return sites
}

func newSite(found *holes.Map, points []image.Point) *site {
	s, deepest := &site{}, float32(0)
	for _, p := range points {
		depth := found.Depth(p.X, p.Y)
		s.window = s.window.Union(image.Rectangle{p, p.Add(image.Pt(1, 1))})
		s.depth, deepest = s.depth+float64(depth)/float64(len(points)), max(deepest, depth)
	}
	s.window = s.window.Inset(-leastMargin - int(deepest)).Intersect(found.Bounds())
	for _, p := range points {
		s.pixels = append(s.pixels, (p.Y-s.window.Min.Y)*s.window.Dx()+p.X-s.window.Min.X)
	}
	return s
}

// point returns where in the image a place in the window lies.
func (s *site) point(i int) image.Point {
	return s.window.Min.Add(image.Pt(i%s.window.Dx(), i/s.window.Dx()))
}

// set writes place i of the window to a plane of the whole image.
func (s *site) set(whole plane.Plane, i int, v float32) {
	p := s.point(i)
	whole.Pix[p.Y*whole.Width+p.X] = v
}

// nearness weighs the pixels of the window by how near they are to the site's own.
func (s *site) nearness() plane.Plane {
	own := plane.Filled(s.window.Dx(), s.window.Dy(), 0)
	for _, i := range s.pixels {
		own.Pix[i] = 1
	}
	return plane.Blur(own, leastMargin/2+1.5*s.depth)
}

// detail returns what a blur takes off the known pixels of p.
func detail(p plane.Plane, sigma float64) plane.Plane {
	return plane.Minus(p, plane.BlurKnown(p, sigma))
}

// structure is the detail of p that is broader than noise and finer than shading.
func structure(p plane.Plane) plane.Plane { return where(plane.BlurKnown(detail(p, 4), 1), p) }

// where returns p with the missing pixels of another plane missing too.
func where(p, known plane.Plane) plane.Plane { return plane.Sum(p, 0, known) }

// moments are the weighted sums of products of two planes' known pixels.
type moments struct{ xx, xy, yy, weight float64 }

func (m *moments) add(x, y, weight float32) {
	if 0*(x+y) == 0 {
		x, y, w := float64(x), float64(y), float64(weight)
		m.xx, m.xy, m.yy, m.weight = m.xx+w*x*x, m.xy+w*x*y, m.yy+w*y*y, m.weight+w
	}
}

func momentsOf(x, y, weight plane.Plane) (m moments) {
	for i, w := range weight.Pix {
		m.add(x.Pix[i], y.Pix[i], w)
	}
	return m
}

// explained is the share of y's energy that a multiple of x accounts for.
func (m moments) explained() float64 {
	if m.xx*m.yy == 0 {
		return 0
	}
	return m.xy * m.xy / (m.xx * m.yy)
}

// ramp is 0 up to from, and 1 from to on.
func ramp(v, from, to float64) float64 { return min(max((v-from)/(to-from), 0), 1) }
