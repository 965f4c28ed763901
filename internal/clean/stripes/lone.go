package stripes

import (
	"cmp"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

const (
	// loneGap is the distance from a lone line's middle to the picture beside it, at each of loneScales.
	loneGap = 3
	// loneContrast is how many times further a lone line stands out than the columns around it differ. Where one
	// is plain, fellowContrast will do for the others.
	loneContrast, fellowContrast = 5, 3.4
	// mostLone is the number beyond which they are the picture's own.
	mostLone = 40
)

// loneScales are the factors by which a scan is narrowed to look for lone lines.
var loneScales = []int{1, 3, 8}

// line is a run of neighbouring columns, or rows.
type line struct{ first, width int }

// loneColumns returns the runs of columns that step out of the picture, and back, for most of the way from top to bottom.
func loneColumns(y plane.Plane) (lone []line) {
	if y.Height < 3*judgedStretches {
		return nil
	}
	for _, scale := range loneScales {
		narrow := narrowed(y, scale)
		contrast, least := loneContrasts(narrow), float32(loneContrast)
		if scale == 1 && slices.Max(contrast) > 1.5*loneContrast {
			least = fellowContrast
		}
		for x, c := range contrast {
			if c < least || c < slices.Max(contrast[x-2:x+3]) || madeOfLetters(narrow, x, scale > 1) {
				continue
			}
			// A broad line with nothing beside it is the sample itself, standing on the axis of a sinogram.
			if scale > 1 && crossedShare(narrow, x, loneGap+1) < 0.6 {
				continue
			}
			if l := extent(y, x*scale+scale/2, (loneGap+1)*scale); l.width > 0 && !explains(lone, l) {
				lone = append(slices.DeleteFunc(lone, l.touches), l)
			}
		}
	}
	slices.SortFunc(lone, func(a, b line) int { return cmp.Compare(a.first, b.first) })
	return lone
}

func (l line) touches(o line) bool { return l.first <= o.first+o.width && o.first <= l.first+l.width }

// explains reports whether a line is one that has been found already, at a finer scale.
func explains(found []line, l line) bool {
	return slices.ContainsFunc(found, func(o line) bool { return l.touches(o) && l.width <= o.width+1 })
}

// loneContrasts returns how far each column stands out from both sides, over the usual difference around it.
func loneContrasts(y plane.Plane) []float32 {
	const border, around = loneGap + 2, 24 // a frame is the picture's own
	median, _ := standing(y, loneGap, true)
	usual, out := make([]float32, max(0, y.Width-2*loneGap)), make([]float32, y.Width)
	var bends []float32
	for x := range usual {
		bends = bends[:0]
		for i := x; i < len(y.Pix); i += 5 * y.Width {
			bends = append(bends, y.Pix[i+loneGap]-(y.Pix[i]+y.Pix[i+2*loneGap])/2)
		}
		usual[x] = 1.3 * plane.Quantile(sizes(bends), 0.3) // low enough to fall between lines of text
	}
	for x := border; x < y.Width-border; x++ {
		var depths [judgedStretches]float32
		for k := range depths {
			depths[k] = plane.Row(median, k)[x]
		}
		if slices.Sort(depths[:]); depths[4] > loneContrast*frame.NoiseFloor && depths[4] > edgeAt(y, x)/2 {
			// A line of half the length must be plainer.
			out[x] = max((depths[1]+depths[2])/2, depths[4]/2.5) / (plane.Quantile(sizes(usual[max(0, x-around):min(len(usual), x+around)]), 0.4) + frame.NoiseFloor)
		}
	}
	return out
}

// edgeAt returns the steady difference between the two sides of a column. What rides on an edge is the picture's own fringe.
func edgeAt(y plane.Plane, x int) float32 {
	var steps []float32
	for i := x; i < len(y.Pix); i += y.Width {
		if step := y.Pix[i+loneGap] - y.Pix[i-loneGap]; !plane.Missing(step) {
			steps = append(steps, step)
		}
	}
	return plane.Abs(plane.Quantile(steps, 0.5))
}

// madeOfLetters reports whether a column comes and goes as a line of text does. A thin one must have letters beside
// it too, or it is only a noisy pixel's.
func madeOfLetters(y plane.Plane, x int, broad bool) bool {
	const lag = 5
	var own, left, right []float32
	for i := range y.Height {
		r := plane.Row(y, i)
		own, left, right = append(own, r[x]-(r[x-loneGap]+r[x+loneGap])/2), append(left, r[x-loneGap]), append(right, r[x+loneGap])
	}
	change := func(v []float32) []float32 { return sizes(plane.Difference(row(v), lag, 0).Pix) }
	depth, sides := plane.Quantile(sizes(own), 0.5), max(plane.Mean(change(left)), plane.Mean(change(right)))
	var plain []float32 // what is left of the line where its sides are alike
	for i, v := range own {
		if plane.Abs(left[i]-right[i]) < depth/2 {
			plain = append(plain, plane.Abs(v))
		}
	}
	return (broad || sides > depth/4) && plane.Quantile(plain, 0.1) < depth/4 && plane.Quantile(change(own), 0.6) > depth/3
}

// extent returns the columns around one that stray from the straight line between those a reach to either side.
func extent(y plane.Plane, middle, reach int) line {
	lo, hi := max(0, middle-reach), min(y.Width-1, middle+reach)
	stray, values := make([]float32, hi-lo+1), make([]float32, y.Height)
	for x := range stray {
		for i := range values {
			r := plane.Row(y, i)
			values[i] = r[lo+x] - r[lo] - (r[hi]-r[lo])*float32(x)/float32(hi-lo)
		}
		stray[x] = plane.Quantile(sizes(values), 0.4)
	}
	top := slices.Index(stray, slices.Max(stray))
	level := 1.5*min(stray[1], stray[len(stray)-2]) + 0.01*stray[top]
	first, last := top, top
	for first > 1 && stray[first-1] > level {
		first--
	}
	for last < len(stray)-2 && stray[last+1] > level {
		last++
	}
	if top == 0 {
		return line{}
	}
	return line{lo + first, last - first + 1}
}
