package temporal

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"chilasso/internal/plane"
)

const (
	// related is the share of a frame's structure that another must explain to be believed where a hole's surroundings are blank.
	related = 0.5
	// The guides count for nothing if they explain less than the first share of the surroundings' detail, and fully from the second.
	leastExplained, wellExplained = 0.1, 0.4
	ridge                         = 0.02 // of each estimate's error variance, so that like guides share their weight
	leastPixels                   = 24   // known to both, for a guide to be judged
)

// estimate is one guess at a site's pixels.
type estimate struct {
	values plane.Plane // missing where it has none
	errors plane.Plane // what it would get wrong in the known surroundings
	// unseen is a further error variance, for what its guide shows in the hole and not around it.
	unseen float64
	blind  bool // it does not follow such things
}

// regression fills one channel of a site from its guides. Each guide, scaled, gives an estimate, with a
// membrane for the difference in level; a membrane alone is the first. They are averaged by their errors' covariance.
type regression struct {
	*site
	known, weight plane.Plane
	sigma         float64 // of the detail that a membrane would miss in these holes
	estimates     []estimate
	hidden        float64 // the variance of what all related guides show in the hole and not around it; infinite if there are none
}

func (s *site) newRegression(known plane.Plane) *regression {
	r := &regression{site: s, known: known, weight: s.nearness(), sigma: 0.5 + 1.2*s.depth, hidden: math.Inf(1)}
	membrane := plane.Clone(known)
	plane.Span(membrane)
	r.estimates = []estimate{{values: membrane, errors: detail(known, r.sigma), blind: true}}
	return r
}

// add makes an estimate from a guide. frame has the moments of the whole frames.
func (r *regression) add(guide plane.Plane, frame moments) {
	x, y := detail(where(guide, r.known), r.sigma), detail(where(r.known, guide), r.sigma)
	around := momentsOf(x, y, r.weight)
	if shared, _, _ := plane.Stats(x); shared < leastPixels || around.weight == 0 {
		return
	}
	var inside moments
	all := detail(guide, r.sigma)
	for _, i := range r.pixels {
		inside.add(all.Pix[i], 0, 1)
	}
	xx, xy := around.xx/around.weight, around.xy/around.weight
	excess := max(0, inside.xx/max(inside.weight, 1)-2*xx)
	e := estimate{blind: frame.explained() < related}
	gain := 0.0
	if !e.blind { // the whole frames stand in for the evidence that the surroundings lack
		xx, xy = xx+excess, xy+excess*frame.xy/frame.xx
	}
	if xx > 0 {
		gain = xy / xx
	}
	if e.unseen = gain * gain * excess; !e.blind {
		e.unseen = excess * (frame.yy - 2*gain*frame.xy + gain*gain*frame.xx) / frame.xx
		r.hidden = min(r.hidden, excess*frame.yy/frame.xx)
	}
	level := plane.Sum(r.known, float32(-gain), guide)
	plane.Span(level)
	e.values, e.errors = plane.Sum(level, float32(gain), guide), plane.Sum(y, float32(-gain), x)
	r.estimates = append(r.estimates, e)
}

// improve moves a fill toward the estimates as far as they deserve, and returns how many pixels moved most of the way.
func (r *regression) improve(fill plane.Plane) (moved int) {
	var groups [1 << (mostGuides + 1)][]int // the pixels, by the set of estimates that they have
	for _, i := range r.pixels {
		set := 0
		for k, e := range r.estimates {
			if !plane.Missing(e.values.Pix[i]) {
				set |= 1 << k
			}
		}
		groups[set] = append(groups[set], i)
	}
	for set, pixels := range groups {
		var chosen []estimate
		for k := 0; pixels != nil && k < len(r.estimates); k++ {
			if set>>k&1 == 1 {
				chosen = append(chosen, r.estimates[k])
			}
		}
		for len(chosen) > 1 {
			if a, ok := r.average(chosen); ok {
				moved += r.blend(fill, pixels, chosen, a)
				break
			}
			chosen = chosen[:len(chosen)-1]
		}
	}
	return moved
}

// average is the best mean of some estimates.
type average struct {
	weights            []float64
	variance, membrane float64 // of its error, and of a membrane's
}

// average weighs estimates by generalized least squares. ok is false if they have too few known pixels in common.
func (r *regression) average(estimates []estimate) (a average, ok bool) {
	n := len(estimates)
	covariance, errors := mat.NewSymDense(n, nil), make([]float64, n)
	sums := covariance.RawSymmetric().Data
	var total, squares float64
	for i, w := range r.weight.Pix {
		sum := 0.0
		for k, e := range estimates {
			errors[k] = float64(e.errors.Pix[i])
			sum += errors[k]
		}
		if math.IsNaN(sum) {
			continue
		}
		total, squares = total+float64(w), squares+float64(w*w)
		for j := range n {
			for k := j; k < n; k++ {
				sums[j*n+k] += float64(w) * errors[j] * errors[k]
			}
		}
	}
	if !(total*total > float64(leastPixels*(n-1))*squares) {
		return a, false
	}
	covariance.ScaleSym(1/total, covariance)
	for j, e := range estimates {
		for k := j; k < n && e.blind && !math.IsInf(r.hidden, 1); k++ {
			if estimates[k].blind {
				sums[j*n+k] += r.hidden
			}
		}
	}
	a.membrane = sums[0]
	ones := mat.NewVecDense(n, nil)
	for k, e := range estimates {
		sums[k*n+k] = (sums[k*n+k]+e.unseen)*(1+ridge) + 1e-9*a.membrane
		ones.SetVec(k, 1)
	}
	var factor mat.Cholesky
	var weights mat.VecDense
	if !factor.Factorize(covariance) || factor.SolveVecTo(&weights, ones) != nil {
		return a, false
	}
	a.variance = 1 / mat.Sum(&weights)
	weights.ScaleVec(a.variance, &weights)
	independent := total * total / squares / (1 + r.sigma*r.sigma)
	a.weights, a.variance = weights.RawVector().Data, a.variance*(1+2*float64(n-1)/independent) // fitting flatters it
	return a, true
}

// blend moves some pixels of a fill toward an average. Their distance, with the average's own error, tells the fill's
// error, as in James-Stein shrinkage. So a fill that is already better than the guides stays.
func (r *regression) blend(fill plane.Plane, pixels []int, estimates []estimate, a average) (moved int) {
	steps, distance := make([]float64, len(pixels)), 0.0
	for j, i := range pixels {
		for k, e := range estimates {
			steps[j] += a.weights[k] * float64(e.values.Pix[i]-fill.Pix[i])
		}
		distance += steps[j] * steps[j] / float64(len(pixels))
	}
	// A fill beats a membrane by most in a narrow hole, where it carries edges across.
	const narrow, wide = 0.3, 0.9
	own := max(distance-a.variance, a.membrane*(narrow+(wide-narrow)*ramp(r.depth, 1, 6)))
	share := ramp(own-a.variance, -distance, distance) * ramp(1-a.variance/a.membrane, leastExplained, wellExplained)
	if !(share > 0) {
		return 0
	}
	for j, i := range pixels {
		fill.Pix[i] += float32(share * steps[j])
	}
	if share < 0.5 {
		return 0
	}
	return len(pixels)
}
