package stripes

import (
	"context"
	"image"
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// Stripes describes stripes of any sort.
type Stripes struct {
	Across spectrum.Vec
	// Lines is set if each whole column, or row, has its own offset and gain; else the stripes fade in and out.
	Lines bool
	// Lone lists the only lines of the scan that are striped, or is nil.
	Lone []line
	// shadows is set if streaks multiply the picture, measured from black.
	shadows bool
	black   float32
}

// Lift returns a sheet, whose corner lies at a point of the scan, without the stripes.
func (st Stripes) Lift(ctx context.Context, s *frame.Frame, at image.Point) (*frame.Frame, error) {
	if !st.Lines {
		return liftStreaks(ctx, s, st)
	}
	rows, first := st.Across.X == 0, at.X
	if rows {
		s, first = s.Transposed(), at.Y
	}
	if st.Lone != nil {
		s = liftLone(s, st.Lone, first)
	} else {
		s = liftLines(s)
	}
	if rows {
		s = s.Transposed()
	}
	return s, nil
}

// Of returns the likeliest stripes of a sheet, the share of its blocks that they cover, and the height of their ridge.
func Of(s *frame.Frame) (st Stripes, coverage, height float64) {
	sp := spectrum.Of(s.With(s.Planes[:1]))
	across, height := sp.StrongestRidge()
	st.Across = across
	st.black, st.shadows = blackOf(s, across)
	coverage = stripeCoverage(sp.Whitened[0], across)
	if axis := (spectrum.Vec{X: math.Round(math.Abs(across.X)), Y: math.Round(math.Abs(across.Y))}); axis.X != axis.Y && math.Abs(axis.Cross(across)) < max(0.01, 2*sp.Bin) {
		columns := sp.Whitened[0]
		if axis.X == 0 {
			columns = plane.Transposed(columns)
		}
		if persistence(columns) > lasting {
			st.Across, st.Lines, coverage = axis, true, max(coverage, steadiness(columns)/lasting)
			if lettered(s, axis) {
				coverage = 0
			}
		}
	}
	return st, coverage, height
}

// lasting is how alike stripes must be from end to end to be those of whole rows or columns.
const lasting = 0.7
