package experiment

import (
	"context"
	"fmt"
	"math"

	"chilasso/hilasso"
)

const (
	// The grid of each weight is the powers of two between these exponents.
	lowestPower, highestPower = -11, 7
	// leastGain is the share by which a neighbour must be better to be moved to. Less chases noise down flat valleys.
	leastGain = 0.003
	// choiceStep is the finest grid for choosing groups, which can go from all groups to none within one doubling.
	choiceStep = 0.25

	tuningNote = "Each weight was chosen on validation data from the powers of two between 2^-11 and 2^7, " +
		"by moving to the best neighbour on that grid until none was 0.3% better. " +
		"Where the aim was to choose groups, it began from a scan of heavier weights, and went down to half steps, or quarter steps for a collaborative model. " +
		"results.csv has those weights too."
)

// weights are those of a model. That of a collaborative model's groups is for
// one signal, and grows with the square root of their number.
type weights struct{ lambda1, lambda2 float64 }

func (w weights) values() values {
	return values{measureLambda1.key: w.lambda1, measureLambda2.key: w.lambda2}
}

// gridPoint is the exponents of the two weights.
type gridPoint [2]float64

func (p gridPoint) weights(method hilasso.Method) (w weights) {
	if method.UsesLambda1() {
		w.lambda1 = math.Exp2(p[0])
	}
	if method.UsesLambda2() {
		w.lambda2 = math.Exp2(p[1])
	}
	return w
}

// tune returns the weights of a method with the lowest loss, which must not be
// negative and is measured on validation data. It warns if they lie on the grid's edge.
func (o *outcome) tune(what string, method hilasso.Method, start gridPoint, loss func(weights) (float64, error)) (weights, error) {
	return o.tuneDownTo(1, what, method, start, loss)
}

// tuneDownTo is tune on grids that grow finer, until the exponents are finest apart.
func (o *outcome) tuneDownTo(finest float64, what string, method hilasso.Method, start gridPoint, loss func(weights) (float64, error)) (weights, error) {
	used := [2]bool{method.UsesLambda1(), method.UsesLambda2()}
	best, least := start, math.Inf(1)
	tried := map[weights]bool{}
	for step := 1.0; step >= finest; {
		centre, toBeat := best, least*(1-leastGain)
		for _, p := range neighbourhood(centre, step) {
			if tried[p.weights(method)] {
				continue
			}
			tried[p.weights(method)] = true
			l, err := loss(p.weights(method))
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
		if best == centre {
			step /= 2
		}
	}
	for axis, name := range []string{measureLambda1.key, measureLambda2.key} {
		if used[axis] && (best[axis] == lowestPower || best[axis] == highestPower) {
			o.warnf("%s: the best %s, 2^%g, lies on the edge of the grid, so a better one may lie beyond", what, name, best[axis])
		}
	}
	return best.weights(method), nil
}

// tuneChoice is tune for a loss that depends on which groups are chosen. That is
// flat while all are, and again once none is, so a scan upward finds the dip between.
// Of a flat bottom it takes the middle, which is the likeliest to hold for other data.
func (o *outcome) tuneChoice(what string, method hilasso.Method, from gridPoint, loss func(weights) (float64, error)) (weights, error) {
	step := 2 * choiceStep
	if method.Collaborative() { // all signals drop a group at once, so the dip is narrow
		step = choiceStep
	}
	var bottom []gridPoint
	least := math.Inf(1)
	for p := from; max(p[0], p[1]) <= highestPower; p = (gridPoint{p[0] + step, p[1] + step}) {
		l, err := loss(p.weights(method))
		if err != nil {
			return weights{}, err
		}
		if l < least {
			bottom, least = nil, l
		}
		if l == least {
			bottom = append(bottom, gridPoint{max(p[0], lowestPower), max(p[1], lowestPower)})
		}
	}
	if bottom == nil {
		return weights{}, fmt.Errorf("%s: no weights give a result that can be scored", what)
	}
	return o.tuneDownTo(step, what, method, bottom[len(bottom)/2], loss)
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
	distanceAt := func(w weights) (distance float64, err error) {
		if _, known := distances[w]; !known {
			_, distances[w], err = validate(w)
		}
		return distances[w], err
	}
	from := gridPoint{math.Round(math.Log2(t.forError.lambda1)), math.Round(math.Log2(t.forError.lambda2))}
	t.forHamming, err = o.tuneChoice(o.Job+", for the Hamming distance", method, from, distanceAt)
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
func neighbourhood(p gridPoint, step float64) []gridPoint {
	var points []gridPoint
	for _, way := range []gridPoint{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}, {1, 1}, {-1, -1}} {
		if q := (gridPoint{p[0] + step*way[0], p[1] + step*way[1]}); min(q[0], q[1]) >= lowestPower && max(q[0], q[1]) <= highestPower {
			points = append(points, q)
		}
	}
	return points
}
