package hilasso

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// batchRows independent signals are solved as one problem. More would share each
// factorization more widely, but would wait longer for the slowest among them.
const batchRows = 2 * blockRows

// Solve codes the signals, which are rows as long as the dictionary's atoms. It
// returns ctx's error if ctx ends first. Failing to reach the tolerance is no
// error: see [Result.Converged].
func Solve(ctx context.Context, d *Dictionary, signals []float32, s Settings) (*Result, error) {
	if d == nil || d.Length() == 0 {
		return nil, errors.New("there is no dictionary: make one with NewDictionary")
	}
	if len(signals)%d.Length() != 0 {
		return nil, fmt.Errorf("%d values do not make signals of the atoms' length, %d", len(signals), d.Length())
	}
	n := len(signals) / d.Length()
	s, err := s.resolved(d, n)
	if err != nil {
		return nil, err
	}
	peak, _ := largest(signals)
	if math.IsInf(peak, 0) {
		return nil, errors.New("the signals hold an infinite value; only NaN marks a missing one")
	}
	if s.Lambda2 > 0 || s.FixedNorms != nil || len(d.bands) == len(d.groups) {
		return solveInBatches(ctx, newPenalty(d, s, peak), signals, s)
	}
	// The groups play no part, and small ones would slow the kernels down.
	r, err := solveInBatches(ctx, newPenalty(d.coarse(), s, peak), signals, s)
	if err != nil {
		return nil, err
	}
	r.GroupNorms = d.groupNorms(kernel.View(r.Codes, n, d.Atoms()))
	return r, nil
}

func solveInBatches(ctx context.Context, p *penalty, signals []float32, s Settings) (*Result, error) {
	d, n := p.dict, len(signals)/p.dict.Length()
	whole := task{
		penalty: p, signals: kernel.View(signals, n, d.Length()), codes: kernel.NewMat(n, d.Atoms()),
		start: s.Start, solver: s.Solver, tol: s.Tol, maxIterations: s.MaxIterations, threads: s.Threads,
		progress: s.Progress,
	}
	batch := batchRows
	if whole.coupling == shared {
		batch = max(n, 1)
	}
	outcomes := make([]outcome, (n+batch-1)/batch)
	var solved atomic.Int64
	err := parallel.Chunks(ctx, s.Threads, n, batch, func(_, lo, hi int) {
		part := whole.slice(lo, hi)
		if len(outcomes) > 1 {
			part.threads, part.progress = 1, nil
		}
		outcomes[lo/batch] = part.solve(ctx)
		if s.Progress != nil {
			s.Progress(float64(solved.Add(int64(hi-lo))) / float64(n))
		}
	})
	if err != nil {
		return nil, err
	}
	return whole.result(outcomes)
}

// task is some signals, the place for their codes, and the checked settings.
type task struct {
	*penalty
	signals, codes kernel.Mat
	start          []float32
	solver         Solver
	tol            float64
	maxIterations  int
	threads        int
	progress       func(done float64)
}

// outcome is what solving a task gave, in the penalty's unit.
type outcome struct {
	objective, bound float64   // the optimum lies between them
	energies         []float64 // each group's squared norm
	iterations       int
}

func (t task) slice(lo, hi int) task {
	t.signals, t.codes = t.signals.Slice(lo, hi), t.codes.Slice(lo, hi)
	if t.start != nil {
		t.start = t.start[lo*t.codes.Cols : hi*t.codes.Cols]
	}
	return t
}

func (t task) solve(ctx context.Context) outcome {
	p := newProblem(ctx, t)
	defer p.memory.release()
	fast := t.solver == ADMM && suitsADMM(t.dict)
	if fast {
		newADMM(p).run()
	}
	if !fast || p.stalled() && relativeGap(p.objective, p.bound) > t.tol {
		newSpaRSA(p).run()
	}
	return p.finish()
}

func (t task) result(outcomes []outcome) (*Result, error) {
	r := &Result{Codes: t.codes.Data, GroupNorms: make([]float64, len(t.dict.groups))}
	var objective, bound float64
	for _, o := range outcomes {
		objective, bound = objective+o.objective, bound+o.bound
		r.Iterations = max(r.Iterations, o.iterations)
		for g, energy := range o.energies {
			r.GroupNorms[g] += energy
		}
	}
	for g, energy := range r.GroupNorms {
		r.GroupNorms[g] = math.Sqrt(energy) / t.unit
		if !(r.GroupNorms[g] <= math.MaxFloat32 && isAmount(objective)) {
			return nil, errors.New("the codes overflow float32: bring the signals, atoms and starting codes nearer to 1")
		}
	}
	r.Objective, r.Gap = objective/(t.unit*t.unit), relativeGap(objective, bound)
	r.Converged = r.Gap <= t.tol
	return r, nil
}
