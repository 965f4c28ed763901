package stripes

import (
	"context"
	"image"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// part describes the stripes of one direction.
type part struct {
	across spectrum.Vec
	// whole is set if each whole column, or row, has its own offset and gain; else the stripes fade in and out.
	whole bool
	// lone lists the only lines of the scan that are striped, or is nil.
	lone []line
	// jumps lists the blocks of lines that differ, if that is all there is to lift.
	jumps []jump
	// seams lists the places along the lines at which another amplifier takes over.
	seams []int
	// fading is set if lines that have been levelled still hold streaks.
	fading bool
	// shadows is set if streaks multiply the picture, measured from black.
	shadows bool
	black   float32
}

// lift returns a frame, whose corner lies at a point of the scan, without the stripes.
func (st part) lift(ctx context.Context, f *frame.Frame, at image.Point) (out *frame.Frame, err error) {
	if min(f.Width, f.Height) < leastSide {
		return f, ctx.Err()
	}
	if st.lone != nil {
		return st.asColumns(f, at, func(f *frame.Frame, at image.Point) *frame.Frame { return liftLone(f, st.lone, at.X) }), ctx.Err()
	}
	if st.jumps != nil {
		return st.asColumns(f, at, func(f *frame.Frame, at image.Point) *frame.Frame { return liftJumps(f, st.jumps, at.X) }), ctx.Err()
	}
	out, blank := withoutBlanks(f)
	colours := paletteOf(f)
	if colours != nil {
		out.Planes, out.Axes = out.Planes[:1], out.Axes[:1]
	}
	if st.whole {
		out = st.asColumns(out, at, func(f *frame.Frame, at image.Point) *frame.Frame {
			return betweenSeams(f, st.seams, at.Y, func(part *frame.Frame) *frame.Frame { return liftLines(part, st.across.X == 0) })
		})
	}
	if st.fading {
		out, err = liftLeftovers(ctx, out, st)
	} else if !st.whole {
		out, err = liftStreaks(ctx, out, st)
	}
	if err != nil {
		return nil, err
	}
	if colours != nil {
		out.Planes = colours.recoloured(f, out.Planes[0])
	}
	for c, p := range out.Planes {
		for _, i := range blank {
			p.Pix[i] = f.Planes[c].Pix[i]
		}
	}
	return f.With(out.Planes), ctx.Err()
}

// asColumns applies a function of columns to the stripes' lines.
func (st part) asColumns(f *frame.Frame, at image.Point, lift func(*frame.Frame, image.Point) *frame.Frame) *frame.Frame {
	if st.across.X != 0 {
		return lift(f, at)
	}
	return lift(f.Transposed(), image.Pt(at.Y, at.X)).Transposed()
}

// withoutBlanks marks as unknown, and lists, the pixels that show no stripe and must be given none: squares of
// one value that is clipped, or that are too large for chance, as in borders and labels.
func withoutBlanks(f *frame.Frame) (_ *frame.Frame, blank []int32) {
	const clippedSide, flatSide = 3, 16
	y := f.Planes[0]
	low, high := slices.Min(y.Pix), slices.Max(y.Pix)
	// side is that of the largest square of one value which ends at a pixel; then, how far such a square reaches back from it.
	side, w := make([]uint8, len(y.Pix)), y.Width
	for i, v := range y.Pix {
		if side[i] = 1; i > w && i%w > 0 && v == y.Pix[i-1] && v == y.Pix[i-w] && v == y.Pix[i-w-1] {
			side[i] = min(side[i-1], side[i-w], side[i-w-1], flatSide-1) + 1
		}
	}
	for i, v := range y.Pix {
		if side[i] < flatSide && (side[i] < clippedSide || v != low && v != high) {
			side[i] = 0
		}
	}
	for i := len(side) - 1; i >= 0; i-- {
		if side[i] > 0 {
			blank = append(blank, int32(i))
		}
		if side[i] > 1 {
			for _, j := range []int{i - 1, i - w, i - w - 1} {
				side[j] = max(side[j], side[i]-1)
			}
		}
	}
	out := f.With(f.Planes)
	if len(blank) == 0 {
		return out, nil
	}
	if out.Known = plane.Filled(f.Width, f.Height, 1); f.Known.Pix != nil {
		copy(out.Known.Pix, f.Known.Pix)
	}
	for _, i := range blank {
		out.Known.Pix[i], out.Known.Pix[max(0, i-1)], out.Known.Pix[max(0, int(i)-w)] = 0, 0, 0
	}
	return out, blank
}
