package hilasso

import (
	"math"
	"math/bits"
	"slices"

	"chilasso/internal/sys/kernel"
)

// ADMM is fastest when a band's codes and its scaled correlations, the two parts
// of the state, are about equally large. So a band's step length is in
// proportion to the ratio of their norms: guessed at first, then measured.
const (
	// balance is that proportion. More closes the gap sooner in the end; less
	// gives better codes in the first iterations.
	balance = 1.5
	// guessBalance is the same for the first guess, made from the signals' norm.
	// It errs on the short side, from which recovery is quicker.
	guessBalance = 0.4
	// firstRetune is the first iteration whose codes say much of their final size.
	// Then the interval doubles, so that the steps settle.
	firstRetune = 6
	// retuneRatio is how far off a step must be to be worth a slow iteration.
	retuneRatio = 1.6
	// retuneLimit is the largest factor by which a step changes at once.
	retuneLimit = 4
	// weakestBand is the shortest step as a share of the overall one. Shorter steps
	// speed up the strong bands, but a band that is wrongly at zero wakes slowly.
	weakestBand = 0.25
	// stepRange bounds a step times the atoms' energy, above and below, which keeps
	// I + H well enough conditioned for float32.
	stepRange = 1e6
)

// isDoubling reports whether n is first times a power of two.
func isDoubling(n, first int) bool { return n%first == 0 && bits.OnesCount(uint(n/first)) == 1 }

func (a *admm) bounded(step float64) float64 {
	if !(step*a.dict.energy > 1/stepRange) {
		return 1 / stepRange / a.dict.energy
	}
	return min(step, stepRange/a.dict.energy)
}

// guess assumes that the live bands share the signals evenly, and that most
// correlations lie well under their thresholds.
func (a *admm) guess() []float64 {
	d, rows := a.dict, float64(a.signals.Rows)
	signal, bands := 0.0, 0.0
	for _, b := range a.blocks {
		signal += squaredNorm(b.x.Data) / rows
	}
	for _, live := range a.live {
		if live {
			bands++
		}
	}
	codes := guessBalance * math.Sqrt(signal*float64(d.Atoms())/d.energy/bands)
	steps := make([]float64, len(d.bands))
	for i, band := range d.bands {
		if !a.live[i] {
			continue
		}
		square := 0.0
		for g := band.groups.lo; g < band.groups.hi; g++ {
			pull := a.radius[g] + a.ridge[g]*codes/math.Sqrt(float64(band.groups.size()))
			if a.coupling == shared {
				pull /= math.Sqrt(rows)
			}
			pull += a.lambda1 * math.Sqrt(squaredNorm(a.cut(g, 1).Weights)) / 2
			square += pull * pull
		}
		steps[i] = a.bounded(codes / math.Sqrt(square))
	}
	return steps
}

// measured returns the steps that the last iteration calls for, or nil if it has no codes yet.
func (a *admm) measured() []float64 {
	steps := make([]float64, len(a.steps))
	var allCodes, allPull float64
	for i, band := range a.dict.bands {
		pull := 0.0
		for g := band.groups.lo; g < band.groups.hi; g++ {
			pull += a.group(g).square
		}
		if codes := band.energy(a.used); codes > 0 && pull > 0 {
			steps[i] = balance * math.Sqrt(codes/pull)
			allCodes, allPull = allCodes+codes, allPull+pull
		}
	}
	if allCodes == 0 {
		return nil
	}
	least := weakestBand * balance * math.Sqrt(allCodes/allPull)
	for i, live := range a.live {
		if live {
			steps[i] = a.bounded(max(steps[i], least))
		}
	}
	return steps
}

// retune returns new steps if it is time for them and they are worth the change,
// and nil otherwise. It drops the bands that have no codes and call for none.
func (a *admm) retune() []float64 {
	if !isDoubling(a.iterations, firstRetune) {
		return nil
	}
	steps, worthwhile := a.measured(), false
	if steps == nil {
		return nil
	}
	for i, band := range a.dict.bands {
		now := a.steps[i]
		switch {
		case !a.live[i]:
		case !a.recalled[i] && a.idle(i) && !a.wanted(band):
			steps[i], worthwhile = 0, true
		default:
			steps[i] = max(now/retuneLimit, min(steps[i], now*retuneLimit))
			worthwhile = worthwhile || steps[i] > now*retuneRatio || steps[i] < now/retuneRatio
		}
	}
	if !worthwhile {
		return nil
	}
	return steps
}

// idle reports whether the state gives no codes on band i.
func (a *admm) idle(i int) bool {
	groups := a.dict.bands[i].groups
	for g := groups.lo; g < groups.hi; g++ {
		for _, b := range a.blocks {
			squares := b.squares.Row(g)
			gains := a.scratch[0].gains[:len(squares)]
			a.gains(gains, g, a.steps[i], squares, a.totals[g])
			if kernel.Dot(gains, squares) > 0 {
				return false
			}
		}
	}
	return true
}

// recall adds to the planned steps, which may be nil, the skipped bands that an
// audit found wanted. They are never dropped again, so this cannot cycle.
func (a *admm) recall(planned []float64) (steps []float64, found bool) {
	steps = planned
	for i, band := range a.dict.bands {
		if a.live[i] || !a.wanted(band) {
			continue
		}
		if steps == nil {
			steps = slices.Clone(a.steps)
		}
		steps[i], a.recalled[i], found = a.bounded(weakestBand*slices.Max(a.steps)), true, true
	}
	return steps, found
}
