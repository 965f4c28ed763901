package ruling

import (
	"math"

	"chilasso/internal/plane"
)

const (
	// widest is the furthest, in traced pixels, that the paper may lie from a line's middle.
	widest = 14
	// leastSureness is the sum of a line's evidence over its standard error; a peak with less is noise.
	leastSureness = 4
	// A line must be seen in leastSeen of its strips. The bodies of text and the edges in a picture come and go.
	leastSeen = 0.7
)

// peak is a line in straightened strips.
type peak struct {
	at, radius, depth float32
	from, to          int // strips
	// share is the part of its curve's way through the plane that it covers.
	share, sureness float32
	// uneven is set if it has gaps.
	uneven bool
}

// trace returns, for each sign, the lines of a plane of densities that follow a flow, or else the nearest axis:
// a few streaks among writing are too little to find a flow by. Thorough is for lifting; Evidence goes without.
func trace(density plane.Plane, f flow, signs []float32, thorough bool) (best [2]family) {
	if !f.steep {
		density = plane.Transposed(density)
	}
	consider := func(s *strips, favour float32) {
		for polarity, sign := range signs {
			if found := s.family(s.peaks(sign, thorough), f.steep); favour*found.score > best[polarity].score {
				best[polarity] = found
			}
		}
	}
	s := straighten(density, &f)
	s.align(stiffReach)
	consider(s, 1)
	s.align(looseReach)
	consider(s, 0.97)
	if thorough && len(best[0].lines)*looseReach > 4*density.Width { // a stiff start slips by a line where a fine grid curls
		s = straighten(density, &f)
		s.align(looseReach)
		consider(s, 1)
	}
	if len(best[0].lines) < fewestFellows {
		consider(straighten(density, &flow{width: f.width, height: f.height}), 1.1)
	}
	return best
}

// profile returns the density across the lines, but for a constant. No strip counts for more than the median one.
func (s *strips) profile(sign float32) []float32 {
	out, weights := make([]float32, s.y.Width), make([]float32, 0, s.y.Height)
	for v := range len(out) - 1 {
		weights = weights[:0]
		for i := v; i < len(s.weight.Pix); i += s.y.Width {
			if w := s.weight.Pix[i]; w > 0 {
				weights = append(weights, w)
			}
		}
		most, rise, total := plane.Quantile(weights, 0.5), float32(0), float32(1e-9)
		for i := v; i < len(s.weight.Pix); i += s.y.Width {
			if w := s.weight.Pix[i]; w > 0 {
				rise, total = rise+s.rise.Pix[i]*min(1, most/w), total+min(w, most)
			}
		}
		out[v+1] = out[v] + sign*rise/total
	}
	return out
}

// peaks returns the lines of one sign.
func (s *strips) peaks(sign float32, thorough bool) (all []peak) {
	p := s.profile(sign)
	var doubtful []peak
	for v := 1; v < len(p)-1; v++ {
		if p[v] <= p[v-1] || p[v] < p[v+1] {
			continue
		}
		if k, ok := shapeAt(p, v); ok && s.follow(&k, sign) && s.printed(&k, sign) {
			all = append(all, k)
		} else if ok {
			doubtful = append(doubtful, k)
		}
	}
	sure := withFellows(all)
	if thorough {
		sure, doubtful = withoutGhosts(sure), append(doubtful, all...)
	}
	all = withGapsFilled(sure, doubtful)
	var radii []float32
	for _, k := range all {
		radii = append(radii, k.radius)
	}
	usual := plane.Quantile(radii, 0.5)
	for i := range all {
		all[i].radius = max(all[i].radius, usual) // writing beside a line makes its peak look narrow
		for _, j := range []int{i - 1, i + 1} {
			if j >= 0 && j < len(all) {
				all[i].radius = min(all[i].radius, max(1.5, plane.Abs(all[j].at-all[i].at)/2))
			}
		}
	}
	return all
}

// shapeAt measures the peak of a profile at a local maximum: its prominence, and its middle and width at half of that.
func shapeAt(p []float32, v int) (k peak, ok bool) {
	k.depth = float32(math.Inf(1))
	for _, way := range []int{-1, 1} {
		low := p[v]
		for i := v + way; i >= 0 && i < len(p) && way*(i-v) <= widest && p[i] <= p[v]; i += way {
			low = min(low, p[i])
		}
		k.depth = min(k.depth, p[v]-low)
	}
	if !(k.depth > 1e-4) {
		return k, false
	}
	var edges [2]float32
	for side, way := range []int{-1, 1} {
		i, half := v, p[v]-k.depth/2
		for p[i+way] > half {
			i += way
		}
		edges[side] = float32(i) + float32(way)*(p[i]-half)/(p[i]-p[i+way])
	}
	k.at, k.radius = (edges[0]+edges[1])/2, 0.8*(edges[1]-edges[0])+1.8
	return k, true
}

// depthIn returns how far a peak stands above the paper on its two sides in one strip, and the precision of that.
func (s *strips) depthIn(strip int, k *peak, sign float32) (depth, precision float32) {
	reach := k.radius - 1.5
	rise, weight := plane.Row(s.rise, strip), plane.Row(s.weight, strip)
	var sides [2]float32
	var variance, count float32
	for v := int(k.at - reach); float32(v) < k.at+reach; v++ {
		if v < 0 || v >= len(rise) || weight[v] < 1e-3 {
			return 0, 0
		}
		step, before := sign*rise[v]/weight[v], max(0, min(1, k.at-float32(v)))
		sides[0], sides[1] = sides[0]+before*step, sides[1]-(1-before)*step
		variance, count = variance+1/weight[v], count+1
	}
	// An edge rises on one side only.
	return (3*min(sides[0], sides[1]) + max(sides[0], sides[1])) / 4, count / variance / max(1, reach/2)
}

// follow finds where a peak's line begins and ends, and reports whether it is steadily there in between.
func (s *strips) follow(k *peak, sign float32) bool {
	n := s.y.Height
	depths, precisions, way := make([]float32, n), make([]float32, n), 0
	var seen []float32
	for i := range n {
		if depths[i], precisions[i] = s.depthIn(i, k, sign); precisions[i] > 0 {
			way, seen = way+1, append(seen, depths[i])
		}
	}
	usual := max(k.depth/2, plane.Quantile(seen, 0.7))
	// The ends are cut where the log likelihood ratio of a line to none sums to its least.
	// Where nothing can be seen, as on the table beyond a page, it sinks slowly.
	ratios := make([]float32, n)
	for i := range ratios {
		ratios[i] = max(-2, min(2, precisions[i]*usual*(depths[i]-usual/4)))
	}
	toll := max(0, plane.Quantile(ratios, 0.5)) / 4
	for i, d := range depths {
		if d < usual/2 && precisions[i] > 0 {
			ratios[i] -= toll
		}
	}
	cut := func(first, step int) int {
		var sum, least float32 = 0, -2
		at := first
		for i := first; i >= 0 && i < n; i += step {
			if sum += ratios[i]; sum < least {
				least, at = sum, i+step
			}
		}
		return at
	}
	k.from, k.to = cut(0, 1), cut(n-1, -1)+1
	if k.from >= k.to {
		return false
	}
	// The profile understates a line that fills only a part of the plane.
	k.depth = max(k.depth, plane.Quantile(depths[k.from:k.to], 0.25))
	usual = max(k.depth/2, min(usual, plane.Quantile(depths[k.from:k.to], 0.55)))
	var sum, count, present, informed float32
	for i := k.from; i < k.to; i++ {
		if precisions[i] > 0 {
			worth := min(1, precisions[i]*usual*usual/4)
			sum, count, informed = sum+max(-3, min(3, depths[i]*plane.Sqrt(precisions[i]))), count+1, informed+worth
			if depths[i] > usual/4 {
				present += worth
			}
		}
	}
	k.share, k.sureness = count/float32(max(way, 1)), sum/plane.Sqrt(max(count, 1))
	return k.share >= leastShare && k.sureness >= min(leastSureness, 2*plane.Sqrt(float32(n))) && present >= leastSeen*informed
}

// family turns peaks into curves.
func (s *strips) family(peaks []peak, steep bool) family {
	f := family{steep: steep}
	var gaps, slopes []float32
	for i, k := range peaks {
		l := line{first: (stripWidth - 1) / 2.0, step: stripWidth, depth: k.depth}
		l.from, l.to = max(0, k.from-1)*stripWidth, min(s.across.Height, (k.to+1)*stripWidth)
		path := plane.Filled(s.y.Height, 1, 0)
		for strip := range path.Pix {
			y := plane.Row(s.y, strip)
			path.Pix[strip] = between(y, k.at)
			l.radius = append(l.radius, max(1.5, min(2*k.radius, (between(y, k.at+k.radius)-between(y, k.at-k.radius))/2)))
		}
		l.centre = withoutJitter(path)
		f.lines, f.score = append(f.lines, l), f.score+k.sureness*k.share
		slopes = append(slopes, (l.centre[k.to-1]-l.centre[k.from])/float32(max(1, k.to-1-k.from)*stripWidth))
		if i > 0 {
			gaps = append(gaps, k.at-peaks[i-1].at)
		}
	}
	lean := math.Atan(float64(plane.Quantile(slopes, 0.5)))
	if f.period, f.angle = float64(plane.Quantile(gaps, 0.5))*math.Cos(lean), -lean*180/math.Pi; steep {
		f.angle = 90 - f.angle
	}
	return f
}

// withoutJitter smooths a path by twicing, which keeps its bends; it is reflected through its ends, which keeps its slope.
func withoutJitter(path plane.Plane) []float32 {
	const sigma, pad = 2, 8
	n := path.Width
	long := plane.Filled(n+2*pad, 1, 0)
	for i := range long.Pix {
		end := max(0, min(n-1, i-pad))
		long.Pix[i] = 2*path.Pix[end] - path.Pix[max(0, min(n-1, 2*end-i+pad))]
	}
	once := plane.BlurAxes(long, sigma, 0, plane.Mirror)
	return plane.Combined(2, once, -1, plane.BlurAxes(once, sigma, 0, plane.Mirror)).Pix[pad : pad+n]
}
