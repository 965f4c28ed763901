package ifd

import (
	"math"

	"chilasso/internal/format/raster"
)

// The tags of the resolution.
const (
	TagXResolution    = 282
	TagYResolution    = 283
	TagResolutionUnit = 296
)

// Resolution returns the density that a directory states, if any.
func (d *Directory) Resolution() raster.Resolution {
	x, y := d.Floats(TagXResolution, 1), d.Floats(TagYResolution, 1)
	if len(x) == 0 || len(y) == 0 {
		return raster.Resolution{}
	}
	r := raster.Resolution{X: x[0], Y: y[0], Unit: raster.Unit(d.Int(TagResolutionUnit, int(raster.Inch)))}
	if !HoldsResolution(r) || r == (raster.Resolution{X: 1, Y: 1, Unit: raster.NoUnit}) {
		return raster.Resolution{}
	}
	return r
}

// HoldsResolution reports whether r is known and within the range of rationals.
func HoldsResolution(r raster.Resolution) bool {
	return r.Unit >= raster.NoUnit && r.Unit <= raster.Centimetre && min(r.X, r.Y) >= 1.0/math.MaxUint32 && max(r.X, r.Y) <= math.MaxUint32
}

// ResolutionTags returns the fields for a resolution that they can hold.
func ResolutionTags(r raster.Resolution) []raster.Tag {
	return []raster.Tag{
		NewTag(TagXResolution, Rational, fraction(r.X)...),
		NewTag(TagYResolution, Rational, fraction(r.Y)...),
		NewTag(TagResolutionUnit, Short, uint64(r.Unit)),
	}
}

// fraction returns a numerator and denominator of 32 bits for 0 < v < 2^32. Expanding v as
// a continued fraction finds the very pair that it came from, if that was in lowest terms.
func fraction(v float64) []uint64 {
	previous, best := [2]float64{1, 0}, [2]float64{math.Floor(v), 1}
	for rest := v; best[0]/best[1] != v; {
		rest = 1 / (rest - math.Floor(rest))
		next := [2]float64{math.Floor(rest)*best[0] + previous[0], math.Floor(rest)*best[1] + previous[1]}
		if !(max(next[0], next[1]) <= math.MaxUint32) {
			break
		}
		previous, best = best, next
	}
	return []uint64{uint64(best[0]), uint64(best[1])}
}
