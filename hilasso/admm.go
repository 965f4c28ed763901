package hilasso

import "chilasso/internal/sys/kernel"

const (
	// relaxation lengthens each step. At 2 convergence is no longer assured.
	relaxation = 1.9
	// longestSignal bounds the matrix that ADMM factors, which has this many rows
	// and columns. Past shortSignal it also must not dwarf the dictionary.
	longestSignal = 4096
	shortSignal   = 512
	// firstAudit is the first iteration at which skipped bands are checked even
	// though the gap is still wide; then the interval doubles.
	firstAudit = 16
)

func suitsADMM(d *Dictionary) bool {
	return d.Length() <= max(shortSignal, min(2*d.Atoms(), longestSignal))
}

// admm is over-relaxed ADMM in its one-variable, Douglas-Rachford form. With T
// the state, r the relaxation and s the step length of each band, it repeats
//
//	Z     = prox(T)
//	theta = (X - (2Z - T) D) (I + H)^-1     where H = sum over bands of s D'D
//	T     = (1-r) T + r (Z + s theta D')
//
// T D follows from the same recurrence without a product, and Z is sparse, which
// leaves one dense product an iteration. Theta tends to the residual, so it is
// the dual point and that product also gives the gap.
//
// With missing entries the fit becomes a variable too, with a state U, a step
// length u, and a proximal step that pulls it toward X where X is known:
//
//	V     = prox(U)
//	theta = (2V - U - (2Z - T) D) (u I + H)^-1
//	U     = (1-r) U + r (V - u theta)
//
// Thus one factorization serves all signals whatever their masks.
type admm struct {
	*problem
	extra      []admmBlock
	now, spare *metric
	missing    float64 // the share of the entries
	recalled   []bool  // bands that were skipped and proved to be needed
}

type admmBlock struct {
	image    kernel.Mat // T D
	fitState []float32  // U; nil if the problem has no missing entry
}

func newADMM(p *problem) *admm {
	a := &admm{problem: p, now: newMetric(p), spare: newMetric(p), recalled: make([]bool, len(p.live))}
	for _, b := range p.blocks {
		a.missing += squaredNorm(b.missing) / float64(len(p.signals.Data))
	}
	for _, b := range p.blocks {
		extra := admmBlock{image: p.memory.mat(b.x.Rows, b.x.Cols)}
		if a.missing > 0 {
			extra.fitState = p.memory.mat(b.x.Rows, b.x.Cols).Data
			copy(extra.fitState, b.x.Data)
		}
		a.extra = append(a.extra, extra)
	}
	return a
}

func (a *admm) run() {
	if a.start != nil {
		if a.warmUp() {
			return
		}
	} else if !a.followPilot() {
		a.now.set(a.dict, a.guess(), a.missing)
		a.adopt(a.now)
	}
	// The running estimate of the gap leaves out skipped bands and missing
	// entries. Optimism is how far off it was when last audited.
	optimism := 1.0
	var next []float64
	for {
		a.iterate(next)
		estimate := relativeGap(a.primal(), a.dual())
		last := a.hopeless(estimate)
		next = a.retune()
		if !last && !isDoubling(a.iterations, firstAudit) && estimate*optimism > a.tol {
			continue
		}
		if a.each(a.audit); a.certify() || last {
			return
		}
		var recalled bool
		if next, recalled = a.recall(next); recalled {
			a.record = record{}
		} else if estimate > 0 {
			optimism = max(1, relativeGap(a.objective, a.bound)/estimate)
		}
	}
}

// iterate makes one iteration. Given new step lengths it changes to them, which
// takes an iteration without relaxation: then the state depends on Z and theta alone.
func (a *admm) iterate(steps []float64) {
	r, next := relaxation, a.now
	if steps != nil {
		r, next = 1, a.spare
		next.set(a.dict, steps, a.missing)
	}
	a.each(func(b *block, s *scratch) {
		a.synthesize(b, s, 1-r, r)
		a.solveDual(b, s, next, float32(r))
		if steps != nil {
			a.reimage(b, next)
		}
		a.advance(b, s, next, r)
	})
	a.adopt(next)
	a.iterations++
}

// solveDual finds theta, and updates the image and the fit's state.
func (a *admm) solveDual(b *block, s *scratch, next *metric, r float32) {
	theta, fit, image, state := b.theta.Data, b.fit.Data, a.extra[b.index].image.Data, a.extra[b.index].fitState
	u := float32(a.now.fitStep)
	if state == nil {
		kernel.Combine(theta, 1, b.x.Data, -2, fit)
	} else {
		way, pull := s.signals[:len(theta)], u/(1+u) // V = U + pull*way
		b.shortfall(way, state)
		kernel.Combine(theta, 1, state, -2, fit)
		kernel.Axpy(theta, 2*pull, way)
		kernel.Axpy(state, r*pull, way)
	}
	kernel.Axpy(theta, 1, image)
	// Theta H is the right-hand side less u theta.
	kernel.Combine(image, 1-r, image, r, fit)
	kernel.Axpy(image, r, theta)
	a.now.solve(b.theta)
	kernel.Axpy(image, -r*u, theta)
	if state != nil {
		kernel.Axpy(state, -r*float32(next.fitStep), theta)
	}
}

// reimage sets the image to that of Z + s theta D'.
func (a *admm) reimage(b *block, m *metric) {
	image := a.extra[b.index].image
	kernel.Copy(image, b.fit)
	kernel.MulAdd(image, b.theta, m.h)
}

// advance adds r s theta D' to the state.
func (a *admm) advance(b *block, s *scratch, m *metric, r float64) {
	b.beginDual(b.theta)
	for i, band := range a.dict.bands {
		if step := m.steps[i]; step > 0 {
			c := b.correlate(s, band, b.theta)
			a.observe(b, s, band, c)
			a.step(b, band, c, r*step, step)
		} else if a.live[i] {
			b.squares.Slice(band.groups.lo, band.groups.hi).Clear()
		}
	}
}

// adopt makes m the current metric, once every block has advanced by it.
func (a *admm) adopt(m *metric) {
	if m != a.now {
		a.now, a.spare = m, a.now
	}
	for i, step := range m.steps {
		a.steps[i], a.live[i] = step, step > 0
	}
	a.sumSquares()
}

// audit measures the current codes, and completes the dual value with what
// advance left out.
func (a *admm) audit(b *block, s *scratch) {
	a.synthesize(b, s, 1, 0)
	theta := b.theta
	if b.missing != nil {
		theta = kernel.View(s.signals, theta.Rows, theta.Cols)
		for i, v := range b.theta.Data {
			theta.Data[i] = v * (1 - b.missing[i])
		}
		b.beginDual(theta)
	}
	for i, band := range a.dict.bands {
		if a.allows(band) && (!a.live[i] || b.missing != nil) {
			a.observe(b, s, band, b.correlate(s, band, theta))
		}
	}
}

// warmUp sets the state from the starting codes, or reports that they are good
// enough already. Their residual stands in for theta, scaled down as in the dual
// value, since the residual of poor codes would throw the state far off.
func (a *admm) warmUp() bool {
	a.each(func(b *block, s *scratch) {
		a.synthesize(b, s, 1, 0)
		b.shortfall(b.theta.Data, b.fit.Data)
		b.beginDual(b.theta)
		for i, band := range a.dict.bands {
			if a.live[i] {
				a.observe(b, s, band, b.correlate(s, band, b.theta))
			}
		}
	})
	if a.certify() {
		return true
	}
	a.now.set(a.dict, a.guess(), a.missing)
	a.each(func(b *block, s *scratch) {
		for i, live := range a.live {
			if live {
				a.prox(b, s, i, 0, 1)
			}
		}
		for i, signal := range b.dual.signals {
			row := b.theta.Row(i)
			kernel.Combine(row, float32(signal.scale), row, 0, row)
		}
		if state := a.extra[b.index].fitState; state != nil {
			kernel.Combine(state, 1, b.fit.Data, -float32(a.now.fitStep), b.theta.Data)
		}
		a.reimage(b, a.now)
		a.advance(b, s, a.now, 1)
	})
	a.adopt(a.now)
	return false
}
