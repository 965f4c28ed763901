package web

import (
	"image"
	"iter"
	"slices"

	"chilasso/imgio"
	"chilasso/inpaint"
)

// found is the outcome of a search, with what the user made of it. It is never changed.
type found struct {
	search
	in    string // the searchKey of the recipe that was searched
	marks []*spot

	takesDoubtful bool
	verdicts      []verdict // the user's clicks, which outlast another search
	taken         []bool    // for each mark, whether it is repaired
}

// verdict accepts or rejects a mark, and those that a later search finds in its place.
type verdict struct {
	*spot
	take bool
}

// spot is a found mark.
type spot struct {
	pixels   []int // each at y*width+x
	width    int
	bounds   image.Rectangle
	doubtful bool
	change   []float32 // what lifting adds to each pixel's channels; nil unless it is translucent
}

// spotsOf returns the marks that were found in a picture.
func spotsOf(marks []inpaint.Mark, picture *imgio.Image) (spots []*spot) {
	var scratch *imgio.Image
	for _, m := range marks {
		s := newSpot(m.Pixels, picture.Width, m.Doubtful)
		if spots = append(spots, s); !m.Translucent() {
			continue
		}
		if scratch == nil {
			scratch = picture.Clone()
		}
		m.Remove(scratch)
		for _, i := range m.Pixels {
			for c := range picture.Channels {
				s.change = append(s.change, scratch.Plane(c)[i]-picture.Plane(c)[i])
				scratch.Plane(c)[i] = picture.Plane(c)[i]
			}
		}
	}
	return spots
}

func newSpot(pixels []int, width int, doubtful bool) *spot {
	s := &spot{pixels: pixels, width: width, doubtful: doubtful}
	for _, i := range pixels {
		s.bounds = s.bounds.Union(image.Rect(i%width, i/width, i%width+1, i/width+1))
	}
	return s
}

func (s *spot) translucent() bool { return s.change != nil }

// in yields the pixels that lie in a region: the place of each in the spot's list, and in the region.
func (s *spot) in(region image.Rectangle) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		if !s.bounds.Overlaps(region) {
			return
		}
		for n, i := range s.pixels {
			if p := image.Pt(i%s.width, i/s.width); p.In(region) && !yield(n, (p.Y-region.Min.Y)*region.Dx()+p.X-region.Min.X) {
				return
			}
		}
	}
}

// succeeds reports whether a spot is an earlier one, or what another search found of its sort in its place.
func (s *spot) succeeds(earlier *spot, sameSearch bool) bool {
	both := s.bounds.Intersect(earlier.bounds)
	if sameSearch || both.Empty() || s.translucent() != earlier.translucent() {
		return s == earlier
	}
	covered := make([]bool, both.Dx()*both.Dy())
	for _, i := range earlier.in(both) {
		covered[i] = true
	}
	for _, i := range s.in(both) {
		if covered[i] {
			return true
		}
	}
	return false
}

// judged returns the same marks under other verdicts.
func (f *found) judged(takesDoubtful bool, verdicts []verdict) *found {
	next := &found{f.search, f.in, f.marks, takesDoubtful, verdicts, make([]bool, len(f.marks))}
	for n, s := range f.marks {
		next.taken[n] = !s.doubtful || takesDoubtful
	}
	for _, v := range verdicts {
		sameSearch := slices.Contains(f.marks, v.spot)
		for n, s := range f.marks {
			if s.succeeds(v.spot, sameSearch) {
				next.taken[n] = v.take
			}
		}
	}
	return next
}

// toggled returns the marks with one accepted that was left, or rejected that was taken.
func (f *found) toggled(n int) *found {
	others := slices.DeleteFunc(slices.Clone(f.verdicts), func(v verdict) bool { return v.spot == f.marks[n] })
	return f.judged(f.takesDoubtful, append(others, verdict{f.marks[n], !f.taken[n]}))
}

func (f *found) fateOf(n int) fate {
	switch translucent := f.marks[n].translucent(); {
	case f.taken[n] && translucent:
		return toLift
	case f.taken[n]:
		return toFill
	case translucent:
		return leftTranslucent
	}
	return left
}

// fillsDoubtful reports whether the command needs --fill-doubtful: for all doubtful marks, or for one that no mask can stand for.
func (f *found) fillsDoubtful() bool {
	for n, s := range f.marks {
		if s.doubtful && s.translucent() && f.taken[n] {
			return true
		}
	}
	return f.takesDoubtful
}

// flags returns those with which the command searches as the page did.
func (f *found) flags() []string {
	if f.fillsDoubtful() {
		return append(f.search.flags(), "--fill-doubtful")
	}
	return f.search.flags()
}

// byCommand yields the number of each mark, and whether the command would repair it, given flags and no mask.
func (f *found) byCommand(yield func(n int, repaired bool) bool) {
	all := f.fillsDoubtful()
	for n, s := range f.marks {
		if !yield(n, all || !s.doubtful) {
			return
		}
	}
}

// departures reports whether marks are taken that the command would leave, and whether any are left that it would take.
func (f *found) departures() (accepted, rejected bool) {
	for n, repaired := range f.byCommand {
		accepted, rejected = accepted || f.taken[n] && !repaired, rejected || repaired && !f.taken[n]
	}
	return accepted, rejected
}

// lift takes the translucent marks that are taken off those pixels of m, a region of the picture, that a mask names.
func (f *found) lift(m *imgio.Image, region image.Rectangle, mask []bool) {
	for n, s := range f.marks {
		if f.fateOf(n) != toLift {
			continue
		}
		for k, i := range s.in(region) {
			for c := 0; mask[i] && c < m.Channels; c++ {
				m.Plane(c)[i] += s.change[k*m.Channels+c]
			}
		}
	}
}

// tally counts the found marks by what becomes of them, before any stroke.
type tally struct {
	Filled   int `json:"filled"`
	Lifted   int `json:"lifted"`
	Left     int `json:"left"`
	Lapsed   int `json:"lapsed"`   // translucent, and found in a picture that has changed since
	Doubtful int `json:"doubtful"` // among all those

	TakesDoubtful bool `json:"takesDoubtful"`
}

func (r recipe) tally() tally {
	t, fresh := tally{TakesDoubtful: r.found.takesDoubtful}, r.fresh()
	for n, s := range r.found.marks {
		switch own := r.found.fateOf(n); {
		case s.translucent() && !fresh:
			t.Lapsed++
			continue
		case own == toFill:
			t.Filled++
		case own == toLift:
			t.Lifted++
		default:
			t.Left++
		}
		if s.doubtful {
			t.Doubtful++
		}
	}
	return t
}
