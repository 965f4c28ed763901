package hilasso

import (
	"math"
	"math/bits"
	"slices"

	"chilasso/internal/kernel"
)

// ADMM is fastest when a band's codes and its scaled correlations, the two parts
// of the state, are about equally large. So a band's step length is in
// proportion to the ratio of their norms: guessed at first, then measured.
var (
	// balance is that proportion. More helps very sparse codes and hurts dense ones.
	balance = 1.5
	// guessBalance is the same for the first guess, made from the signals' norm.
	guessBalance = 0.4
	// retuneRatio is how far off a step must be to be worth a slow iteration.
	retuneRatio = 1.6
	// firstRetune is the first iteration whose codes say anything of their final
	// size; then the interval doubles, so that the steps settle.
	firstRetune = 6
	// weakestBand is the shortest step as a share of the overall one. Shorter steps
	// speed up the strong bands, but a band that is wrongly at zero wakes slowly.
	weakestBand = 0.25
	// retuneLimit is the largest factor by which a step changes at once.
	retuneLimit     = 4.0
	pilotIterations = 10
	pilotFaint      = 0.5
)

const (
	// stepRange bounds a step times the atoms' energy, above and below, which keeps
	// I + H well enough conditioned for float32.
	stepRange = 1e6
	// A joint problem of pilotShare batches or more is first solved on that share
	// of its signals.
	pilotShare   = 20
	leastPiloted = 8 * batchRows
)

func (a *admm) bounded(step float64) float64 {
	if !(step*a.dict.energy > 1/stepRange) {
		return 1 / stepRange / a.dict.energy
	}
	return min(step, stepRange/a.dict.energy)
}

func (a *admm) firstSteps() []float64 {
	if a.coupling == shared && a.start == nil && a.signals.Rows >= leastPiloted {
		return a.pilot()
	}
	return a.guess()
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
	if a.iterations < firstRetune || a.iterations%firstRetune != 0 || bits.OnesCount(uint(a.iterations/firstRetune)) != 1 {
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

// pilot solves a sample of the signals, and returns the steps that suit it. It
// skips the bands too faint to matter at the tolerance; audits may recall them.
func (a *admm) pilot() []float64 {
	n := a.signals.Rows
	rows := max(batchRows, n/pilotShare/batchRows*batchRows)
	sample, weights := a.task, *a.penalty
	weights.radius = slices.Clone(a.radius)
	for g := range weights.radius {
		weights.radius[g] *= math.Sqrt(float64(rows) / float64(n))
	}
	sample.penalty, sample.maxIterations, sample.progress = &weights, pilotIterations, nil
	sample.signals, sample.codes = kernel.NewMat(rows, a.signals.Cols), kernel.NewMat(rows, a.codes.Cols)
	for i := range rows {
		// One from each stretch, at a place that keeps in step with no period.
		_, place := math.Modf(float64(i) * math.Phi)
		copy(sample.signals.Row(i), a.signals.Row(int((float64(i)+place)*float64(n)/float64(rows))))
	}
	trial := newADMM(newProblem(a.ctx, sample, new(arena)))
	trial.run()
	steps := trial.measured()
	if steps == nil {
		return a.guess()
	}
	strongest := 0.0
	for _, band := range a.dict.bands {
		strongest = max(strongest, band.energy(trial.used))
	}
	for i, band := range a.dict.bands {
		if band.energy(trial.used) <= pilotFaint*min(a.tol, 0.03)*strongest {
			steps[i] = 0
		}
	}
	return steps
}
