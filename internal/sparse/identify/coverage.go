package identify

import (
	"math"

	"chilasso/internal/plane"
)

// What it takes to call a source absent from some places. Less would split sources whose contrast only varies.
const (
	coverageLead  = 0.03 // evidence in nats a place, beyond chancePrice
	coverageClear = 2.5  // its level where present, in standard errors
	nearlyWhole   = 0.9  // the share above which it counts as present everywhere
	absentLevel   = 0.05 // what it may seem to have where absent, relative to where present
)

// coverage returns the share of places in which a source is present, given an
// estimate of its level in each and that estimate's standard error. It compares
// one cluster of levels with two, of which one lies at zero.
func coverage(levels, errors []float32) float64 {
	const fewestPlaces = 8
	if len(levels) < fewestPlaces {
		return 1
	}
	whole, split := fitPresence(levels, errors, 1), fitPresence(levels, errors, 0.5)
	lead := split.likelihood - whole.likelihood
	if !(lead > chancePrice+coverageLead*float64(len(levels))) || split.level < coverageClear*float64(plane.Median(errors)) {
		return 1
	}
	// Places on a border hold a part of the source, so the share follows from the mean.
	share := max(1/float64(len(levels)), float64(plane.Mean(levels))/split.level)
	if share > nearlyWhole {
		return 1
	}
	return share
}

// presence is a mixture of places with a source and places without.
type presence struct {
	share, level, variance float64 // of the places with it
	likelihood             float64
}

// fitPresence runs expectation maximisation from the given share.
func fitPresence(levels, errors []float32, share float64) presence {
	const rounds, tolerance = 30, 0.05
	level := float64(plane.Mean(levels)) / share
	p := presence{share: share, level: level, variance: level * level / 4, likelihood: math.Inf(-1)}
	density := func(x, variance float64) float64 { return math.Exp(-x*x/variance/2)/math.Sqrt(variance) + 1e-4 }
	for range rounds {
		var count, sum, squares, likelihood float64
		for i, v := range levels {
			x, noise := float64(v), float64(errors[i]*errors[i])
			present := p.share * density(x-p.level, p.variance)
			absent := (1 - p.share) * density(x, noise+absentLevel*absentLevel*p.level*p.level)
			weight := present / (present + absent)
			count, sum, squares = count+weight, sum+weight*x, squares+weight*x*x
			likelihood += math.Log(present + absent)
		}
		if likelihood < p.likelihood+tolerance {
			break
		}
		level = sum / count
		p = presence{count / float64(len(levels)), level, max(squares/count-level*level, 1e-4), likelihood}
	}
	return p
}
