package periodic

import (
	"image"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
	"chilasso/patches"
)

const (
	// A ring goes an eighth of a hole's width from it, within these bounds, and a pattern fades out over
	// so many more pixels. A wider ring sees longer periods, and more that is beside the point.
	leastRing, mostRing, fade = 12, 48, 8
	// longestPeriod is the longest that is sure to be found beyond a wide hole.
	longestPeriod = 96
	// patchReach is the width of hole below which patches do well on all but plain patterns.
	patchReach = 20
	// donors is how many shifts each of two predictions averages at a pixel. More leave less
	// of what does not repeat, and blur an uneven pattern.
	donors = 6
	// leastBrought is the share of a piece to which a shift must bring known pixels.
	leastBrought = 0.4
)

// site is the neighbourhood of one piece of a hole.
type site struct {
	found  *holes.Map
	width  int             // of the piece
	area   image.Rectangle // of the image: the piece, its ring and the fade
	reach  int             // of the shifts
	window *imgio.Image    // area and reach around it, standardized
	unit   float64
	probes []image.Point // a sample of the piece
	near   patches.Plane // over area: one as far as the ring goes, and falling to zero
}

// predict returns the pattern in and around a piece of a hole, or nil if there is none.
func predict(m *imgio.Image, found *holes.Map, piece holes.Hole) *pattern {
	s, worst := newSite(m, found, piece), float32(faintPattern)
	if s.width < patchReach {
		worst = plainPattern
	}
	var halves [2][]shift
	for i, by := range s.shifts(worst) {
		halves[i%2] = append(halves[i%2], by)
	}
	if halves[0] == nil {
		return nil
	}
	details := holes.Channels(s.window)
	for c, channel := range details {
		shading := plane.BlurKnown(channel, max(8, float64(s.width)/2))
		details[c] = plane.Sum(channel, -1, shading)
	}
	own := s.average(details, []shift{{}})
	return &pattern{s.area, trusted(own, s.average(details, halves[0]), s.average(details, halves[1]), float32(s.unit)), s.near}
}

func newSite(m *imgio.Image, found *holes.Map, piece holes.Hole) *site {
	width := piece.Width()
	ring := min(max(leastRing, width/8), mostRing)
	s := &site{found: found, width: width, reach: max(longestPeriod/2, min(3*width, width+longestPeriod, width/2+2*longestPeriod))}
	s.area = piece.Bounds().Inset(-ring - fade).Intersect(found.Bounds())
	s.window = found.Known(m, s.area.Inset(-s.reach))
	const probes = 64
	n, every := 0, piece.Area()/probes|1
	for x, y := range piece.Pixels() {
		if n++; n%every == 0 {
			s.probes = append(s.probes, image.Pt(x, y))
		}
	}
	_, s.unit = holes.Standardize(s.window)
	s.near = holes.Distances(s.area, piece)
	for i, d := range s.near.Pix {
		s.near.Pix[i] = min(max((float32(ring+fade)-d)/fade, 0), 1)
	}
	return s
}

// shifts returns those under which the known pixels near the piece meet themselves. See bestShifts.
func (s *site) shifts(worst float32) []shift {
	var ring []image.Point
	for i, near := range s.near.Pix {
		x, y := s.reach+i%s.near.Width, s.reach+i/s.near.Width
		if near == 1 && !plane.Missing(s.window.Pix[y*s.window.Width+x]) {
			ring = append(ring, image.Pt(x, y))
		}
	}
	return bestShifts(mismatches(plane.Component(s.window, 0), ring, s.reach), worst, s.reachesIn)
}

// reachesIn reports whether a shift brings known pixels to a good part of the piece. One that
// slides along the rim may well match the ring, but says nothing of what lies inside.
func (s *site) reachesIn(by image.Point) bool {
	known := 0
	for _, at := range s.probes {
		if at = at.Add(by); at.In(s.found.Bounds()) && !s.found.Has(at.X, at.Y) {
			known++
		}
	}
	return float64(known) >= leastBrought*float64(len(s.probes))
}

// average returns for each pixel of the area the mean of what the first few shifts bring to it. It is missing where none brings a known pixel.
func (s *site) average(details []patches.Plane, shifts []shift) []patches.Plane {
	const tile = 16
	width, height := s.near.Width, s.near.Height
	means, counts := make([]patches.Plane, len(details)), make([]float32, width*height)
	for c := range means {
		means[c] = patches.NewPlane(width, height)
	}
	for y := 0; y < height; y += tile {
		for x := 0; x < width; x += tile {
			s.gather(means, counts, details, shifts, image.Rect(x, y, min(x+tile, width), min(y+tile, height)))
		}
	}
	for _, mean := range means {
		for i, count := range counts {
			mean.Pix[i] /= count
		}
	}
	return means
}

// gather adds up what the shifts bring to a tile of the area, until each pixel has its donors.
func (s *site) gather(sums []patches.Plane, counts []float32, details []patches.Plane, shifts []shift, tile image.Rectangle) {
	wanting := tile.Dx() * tile.Dy()
	for n := 0; n < len(shifts) && wanting > 0; n++ {
		by := shifts[n].by
		if from := tile.Add(s.area.Min).Add(by).Intersect(s.found.Bounds()); from.Empty() || s.found.Depth(from.Min.X, from.Min.Y) > float32(from.Dx()+from.Dy()) {
			continue // it brings nothing known
		}
		for y := tile.Min.Y; y < tile.Max.Y; y++ {
			for x := tile.Min.X; x < tile.Max.X; x++ {
				i, from := y*s.near.Width+x, (y+s.reach+by.Y)*s.window.Width+x+s.reach+by.X
				if counts[i] == donors || plane.Missing(details[0].Pix[from]) {
					continue
				}
				for c, sum := range sums {
					sum.Pix[i] += details[c].Pix[from]
				}
				if counts[i]++; counts[i] == donors {
					wanting--
				}
			}
		}
	}
}
