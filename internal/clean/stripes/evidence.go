package stripes

import (
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

// The measures of one axis. A line is a column, or a row.
const (
	fineStrength = iota
	farLikeness
	nearLikeness
	steadyShare
	stripedShare
	broadLikeness
	loneStrength
	loneCount
	loneEnds
	loneCrossed
	unevenRoughness
	anisotropy
	axisMeasures
)

// EvidenceNames says what each entry of Evidence measures. The main axis is the more striped of rows and columns.
var EvidenceNames = func() (names []string) {
	for _, axis := range []string{"main axis: ", "other axis: "} {
		for _, name := range [axisMeasures]string{
			"strength of fine stripes", "likeness of stripes far apart", "likeness of stripes close by",
			"share of lines steady from end to end", "share of the area striped", "likeness of broad stripes far apart",
			"contrast of the plainest lone line", "number of lone lines", "how fully that line reaches both edges",
			"how often the picture crosses that line", "lines busy and blank by turns", "rougher across than along",
		} {
			names = append(names, axis+name)
		}
	}
	return names
}()

// Lines are judged in so many stretches, by so many pixels in each.
const judgedStretches, judgedRows = 8, 20

// Evidence returns measures of an area of a scan that tell stripes and lone lines from a picture's own lines. Each lies
// within -3 to 3, and none depends on the scan's scale of values. They are zero if the area is too small to tell.
func Evidence(scan *imgio.Image, area image.Rectangle, unit float64) []float32 {
	area = area.Intersect(plane.Bounds(scan))
	if min(area.Dx(), area.Dy()) < judgedStretches {
		return make([]float32, len(EvidenceNames))
	}
	a, b := axisEvidence(scan, area, false, unit), axisEvidence(scan, area, true, unit)
	claim := func(e [axisMeasures]float32) float32 {
		return max(e[steadyShare], e[stripedShare], e[loneStrength]/2) + e[nearLikeness]/4 + e[anisotropy]/4
	}
	if claim(b) > claim(a) {
		a, b = b, a
	}
	all := slices.Concat(a[:], b[:])
	for i, v := range all {
		if all[i] = max(-3, min(3, v)); plane.Missing(v) {
			all[i] = 0
		}
	}
	return all
}

// sampledRows returns the luma of at most n rows, spread evenly over an area and moved down by an offset.
// If turned is set, columns stand for rows.
func sampledRows(scan *imgio.Image, area image.Rectangle, turned bool, unit float64, n, offset int) plane.Plane {
	length, count, next, along := area.Dx(), area.Dy(), scan.Width, 1
	if turned {
		length, count, next, along = count, length, along, next
	}
	out, scale := plane.Filled(length, min(count, n), 0), float32(1/unit)/float32(scan.Channels)
	for c := range scan.Channels {
		for y := range out.Height {
			row := plane.Mirror((2*y+1)*count/(2*out.Height)+offset, count)
			from, to := scan.Plane(c)[area.Min.Y*scan.Width+area.Min.X+row*next:], plane.Row(out, y)
			for x := range to {
				to[x] += from[x*along] * scale
			}
		}
	}
	return out
}

// standing returns, for each stretch and column, the median of how far the column stands out from those a gap to
// either side, and the quartile range of that. With both set, it is the size of what stands out from both, so edges do not count.
func standing(y plane.Plane, gap int, both bool) (median, spread plane.Plane) {
	median, spread = plane.Filled(y.Width, judgedStretches, 0), plane.Filled(y.Width, judgedStretches, 0)
	values := make([]float32, 0, judgedRows+1)
	for k := range judgedStretches {
		for x := gap; x < y.Width-gap; x++ {
			values = values[:0]
			for i := k*y.Height/judgedStretches*y.Width + x; i < (k+1)*y.Height/judgedStretches*y.Width; i += y.Width {
				left, right := y.Pix[i]-y.Pix[i-gap], y.Pix[i]-y.Pix[i+gap]
				v := (left + right) / 2
				if 0*v != 0 {
					continue
				}
				if both {
					v = max(0, min(left, right), min(-left, -right))
				}
				at := len(values)
				for values = append(values, v); at > 0 && values[at-1] > v; at-- {
					values[at] = values[at-1]
				}
				values[at] = v
			}
			if n := len(values); n > 0 {
				median.Pix[k*y.Width+x], spread.Pix[k*y.Width+x] = (values[n/2]+values[(n-1)/2])/2, values[3*n/4]-values[n/4]
			}
		}
	}
	return median, spread
}

// likeness is the correlation between stretches that lie so many apart, with large values cut down.
func likeness(median plane.Plane, apart int) float32 {
	limit := 2*plane.Quantile(sizes(median.Pix), 0.6) + frame.NoiseFloor/4
	var shared, own float32
	for i, v := range median.Pix[apart*median.Width:] {
		a, b := max(-limit, min(limit, v)), max(-limit, min(limit, median.Pix[i]))
		shared, own = shared+a*b, own+(a*a+b*b)/2
	}
	return shared / (own + 1e-20)
}

// sizes returns the absolute values of those that are not missing.
func sizes(values []float32) []float32 {
	out := make([]float32, 0, len(values))
	for _, v := range values {
		if 0*v == 0 {
			out = append(out, plane.Abs(v))
		}
	}
	return out
}

// narrowed returns the means of runs of columns.
func narrowed(y plane.Plane, factor int) plane.Plane {
	out := plane.Pooled(plane.Resized(y, max(1, y.Width/factor)*factor, y.Height), factor, 1)
	plane.Scale(out.Pix, 1/float32(factor))
	return out
}

func logOf(v float32) float32 { return float32(math.Log(float64(v))) }

func axisEvidence(scan *imgio.Image, area image.Rectangle, turned bool, unit float64) (e [axisMeasures]float32) {
	const floor, block = frame.NoiseFloor / 2, 32
	y := sampledRows(scan, area, turned, unit, judgedStretches*judgedRows, 0)
	along := plane.Minus(sampledRows(scan, area, turned, unit, judgedStretches*judgedRows, 1), y)
	fine, spread := standing(y, 1, false)
	broad, _ := standing(narrowed(y, 4), 1, false)
	e[farLikeness], e[nearLikeness], e[broadLikeness] = 3*likeness(fine, judgedStretches/2), 3*likeness(fine, 1), 3*likeness(broad, judgedStretches/2)

	whole, rough := make([]float32, y.Width), make([]float32, y.Width)
	for x := range whole {
		signs := 0
		for k := range judgedStretches {
			v := plane.Row(fine, k)[x]
			if whole[x] += v / judgedStretches; v > 0 {
				signs++
			} else if v < 0 {
				signs--
			}
		}
		if max(signs, -signs) >= judgedStretches-2 {
			e[steadyShare] += 3 / float32(y.Width)
		}
	}
	e[fineStrength] = 1 + logOf((plane.Quantile(sizes(whole), 0.5)+floor/8)/(plane.Quantile(spread.Pix, 0.5)+floor))

	var blocks float32
	for i := 0; i < len(fine.Pix); i += block {
		end := min(i+block, len(fine.Pix))
		if size, noise := plane.Quantile(sizes(fine.Pix[i:end]), 0.5), plane.Mean(spread.Pix[i:end]); size+noise > floor {
			blocks, e[stripedShare] = blocks+1, e[stripedShare]+3*max(0, min(1, 4*size/(noise+floor)-0.7))
		}
	}
	e[stripedShare] /= max(1, blocks)

	for i, v := range along.Pix {
		if 0*v == 0 {
			rough[i%y.Width] += plane.Abs(v) / float32(y.Height)
		}
	}
	e[unevenRoughness] = logOf((plane.Quantile(rough, 0.85)+floor)/(plane.Quantile(rough, 0.15)+floor)) - 1
	e[anisotropy] = 2 * logOf((plane.Quantile(sizes(plane.Difference(y, 1, 0).Pix), 0.6)+floor)/(plane.Quantile(sizes(along.Pix), 0.6)+floor))
	loneEvidence(y, &e)
	return e
}

// loneEvidence measures the columns that stand out from both sides in nearly every stretch.
func loneEvidence(y plane.Plane, e *[axisMeasures]float32) {
	const gap, border, plain = 3, 4, 2 // a frame is the picture's own; the contrast from which a line counts
	var best, count float32
	for _, y := range []plane.Plane{y, narrowed(y, 4)} {
		median, spread := standing(y, gap, true)
		usual, last, found := plane.Quantile(spread.Pix, 0.5)+frame.NoiseFloor, -y.Width, float32(0)
		for x := border; x < y.Width-border; x++ {
			var depths [judgedStretches]float32
			for k := range depths {
				depths[k] = plane.Row(median, k)[x]
			}
			ends := min(depths[0], depths[judgedStretches-1])
			slices.Sort(depths[:])
			contrast := (depths[1] + depths[2]) / 2 / usual
			if contrast > plain {
				if x-last > gap {
					found++
				}
				last = x
			}
			if contrast > best {
				best, e[loneEnds], e[loneCrossed] = contrast, 3*max(0, min(1, ends/depths[judgedStretches/2]))-1.5, crossedShare(y, x, gap)
			}
		}
		count = max(count, found)
	}
	e[loneStrength], e[loneCount] = logOf(best+0.3)*0.7, logOf(1+count)*0.7
}

// crossedShare tells how far the picture is alike on the two sides of a column. A frame or a table's rule parts it.
func crossedShare(y plane.Plane, x, gap int) float32 {
	var left, right []float32
	for row := range y.Height {
		if a, b := plane.Row(y, row)[x-gap], plane.Row(y, row)[x+gap]; 0*a*b == 0 {
			left, right = append(left, a), append(right, b)
		}
	}
	plane.Centre(left)
	plane.Centre(right)
	var shared, own float32
	for i, a := range left {
		shared, own = shared+a*right[i], own+(a*a+right[i]*right[i])/2+25*frame.NoiseFloor*frame.NoiseFloor
	}
	return 3 * shared / (own + 1e-20)
}
