package experiment

import (
	"math"

	"chilasso/hilasso"
)

const (
	// The grid of each weight is the powers of two between these exponents.
	lowestPower, highestPower = -11, 3
	// leastGain is the share by which a neighbour must be better to be moved to. Less chases noise down flat valleys.
	leastGain = 0.003

	tuningNote = "Each weight was chosen on validation data from the powers of two between 2^-11 and 2^3, " +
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

// tune returns the weights of a method with the lowest loss, which must be
// positive and measured on validation data. It warns if they lie on the grid's edge.
func (o *outcome) tune(method hilasso.Method, start gridPoint, loss func(weights) (float64, error)) (weights, error) {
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
			o.warnf("%s: the best %s, 2^%d, lies on the edge of the grid, so a better one may lie beyond", o.Job, name, best[axis])
		}
	}
	return at(best), nil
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
