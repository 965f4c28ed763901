package fixed

import (
	"image"
	"iter"
	"slices"

	"chilasso/internal/plane"
)

const (
	darkestShadow  = -1.2 // the logarithm of the least light that is worth dividing out; the noise grows as much
	lightestShadow = 0.2  // likewise for a flare or a fringe
	hiddenVariance = 0.2  // where pixels vary less than this share of those around, the picture does not show through
	solidVariance  = 0.03 // and less than this share, the mark needs no other proof, whatever its contrast in each frame
	faintestSpeck  = 0.1  // density; a fainter mark is divided out even so
	coreShare      = 0.2  // of a speck's peak density, above which it is filled
	longestMark    = 0.5  // of the frame's shorter side
	longestSpeck   = 0.25 // likewise
	longestLight   = 0.03 // likewise, for a light speck; what is longer is more often a scale bar or the moon
	fringeCell     = 2    // pixels; the coarsest scale that has fine detail of dust, and not only noise
	smallSpeck     = 12   // pixels; a speck may be this long in a frame of any size
)

// mark is a blob at full size.
type mark struct {
	bounds, window image.Rectangle // of the blob, and of the planes below
	inside         []bool
	density        plane.Plane // what is shared, less a membrane stretched over the mark
	peak           float32
	opaque         bool
}

func (s *search) markOf(b blob) mark {
	cells, distances := b.distances(penumbra + 1)
	m := mark{bounds: b.inPixels(b.bounds), window: b.inPixels(cells).Intersect(bounds(s.shared))}
	shown := crop(s.shared, m.window)
	ground := plane.Clone(shown)
	m.inside = make([]bool, len(shown.Pix))
	for i := range ground.Pix {
		if m.inside[i] = distances[i/shown.Width/b.cell*cells.Dx()+i%shown.Width/b.cell] <= penumbra; m.inside[i] {
			ground.Pix[i] = plane.NaN
		}
	}
	plane.Span(ground)
	m.density = plane.Minus(shown, ground)
	for _, d := range m.density.Pix {
		if d/b.peak > m.peak/b.peak {
			m.peak = d
		}
	}
	return m
}

// variances returns how much the frames differ under the middle of a mark, and around it.
func (s *search) variances(m mark) (under, around float32) {
	const middle = 0.7 // of the peak
	var inner, outer []float32
	for i, variance := range crop(s.variance, m.window).Pix {
		if !m.inside[i] {
			outer = append(outer, variance)
		} else if m.density.Pix[i]/m.peak > middle {
			inner = append(inner, variance)
		}
	}
	return plane.Quantile(inner, 0.5), plane.Quantile(outer, 0.5)
}

// hides reports whether the picture fails to show through a mark.
func (s *search) hides(m mark, cell int) bool {
	variance := float32(hiddenVariance)
	if cell > fringeCell { // to fill a broad one by mistake costs more
		variance = solidVariance
	}
	return m.peak < darkestShadow || m.peak > lightestShadow || plane.Abs(m.peak) > faintestSpeck && s.covers(m, variance)
}

// wavers reports whether a mark's depth differs much from frame to frame, like a detail that goes in and out of focus.
func (s *search) wavers(m mark) bool {
	const chance, most = 2, 0.3 // times the variance around; of the peak
	under, around := s.variances(m)
	return under-chance*around > most*most*m.peak*m.peak
}

// take adds a blob to the marks, unless it looks like a part of the scene, and takes it out of what is shared.
func (s *search) take(b blob) {
	length, side := float64(max(b.bounds.Dx(), b.bounds.Dy())*b.cell), float64(s.side())
	if length > longestMark*side || !b.isolated() {
		return
	}
	m := s.markOf(b)
	if m.peak == 0 || s.wavers(m) {
		return
	}
	m.opaque = s.signed || s.hides(m, b.cell)
	longest := longestSpeck * side
	if m.peak > 0 || s.signed || !b.bounds.In(bounds(b.level).Inset(1)) { // at the edge, it may be the tip of a branch
		longest = longestLight * side
	}
	switch {
	case m.opaque && (length > max(longest, smallSpeck) || b.crowded()):
		return
	case m.opaque: // around a sharp speck there is only the estimate's noise
		for i, d := range m.density.Pix {
			if plane.Abs(d) < outlineErrors*b.errors.Pix[b.cells[0]] && d/m.peak < coreShare {
				m.density.Pix[i] = 0
			}
		}
	case m.peak > 0 && !m.spike() && (b.cell > fringeCell || !slices.ContainsFunc(s.marks, m.fringes)):
		return
	case b.cell > fringeCell:
		m.density = denoise(m.density, crop(s.null, m.window))
	}
	for k, i := range m.pixels(s.shared) {
		s.shared.Pix[i] -= m.density.Pix[k]
	}
	s.marks = append(s.marks, m)
}

// spike reports whether a mark is smaller than any lone detail that a lens draws. It is then the sensor's, wherever it lies.
func (m mark) spike() bool { return m.bounds.Dx()*m.bounds.Dy() <= 2 }

// fringes reports whether m lies at the edge of a dark mark. Dust adds light only there, by diffraction.
func (m mark) fringes(dark mark) bool { return dark.peak < 0 && m.bounds.Overlaps(dark.window) }

// pixels yields the places of the mark's pixels, in its window and in a whole plane.
func (m mark) pixels(whole plane.Plane) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		k := 0
		for i := range within(m.window, whole) {
			if m.inside[k] && !yield(k, i) {
				return
			}
			k++
		}
	}
}

func bounds(p plane.Plane) image.Rectangle { return image.Rect(0, 0, p.Width, p.Height) }

// within yields the places in p.Pix of the part of a rectangle that lies in p, in reading order.
func within(r image.Rectangle, p plane.Plane) iter.Seq[int] {
	r = r.Intersect(bounds(p))
	return func(yield func(int) bool) {
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				if !yield(y*p.Width + x) {
					return
				}
			}
		}
	}
}

func crop(p plane.Plane, r image.Rectangle) plane.Plane {
	return plane.Channel(plane.Window(plane.Images([]plane.Plane{p})[0], r), 0)
}
