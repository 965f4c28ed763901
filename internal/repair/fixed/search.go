package fixed

import (
	"cmp"
	"image"
	"math"
	"slices"

	"chilasso/internal/plane"
)

const (
	coarsestGrid = 32   // cells across the frame, at the last scale that is searched
	faintest     = 0.01 // the least share of the light that a mark takes or adds
	// A blob's peak is so many standard errors high, and its outline lies at so many, or at a share of the peak.
	peakErrors, outlineErrors, outlineShare = 5.5, 2.5, 0.12
	penumbra                                = 2 // cells beyond the outline that belong to the mark
)

// search takes the marks out of what the frames share, from the finest to the broadest.
type search struct {
	*common
	Options
	marks []mark // so far
}

func (s *search) side() int { return min(s.shared.Width, s.shared.Height) }

// threshold is how many standard errors strong a mark must be.
func (s *search) threshold() float64 { return peakErrors * math.Pow(1.5, -s.Boldness) }

// scale is the search's view at one size of cell.
type scale struct {
	cell         int
	level        plane.Plane // what is shared
	detail, null plane.Plane // that, and the null, less their local medians
	errors       plane.Plane // the standard error of detail
	visited      []bool
}

func (s *search) newScale(cell int) *scale {
	const errorReach = 8 // cells
	level, null := plane.Averaged(s.shared, cell), plane.Averaged(s.null, cell)
	v := &scale{cell: cell, level: level, visited: make([]bool, len(level.Pix))}
	v.detail, v.null = plane.Minus(level, localMedian(level)), plane.Minus(null, localMedian(null))
	// Amid detail that stays, as in a still part of the scene, one more blob means nothing.
	v.errors = localMedian(sizes(v.detail))
	for i, variance := range plane.Blur(plane.Product(v.null, v.null), errorReach).Pix {
		v.errors.Pix[i] = max(1.25*v.errors.Pix[i], plane.Sqrt(max(variance, 0)), faintest/peakErrors)
	}
	return v
}

// atScale takes the marks that are a few cells wide.
func (s *search) atScale(cell int) {
	v := s.newScale(cell)
	threshold := float32(s.threshold())
	var peaks []int
	for i, d := range v.detail.Pix {
		if plane.Abs(d) > threshold*v.errors.Pix[i] && (d > 0 && !s.SpareLight || d < 0 && !s.SpareDark) {
			peaks = append(peaks, i)
		}
	}
	slices.SortStableFunc(peaks, func(i, j int) int { return cmp.Compare(plane.Abs(v.detail.Pix[j]), plane.Abs(v.detail.Pix[i])) })
	for _, i := range peaks {
		if v.visited[i] {
			continue
		}
		if b := v.grow(i); b.inBothHalves() {
			s.take(b)
		}
	}
}

// blob is a connected set of cells that are all lighter, or all darker, than their surroundings.
type blob struct {
	*scale
	cells  []int
	bounds image.Rectangle
	peak   float32
}

// grow returns the blob whose peak is at a cell.
func (v *scale) grow(peak int) blob {
	b, width := blob{scale: v, cells: []int{peak}, peak: v.detail.Pix[peak]}, v.detail.Width
	v.visited[peak] = true
	for next := 0; next < len(b.cells); next++ {
		x, y := b.cells[next]%width, b.cells[next]/width
		own := image.Rect(x, y, x+1, y+1)
		b.bounds = b.bounds.Union(own)
		for i := range within(own.Inset(-1), v.detail) {
			if d := v.detail.Pix[i]; !v.visited[i] && d/b.peak > outlineShare && plane.Abs(d) > outlineErrors*v.errors.Pix[i] {
				v.visited[i], b.cells = true, append(b.cells, i)
			}
		}
	}
	return b
}

func (v *scale) inPixels(r image.Rectangle) image.Rectangle {
	return image.Rectangle{r.Min.Mul(v.cell), r.Max.Mul(v.cell)}
}

// inBothHalves reports whether the earlier and the later frames show the blob about equally.
func (b blob) inBothHalves() bool {
	const mostUneven = 0.4 // at 1, one half lacks it
	var both, uneven float32
	for _, i := range b.cells {
		both, uneven = both+b.detail.Pix[i]*b.detail.Pix[i], uneven+b.detail.Pix[i]*b.null.Pix[i]
	}
	return plane.Abs(uneven) < mostUneven*both
}

// distances returns a window around the blob, and each of its cells' distance from the blob.
func (b blob) distances(margin int) (image.Rectangle, []uint8) {
	window := b.bounds.Inset(-margin).Intersect(bounds(b.level))
	p := plane.Filled(window.Dx(), window.Dy(), plane.NaN)
	for _, i := range b.cells {
		p.Pix[(i/b.level.Width-window.Min.Y)*p.Width+i%b.level.Width-window.Min.X] = 0
	}
	return window, plane.Depths(p)
}

// isolated reports whether the blob has an even rim. A corner or an end of something larger has not.
func (b blob) isolated() bool {
	const along, most, roughest = 4, 0.95, 0.35 // cells; share of the rim; share of the peak
	window, distances := b.distances(penumbra + 1)
	rim := crop(b.level, window)
	for i, d := range distances {
		if d != penumbra+1 {
			rim.Pix[i] = plane.NaN
		}
	}
	return knownQuantile(sizes(plane.Minus(rim, plane.BlurKnown(rim, along))).Pix, most) < roughest*plane.Abs(b.peak)
}

// crowded reports whether blobs like it lie close by, as in a caption or a time stamp.
func (b blob) crowded() bool {
	const alike = 0.5 // of the peak
	window, distances := b.distances(max(medianReach, min(b.bounds.Dx(), b.bounds.Dy())))
	own, fellows := 0, 0
	for i, d := range crop(b.detail, window).Pix {
		if d/b.peak > alike && distances[i] == 0 {
			own++
		} else if d/b.peak > alike {
			fellows++
		}
	}
	return fellows > max(own/3, 4)
}
