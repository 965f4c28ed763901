package hilasso

import (
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
)

// A large joint problem is first solved on a sample, the pilot.
const (
	// leastPiloted signals are enough to repay one.
	leastPiloted = 8 * batchRows
	// pilotShare is how many signals each of the sample stands for.
	pilotShare = 20
	// The pilot works to this share of the tolerance, for at most so many
	// iterations. A closer look costs time that better norms may not win back.
	pilotTol        = 0.3
	pilotIterations = 16
	// faintEnergy is the most energy, beside the strongest band's, of a band that is
	// skipped; less at tight tolerances. Recalling a band costs a few iterations.
	faintEnergy = 0.015
)

// leadIn is the relaxation of each iteration that uses the pilot's norms. With more, the error of
// those starts to show. The first, from zero, falls far short unless it is stretched; the second steadies it.
var leadIn = []float64{3.2, 1.5, relaxation, relaxation, relaxation, relaxation}

// followPilot starts a large joint problem from what its pilot finds: the steps,
// the bands too faint to matter at the tolerance, which audits may recall, and
// the group norms. With those norms held fixed each block takes its first
// iterations alone, without leaving the cache. It reports whether it did so.
func (a *admm) followPilot() bool {
	if a.coupling != shared || a.signals.Rows < leastPiloted {
		return false
	}
	pilot := newADMM(newProblem(a.ctx, a.sample()))
	defer pilot.memory.release()
	pilot.run()
	steps := pilot.measured()
	if steps == nil {
		return false
	}
	strongest := 0.0
	for _, band := range a.dict.bands {
		strongest = max(strongest, band.energy(pilot.used))
	}
	for i, band := range a.dict.bands {
		if band.energy(pilot.used) <= min(a.tol/2, faintEnergy)*strongest {
			steps[i] = 0
		}
	}
	a.now.set(a.dict, steps, a.missing)
	a.adopt(a.now)

	scale := float64(a.signals.Rows) / float64(pilot.signals.Rows)
	for i, band := range a.dict.bands {
		for g := band.groups.lo; g < band.groups.hi; g++ {
			// The proximal step takes step*radius off the norm.
			a.totals[g] = math.Pow(math.Sqrt(scale*pilot.used[g].energy)+a.steps[i]*a.radius[g], 2)
		}
	}
	a.iterations = min(len(leadIn), pilot.iterations-1, a.maxIterations-1)
	a.each(func(b *block, s *scratch) {
		for _, r := range leadIn[:a.iterations] {
			a.synthesize(b, s, 1-r, r)
			a.solveDual(b, s, a.now, float32(r))
			for i, band := range a.dict.bands { // as advance does, but no gap is wanted yet
				if step := a.steps[i]; step > 0 {
					a.step(b, band, b.correlate(s, band, b.theta), r*step, step)
				}
			}
		}
	})
	a.sumSquares()
	return true
}

// sample returns the pilot's task.
func (a *admm) sample() task {
	n := a.signals.Rows
	rows := max(batchRows, n/pilotShare/batchRows*batchRows)
	sample, weights := a.task, *a.penalty
	weights.radius = slices.Clone(a.radius)
	for g := range weights.radius {
		weights.radius[g] *= math.Sqrt(float64(rows) / float64(n))
	}
	sample.penalty, sample.maxIterations, sample.progress = &weights, pilotIterations, nil
	sample.tol *= pilotTol
	sample.signals, sample.codes = kernel.NewMat(rows, a.signals.Cols), kernel.NewMat(rows, a.codes.Cols)
	for i := range rows {
		// One from each stretch, at a place that keeps in step with no period.
		_, place := math.Modf(float64(i) * math.Phi)
		copy(sample.signals.Row(i), a.signals.Row(int((float64(i)+place)*float64(n)/float64(rows))))
	}
	return sample
}
