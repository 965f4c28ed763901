package ruling

import (
	"cmp"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// A line that crosses wholeShare of the plane needs no fellows. Shorter ones, down to leastShare, need so many.
const wholeShare, leastShare, fewestFellows = 0.8, 0.3, 5

// printed reports whether a peak looks like ink on paper, pixel by pixel. It may instead be the foot of a line of
// type, which has gaps and letters beside it, or the edge of the page, whose two sides differ. It also notes how
// much of the line is as dark as is usual for it.
func (s *strips) printed(k *peak, sign float32) bool {
	var own, gaps, paper []float32
	var busy float32
	for x := k.from * stripWidth; x < min(s.across.Height, k.to*stripWidth); x++ {
		place := (float32(x)+0.5)/stripWidth - 0.5
		y, r := plane.Bilinear(s.y, k.at, place), plane.Row(s.across, x)
		a, b, middle := sign*between(r, y-k.radius), sign*between(r, y+k.radius), sign*between(r, y)
		if y < 0 || y > float32(len(r)-1) || plane.Missing(a+b+middle) {
			continue
		}
		own, gaps, paper = append(own, middle), append(gaps, a-b), append(paper, min(a, b))
		if max(plane.Abs(a-b), plane.Abs(between(r, y-k.radius/3)-between(r, y+k.radius/3))/1.5) > k.depth/2 {
			busy++
		}
	}
	if len(own) < shortestBand {
		return false
	}
	noise := 2.5 * plane.Quantile(changes(paper), 0.2)
	kernel.Axpy(own, -1, lightLevel(paper, k.radius))
	low, usual := plane.Quantile(own, 0.07), plane.Quantile(own, 0.5)
	k.uneven = low < 0.45*usual-noise
	// Between letters, and in the gaps of a dashed line, a line runs smoothly.
	roughness := (plane.Quantile(changes(own), 0.3) - noise) / k.depth
	lettered := low < 0.33*k.depth-noise && (roughness > 0.12 || busy > 0.22*float32(len(own)))
	edge := max(plane.Quantile(gaps, 0.3), -plane.Quantile(gaps, 0.7)) > 0.6*k.depth+noise
	return !lettered && !edge
}

// changes returns the sizes of the steps between values that lie a little apart.
func changes(values []float32) (out []float32) {
	for x := 2; x < len(values); x += 3 {
		out = append(out, plane.Abs(values[x]-values[x-2]))
	}
	return out
}

// withFellows drops the lines that differ from the rest of their family. A stroke of a drawing is long and straight
// too, but stops short; the baseline of a chart recorder's trace is heavy and uneven.
func withFellows(all []peak) []peak {
	var masses []float32
	for _, k := range all {
		masses = append(masses, k.depth*k.radius)
	}
	heavy := 2 * plane.Quantile(masses, 0.5)
	return slices.DeleteFunc(slices.Clone(all), func(k peak) bool {
		fellows := 0
		for _, o := range all {
			shared := min(k.to, o.to) - max(k.from, o.from)
			if 10*shared >= 7*max(k.to-k.from, o.to-o.from) && o.depth < 2*k.depth && k.depth < 2*o.depth && k.radius < 1.8*o.radius {
				fellows++
			}
		}
		return k.share < wholeShare && fellows < fewestFellows || k.uneven && fellows < 3 || k.uneven && k.depth*k.radius > heavy && 8*fellows < len(all)+8
	})
}

// withoutGhosts drops the peaks that are far fainter than most: the echoes that sharpening leaves beside a line.
func withoutGhosts(all []peak) []peak {
	var depths []float32
	for _, k := range all {
		depths = append(depths, k.depth)
	}
	least := plane.Quantile(depths, 0.5) / 12
	return slices.DeleteFunc(all, func(k peak) bool { return k.depth < least })
}

// withGapsFilled adds, from the peaks that were turned down, those that stand where even spacing calls for a line.
// Writing that runs beside a line can hide all other signs of it.
func withGapsFilled(sure, doubtful []peak) []peak {
	const mostMissing, tolerance = 3, 0.12
	if len(sure) < fewestFellows {
		return sure
	}
	var gaps []float32
	for i := range len(sure) - 1 {
		gaps = append(gaps, sure[i+1].at-sure[i].at)
	}
	all := slices.Clone(sure)
	for i, gap := range gaps {
		period := plane.Quantile(gaps[max(0, i-4):min(len(gaps), i+5)], 0.5)
		n, before, after := int(gap/period+0.5), sure[i], sure[i+1]
		for j := 1; j < n && n <= mostMissing+1; j++ {
			at := before.at + gap*float32(j)/float32(n)
			best := -1
			for d, k := range doubtful {
				if plane.Abs(k.at-at) < 1+tolerance*min(period, 3*k.radius) && 4*k.depth > min(before.depth, after.depth) && (best < 0 || k.depth > doubtful[best].depth) {
					best = d
				}
			}
			if best >= 0 {
				k := doubtful[best]
				k.from, k.to, k.share = min(before.from, after.from), max(before.to, after.to), 0
				k.radius = min(k.radius, 1.3*max(before.radius, after.radius))
				all = append(all, k)
			}
		}
	}
	slices.SortFunc(all, func(a, b peak) int { return cmp.Compare(a.at, b.at) })
	return all
}
