package overlay

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"
)

const (
	// Stripes must cover so much of a window, with a ridge so high: to be taken before any pattern, and to be taken at all.
	// Photographs of masts, fences and shelves reach a coverage of 0.45.
	plainCoverage, plainHeight = 0.85, 1.8
	faintCoverage, faintHeight = 0.7, 1.5
	// lasting is how alike stripes must be from end to end to be those of whole rows or columns.
	lasting = 0.7
)

// stripes describes stripes of any sort.
type stripes struct {
	across vec
	// lines is set if each whole column, or row, has its own offset and gain; else the stripes fade in and out.
	lines bool
	// lone lists the only lines of the scan that are striped, or is nil.
	lone []line
	// shadows is set if streaks multiply the picture, measured from black.
	shadows bool
	black   float32
}

// lift returns a sheet, whose corner lies at a point of the scan, without the stripes.
func (st stripes) lift(ctx context.Context, s *sheet, at image.Point) (*sheet, error) {
	if !st.lines {
		return liftStreaks(ctx, s, st)
	}
	rows, first := st.across.x == 0, at.X
	if rows {
		s, first = s.transposed(), at.Y
	}
	if st.lone != nil {
		s = liftLone(s, st.lone, first)
	} else {
		s = liftLines(s)
	}
	if rows {
		s = s.transposed()
	}
	return s, nil
}

func (st stripes) overlay() Overlay {
	o := Overlay{Kind: Stripes, Angle: angleAcross(st.across, 180), Noun: "streaks", stripes: st}
	if !st.lines && math.Mod(o.Angle, 90) == 0 {
		o.Noun = map[bool]string{true: "horizontal streaks", false: "vertical streaks"}[o.Angle == 0]
	}
	if st.lines {
		line := map[bool]string{true: "row", false: "column"}[st.across.x == 0]
		if o.Noun = line + " stripes"; len(st.lone) == 1 {
			o.Noun = "one striped " + line
		} else if st.lone != nil {
			o.Noun = fmt.Sprintf("%d striped %ss", len(st.lone), line)
		}
	}
	return o
}

// findPlainStripes finds stripes that are so clear that they would upset the search for patterns.
func (f *finder) findPlainStripes(ctx context.Context) error {
	return f.addStripes(ctx, plainCoverage, plainHeight, false)
}

// findStripes finds fainter stripes too, once the patterns are gone.
func (f *finder) findStripes(ctx context.Context) error {
	return f.addStripes(ctx, faintCoverage, faintHeight, f.insists(Stripes))
}

// addStripes adds stripes that cover a share of the blocks and whose ridge has a height, until there are two directions.
func (f *finder) addStripes(ctx context.Context, share, height float64, insist bool) error {
	w := f.ranked(func(w *window) float64 { return w.ridge })[len(f.windows)/2]
	if !f.wants(Stripes) || f.Fine() && !insist || len(f.Overlays) == 0 && w.ridge < height && !insist {
		return nil
	}
	for {
		found := slices.DeleteFunc(slices.Clone(f.Overlays), func(o Overlay) bool { return o.Kind != Stripes })
		if len(found) >= 2 {
			return nil
		}
		fit, err := f.stripped(ctx, w)
		if err != nil {
			return err
		}
		st, covered, high := stripesOf(fit.rest)
		again := slices.ContainsFunc(found, func(o Overlay) bool {
			return o.stripes.lone == nil && math.Abs(st.across.cross(o.stripes.across)) < 0.2
		})
		if again || !f.sampled(st.overlay()) || (covered < share || high < height) && (!insist || len(found) > 0) {
			return nil
		}
		f.Overlays = append(f.Overlays, st.overlay())
	}
}

// stripesOf returns the likeliest stripes of a sheet, the share of its blocks that they cover, and the height of their ridge.
func stripesOf(s *sheet) (st stripes, coverage, height float64) {
	sp := s.with(s.y[:1]).spectrum()
	across, height := sp.strongestRidge()
	st.across = across
	st.black, st.shadows = blackOf(s, across)
	coverage = stripeCoverage(sp.whitened[0], across)
	if axis := (vec{math.Round(math.Abs(across.x)), math.Round(math.Abs(across.y))}); axis.x != axis.y && math.Abs(axis.cross(across)) < max(0.01, 2*sp.bin) {
		columns := sp.whitened[0]
		if axis.x == 0 {
			columns = transposed(columns)
		}
		if persistence(columns) > lasting {
			st.across, st.lines, coverage = axis, true, max(coverage, steadiness(columns)/lasting)
			if lettered(s, axis) {
				coverage = 0
			}
		}
	}
	return st, coverage, height
}
