package stripes

import (
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

const (
	// A lone line is looked for in so many stretches of so many rows each.
	loneStretches, loneRows = 16, 15
	// It stands out so many times more than its neighbours: in half of the stretches, and in nearly all.
	loneContrast, leastLoneContrast = 3, 1.6
	// loneWidth is the width of the widest lone line, in pixels.
	loneWidth = 3
	// MostLone is the number beyond which they are the picture's own.
	MostLone = 40
)

// line is a run of neighbouring columns, or rows.
type line struct{ first, width int }

// Crossings returns the luma of rows that are spread evenly over a scan, or of columns as rows.
func Crossings(scan *imgio.Image, columns bool, unit float64) plane.Plane {
	length, count, next, along := scan.Width, scan.Height, scan.Width, 1
	if columns {
		length, count, next, along = count, length, along, next
	}
	out := plane.Filled(length, min(count, loneStretches*loneRows), 0)
	for c := range scan.Channels {
		for y := range out.Height {
			from, to := scan.Plane(c)[(2*y+1)*count/(2*out.Height)*next:], plane.Row(out, y)
			for x := range to {
				to[x] += from[x*along] / float32(unit) / float32(scan.Channels)
			}
		}
	}
	return out
}

// LoneColumns returns the lines of columns that step out of the picture, and back, from top to bottom.
func LoneColumns(y plane.Plane) (lone []line) {
	const border = 5 // a frame is the picture's own
	if y.Height < 3*loneStretches {
		return nil
	}
	steps := func(gap int) plane.Plane { // in each stretch, the typical size of the step from each column
		d := plane.Difference(y, gap, 0)
		for i, v := range d.Pix {
			if d.Pix[i] = plane.Abs(v); 0*v != 0 {
				d.Pix[i] = 0
			}
		}
		return stretches(d, loneStretches)
	}
	near, over := steps(1), []plane.Plane{}
	for width := 1; width <= loneWidth; width++ {
		over = append(over, steps(width+1))
	}
	contrasts := make([]float32, loneStretches)
	for x := border; x < y.Width-border-loneWidth; x++ {
		for width := 1; width <= loneWidth; width++ {
			for k := range contrasts {
				step := plane.Row(near, k)
				beside := max((step[x-2]+step[x+width])/2, plane.Row(over[width-1], k)[x-1]/float32(width+1), frame.NoiseFloor)
				contrasts[k] = min(step[x-1], step[x+width-1]) / beside
			}
			ends := max(contrasts[0], contrasts[loneStretches-1]) // ruled lines stop short of the edges
			if slices.Sort(contrasts); contrasts[loneStretches/2] > loneContrast && min(contrasts[loneStretches/4], ends) > leastLoneContrast {
				lone, x = append(lone, line{x, width}), x+width
				break
			}
		}
	}
	return lone
}

// liftLone returns a sheet, whose first column is the given one of the scan, with its lone lines mended.
func liftLone(s *frame.Frame, lone []line, first int) *frame.Frame {
	t := s.Transposed()
	for _, l := range lone {
		l.first -= first
		for _, p := range t.Planes {
			if image.Rect(0, l.first-3, 1, l.first+l.width+3).In(image.Rect(0, 0, 1, p.Height)) {
				mendRows(p, l)
			}
		}
	}
	return t.Transposed()
}

// mendRows takes the gain and the offset off each row of a line. Where it still strays from its neighbours
// more than they do from theirs, as a dead or saturated one does, it gives way to them.
func mendRows(p plane.Plane, l line) {
	const reach = 4 // pixels along the line
	at := func(y int) plane.Plane { return plane.Plane{Width: p.Width, Height: 1, Pix: plane.Row(p, y)} }
	before, after := l.first-1, l.first+l.width
	usual := plane.Filled(p.Width, 1, frame.NoiseFloor*frame.NoiseFloor)
	for _, y := range []int{before - 1, after + 1} {
		stray := plane.Minus(at(y), plane.Combined(0.5, at(y-1), 0.5, at(y+1)))
		usual = plane.Combined(1, usual, float32(l.width), plane.BlurAxes(plane.Product(stray, stray), reach, 0, plane.Mirror))
	}
	for y := l.first; y < after; y++ {
		share := float32(y-before) / float32(after-before)
		between := plane.Combined(1-share, at(before), share, at(after))
		stray := plane.Minus(regressed(at(y), between, usual), between)
		for x, own := range plane.BlurAxes(plane.Product(stray, stray), reach, 0, plane.Mirror).Pix {
			plane.Row(p, y)[x] = between.Pix[x] + stray.Pix[x]*min(1, usual.Pix[x]/(own+1e-30))
		}
	}
}

// regressed returns the multiple of values, plus a constant, that best matches a target with the given variances.
func regressed(values, target, variance plane.Plane) plane.Plane {
	out := plane.Clone(values)
	for range 4 {
		var n, x, y, xx, xy float64
		for i, v := range values.Pix {
			miss := out.Pix[i] - target.Pix[i]
			w, v, t := 1/float64(variance.Pix[i]+miss*miss), float64(v), float64(target.Pix[i])
			n, x, y, xx, xy = n+w, x+w*v, y+w*t, xx+w*v*v, xy+w*v*t
		}
		const prior = 1e-4 // the variance of the values below which the gain stays one
		gain := (xy - x*y/n + prior*n) / (xx - x*x/n + prior*n)
		for i, v := range values.Pix {
			out.Pix[i] = float32(y/n + gain*(float64(v)-x/n))
		}
	}
	return out
}
