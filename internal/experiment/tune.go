package experiment

import (
	"context"
	"math"

	"chilasso/hilasso"
)

const (
	// The grid of each weight is the powers of two between these exponents.
	lowestPower, highestPower = -11, 5
	// leastGain is the share by which a neighbour must be better to be moved to. Less chases noise down flat valleys.
	leastGain = 0.003

	tuningNote = "Each weight was chosen on validation data from the powers of two between 2^-11 and 2^5, " +
		"by moving to the best neighbour on that grid until none was 0.3% better."
)

// weights are those of a model. That of a collaborative model's groups is for
// one signal, and grows with the square root of their number.
type weights struct{ lambda1, lambda2 float64 }

func (w weights) values() values {
	return values{measureLambda1.key: w.lambda1, measureLambda2.key: w.lambda2}
}

// gridPoint is the exponents of the two weights.
type gridPoint [2]int

// tune returns the weights of a method with the lowest loss, which must not be
// negative and is measured on validation data. It warns if they lie on the grid's edge.
func (o *outcome) tune(what string, method hilasso.Method, start gridPoint, loss func(weights) (float64, error)) (weights, error) {
	used := [2]bool{method.UsesLambda1(), method.UsesLambda2()}
	at := func(p gridPoint) (w weights) {
		for axis, weight := range []*float64{&w.lambda1, &w.lambda2} {
			if used[axis] {
				*weight = math.Ldexp(1, p[axis])
			}
		}
		return w
	}
	best, least := start, math.Inf(1)
	tried := map[weights]bool{}
	for moved := true; moved; {
		centre, toBeat := best, least*(1-leastGain)
		for _, p := range neighbourhood(centre) {
			if tried[at(p)] {
				continue
			}
			tried[at(p)] = true
			l, err := loss(at(p))
			if err != nil {
				return weights{}, err
			}
			if l < toBeat {
				best, least, toBeat = p, l, l
				if p == centre {
					toBeat *= 1 - leastGain
				}
			}
		}
		moved = best != centre
	}
	for axis, name := range []string{measureLambda1.key, measureLambda2.key} {
		if used[axis] && (best[axis] == lowestPower || best[axis] == highestPower) {
			o.warnf("%s: the best %s, 2^%d, lies on the edge of the grid, so a better one may lie beyond", what, name, best[axis])
		}
	}
	return at(best), nil
}

// tuned are a model's weights for separating and for finding the active groups.
// The second takes heavier ones, which shrink the layers too much for the first.
type tuned struct{ forError, forHamming weights }

var (
	measureHamming        = measure{key: "hamming", meaning: "Hamming distance of a signal's active groups", decimals: 2}
	measureHammingLambda1 = measure{key: "hamming_lambda1", meaning: "lambda1 for the Hamming distance"}
	measureHammingLambda2 = measure{key: "hamming_lambda2", meaning: "lambda2 for the Hamming distance"}
)

func (t tuned) values() values {
	v := t.forError.values()
	v[measureHammingLambda1.key], v[measureHammingLambda2.key] = t.forHamming.lambda1, t.forHamming.lambda2
	return v
}

// tuneBoth searches for the least error, and from there for the least Hamming distance.
func (o *outcome) tuneBoth(method hilasso.Method, start gridPoint, validate func(weights) (squared, distance float64, err error)) (t tuned, err error) {
	distances := map[weights]float64{}
	t.forError, err = o.tune(o.Job, method, start, func(w weights) (squared float64, err error) {
		squared, distances[w], err = validate(w)
		return squared, err
	})
	if err != nil {
		return t, err
	}
	for axis, weight := range []float64{t.forError.lambda1, t.forError.lambda2} {
		if weight > 0 {
			start[axis] = math.Ilogb(weight)
		}
	}
	t.forHamming, err = o.tune(o.Job+", for the Hamming distance", method, start, func(w weights) (distance float64, err error) {
		distance, known := distances[w]
		if !known {
			_, distance, err = validate(w)
		}
		return distance, err
	})
	return t, err
}

// code returns the codes of signals at both weights.
func (t tuned) code(ctx context.Context, l *library, signals []float32, method hilasso.Method) (forError, forHamming *codes, err error) {
	if forError, err = l.code(ctx, signals, method, t.forError); err != nil || t.forError == t.forHamming {
		return forError, forError, err
	}
	forHamming, err = l.code(ctx, signals, method, t.forHamming)
	return forError, forHamming, err
}

// neighbourhood returns p and then its neighbours on the grid, the diagonal ones last.
func neighbourhood(p gridPoint) []gridPoint {
	var points []gridPoint
	for _, step := range []gridPoint{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}, {1, 1}, {-1, -1}} {
		if q := (gridPoint{p[0] + step[0], p[1] + step[1]}); min(q[0], q[1]) >= lowestPower && max(q[0], q[1]) <= highestPower {
			points = append(points, q)
		}
	}
	return points
}
