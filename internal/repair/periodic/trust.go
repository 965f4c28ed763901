package periodic

import (
	"chilasso/internal/plane"
	"chilasso/patches"
)

const (
	// A band is dropped where it explains less than the share leastExplained of the ring, and taken whole from wellExplained.
	leastExplained, wellExplained = 0.05, 0.25
	// mostGain is how far a band may be raised, to make up for what averaging has cost it.
	mostGain = 1.1
	// tiny keeps ratios of powers finite.
	tiny = 1e-12
)

// bands lists the blurs that split a pattern, and over how many pixels each band is judged.
var bands = []struct{ blur, judged float64 }{{1.5, 7}, {4.5, 11}, {0, 20}}

// trusted returns, times unit, what deserves trust in two independent predictions a and b. Band by band and place
// by place, it keeps as much as they agree on, provided that this explains the image's own detail nearby.
func trusted(own, a, b []patches.Plane, unit float32) []patches.Plane {
	known := plane.Sum(own[0], -1, own[0]) // zero, or missing
	result := make([]patches.Plane, len(own))
	for c := range own {
		result[c] = patches.NewPlane(known.Width, known.Height)
		for i := range own[c].Pix {
			if plane.Missing(a[c].Pix[i] + b[c].Pix[i]) {
				a[c].Pix[i], b[c].Pix[i] = 0, 0
			}
			if plane.Missing(own[c].Pix[i]) {
				own[c].Pix[i] = (a[c].Pix[i] + b[c].Pix[i]) / 2
			}
		}
	}
	for _, band := range bands {
		common := agreed(plane.Peel(a, band.blur), plane.Peel(b, band.blur), band.judged)
		gain := borneOut(common, plane.Peel(own, band.blur), known, band.judged)
		for c := range result {
			for i, v := range common[c].Pix {
				result[c].Pix[i] += unit * gain.Pix[i] * v
			}
		}
	}
	return result
}

// agreed returns the mean of a and b, scaled by the share of its power that they have in common nearby.
func agreed(a, b []patches.Plane, sigma float64) []patches.Plane {
	sum := make([]patches.Plane, len(a))
	for c := range sum {
		sum[c] = plane.Sum(a[c], 1, b[c])
	}
	power := plane.Blur(plane.Inner(sum, sum), sigma)
	for i, common := range plane.Blur(plane.Inner(a, b), sigma).Pix {
		for c := range sum {
			sum[c].Pix[i] *= 2 * max(common, 0) / (power.Pix[i] + tiny)
		}
	}
	return sum
}

// borneOut returns the gain that the known pixels nearby grant a prediction of own, spanned over the holes.
func borneOut(predicted, own []patches.Plane, known patches.Plane, sigma float64) patches.Plane {
	local := func(x, y []patches.Plane) patches.Plane {
		return plane.BlurKnown(plane.Sum(plane.Inner(x, y), 1, known), 1.3*sigma)
	}
	gain, ownPower, power := local(own, predicted), local(own, own), local(predicted, predicted)
	for i, cross := range gain.Pix {
		slope := min(max(cross, 0)/(power.Pix[i]+tiny), mostGain)
		explained := slope * (2*cross - slope*power.Pix[i]) / (ownPower.Pix[i] + tiny)
		gain.Pix[i] = slope*min(max((explained-leastExplained)/(wellExplained-leastExplained), 0), 1) + known.Pix[i]
	}
	plane.Span(gain)
	return gain
}
