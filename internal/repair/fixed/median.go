package fixed

import (
	"slices"

	"chilasso/internal/plane"
)

// medianReach is how many pixels a local median looks each way.
const medianReach = 8

// localMedian is nearly the median around each pixel: that of the rows' medians, at half the size.
func localMedian(p plane.Plane) plane.Plane {
	half := plane.Transposed(rowMedians(plane.Transposed(rowMedians(plane.Halved(p)))))
	return plane.Doubled(half, p.Width, p.Height)
}

func rowMedians(p plane.Plane) plane.Plane {
	const reach = medianReach / 2
	out := plane.Like(p)
	var near [2*reach + 1]float32
	for y := range p.Height {
		row := plane.Row(p, y)
		for x := range row {
			plane.Row(out, y)[x] = median(near[:copy(near[:], row[max(x-reach, 0):min(x+reach+1, len(row))])])
		}
	}
	return out
}

// median sorts the values, of which there must be some.
func median(values []float32) float32 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// knownQuantile is plane.Quantile of the values that are not missing.
func knownQuantile(values []float32, share float64) float32 {
	if plane.HasHoles(values) {
		values = slices.DeleteFunc(slices.Clone(values), plane.Missing)
	}
	return plane.Quantile(values, share)
}

// sizes returns the absolute values of p.
func sizes(p plane.Plane) plane.Plane {
	out := plane.Like(p)
	for i, v := range p.Pix {
		out.Pix[i] = plane.Abs(v)
	}
	return out
}
