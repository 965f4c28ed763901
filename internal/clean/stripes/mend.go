package stripes

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

// liftLone returns a frame, whose first column is the given one of the scan, with its lone lines mended.
func liftLone(f *frame.Frame, lone []line, first int) *frame.Frame {
	t := f.Transposed()
	for _, l := range lone {
		if l.first -= first; l.first > 0 && l.first+l.width < t.Height {
			mendRows(t, l)
		}
	}
	out, luma := t.Transposed(), f.Planes[0].Pix
	for _, l := range lone { // where a line does not show, as in a border, it stays as it was
		for i := l.first - first; l.first > first && l.first-first+l.width < f.Width && i < len(luma); i += f.Width {
			if across := luma[i-1 : i+l.width+1]; slices.Min(across) == slices.Max(across) {
				for c, p := range out.Planes {
					copy(p.Pix[i:i+l.width], f.Planes[c].Pix[i:])
				}
			}
		}
	}
	return out
}

// mendRows takes the gain and the offset off each row of a line. Rows that still do not follow the picture, being
// dead, saturated or erratic, give way to the nearest that do.
func mendRows(f *frame.Frame, l line) {
	luma, before, after := f.Planes[0], l.first-1, l.first+l.width
	doubt, lost := doubtBetween(f, before, after), make([]bool, l.width+1)
	for y := l.first; y < after; y++ {
		own, target := plane.Row(luma, y), interpolated(luma, y, before, after)
		gain := gainOf(own, target, doubt)
		for _, p := range f.Planes {
			level(plane.Row(p, y), interpolated(p, y, before, after), doubt, gain)
		}
		lost[y-l.first] = isLost(own, target, doubt)
	}
	for y := l.first; y < after; y++ {
		end := y
		for lost[end-l.first] {
			end++
		}
		if end > y {
			giveWay(f, y-1, end)
			y = end
		}
	}
}

// interpolated returns what a row would be on the straight line between two others.
func interpolated(p plane.Plane, y, before, after int) []float32 {
	share := float32(y-before) / float32(after-before)
	return plane.Combined(1-share, row(plane.Row(p, before)), share, row(plane.Row(p, after))).Pix
}

// doubtBetween returns the variance of interpolating between two rows, which the same interpolation along them shows.
func doubtBetween(f *frame.Frame, before, after int) []float32 {
	const unknown = 1e3
	a, b, gap := plane.Row(f.Planes[0], before), plane.Row(f.Planes[0], after), (after-before+1)/2
	out := plane.Filled(f.Width, 1, 0)
	for x := range out.Pix {
		left, right := plane.Mirror(x-gap, f.Width), plane.Mirror(x+gap, f.Width)
		u, v, w := a[x]-(a[left]+a[right])/2, b[x]-(b[left]+b[right])/2, a[x]-b[x]
		out.Pix[x] = (u*u+v*v)/2 + w*w/16
	}
	out = plane.BlurAxes(out, 2, 0, plane.Mirror)
	least := frame.NoiseFloor*frame.NoiseFloor + plane.Quantile(out.Pix, 0.3)/2
	for x := range out.Pix {
		if out.Pix[x] += least; f.Known.Pix != nil && plane.Row(f.Known, (before+after)/2)[x] == 0 {
			out.Pix[x] = unknown
		}
	}
	return out.Pix
}

// centreOf returns the robust weighted mean of values that have given variances.
func centreOf(values, variance []float32) (centre float32) {
	centre = plane.Quantile(values, 0.5)
	for range 4 {
		var sum, total float32
		for i, v := range values {
			w := 1 / (variance[i] + (v-centre)*(v-centre))
			sum, total = sum+w*v, total+w
		}
		centre = sum / total
	}
	return centre
}

// gainOf returns the factor that best matches values to a target with given variances. A regression tells it only as
// far as the two are correlated, which across fine text they are not. Failing that, a dark line is taken for a
// shadow, and a light one for an offset.
func gainOf(values, target, variance []float32) float32 {
	const loosest, least, most = 0.8, 0.3, 4 // squared correlation; gains
	guess := float32(1)
	if own, wanted := centreOf(values, variance), centreOf(target, variance); own > 0 && wanted > own {
		guess = min(most, wanted/own)
	}
	v, t, weights := make([]float64, len(values)), make([]float64, len(values)), make([]float64, len(values))
	for i := range v {
		v[i], t[i], weights[i] = float64(values[i]), float64(target[i]), 1/float64(variance[i])
	}
	offset, slope := stat.LinearRegression(t, v, weights, false)
	fit := float32((stat.RSquared(t, v, weights, offset, slope) - loosest) / (1 - loosest))
	if !(fit > 0 && slope > 0) {
		return guess
	}
	return guess + min(1, 1.2*fit)*(max(least, min(most, float32(1/slope)))-guess)
}

// level multiplies values by a gain, and then moves them to match a target with given variances.
func level(values, target, variance []float32, gain float32) {
	plane.Scale(values, gain)
	offset := centreOf(plane.Minus(row(target), row(values)).Pix, variance)
	for i := range values {
		values[i] += offset
	}
}

// isLost reports whether a levelled row fails to follow its target: it hardly varies, or it often strays too far.
func isLost(values, target, variance []float32) bool {
	const tooFar, often = 9, 0.2
	spread := func(v []float32) float32 { return plane.Quantile(v, 0.95) - plane.Quantile(v, 0.05) }
	count := 0
	for x, v := range values {
		if stray := v - target[x]; stray*stray > tooFar*variance[x] {
			count++
		}
	}
	return spread(values) < spread(target)/4 || float64(count) > often*float64(len(values))
}

// giveWay replaces the rows between two others by their interpolation, and as much of their own detail as is in keeping.
func giveWay(f *frame.Frame, before, after int) {
	const reach = 4 // pixels along the line
	usual := plane.BlurAxes(row(doubtBetween(f, before, after)), reach, 0, plane.Mirror)
	for y := before + 1; y < after; y++ {
		for _, p := range f.Planes {
			target := interpolated(p, y, before, after)
			stray := plane.Minus(row(plane.Row(p, y)), row(target))
			for x, e := range plane.BlurAxes(plane.Product(stray, stray), reach, 0, plane.Mirror).Pix {
				plane.Row(p, y)[x] = target[x] + stray.Pix[x]*min(1, usual.Pix[x]/(2*e+1e-30))
			}
		}
	}
}
