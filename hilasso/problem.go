package hilasso

import (
	"context"
	"math"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// blockRows signals go through an iteration together. More would reuse the atoms
// better, fewer would keep more of their codes in the cache.
const blockRows = 48

// problem is a task being solved.
//
// Both solvers end an iteration with a proximal step, so the codes are held as
// the point before that step: they are prox(state), with a step length for each
// band. This lets the step be fused with the pass that next reads the codes.
type problem struct {
	task
	ctx     context.Context
	memory  *arena
	blocks  []*block
	scratch []scratch // one a worker

	live   []bool    // the bands in use; the state of the others is zero
	steps  []float64 // of each band
	totals []float64 // of each group, the sum of the blocks' squares

	used       []usage // of each group, as of the last call of primal
	objective  float64 // likewise
	bound      float64 // the best dual value proved
	iterations int
	record     record
}

// block is a few signals and all that belongs to them alone.
type block struct {
	index      int
	x          kernel.Mat // zero where missing
	missing    []float32  // 1 or 0 for each entry of x; nil if none is missing
	state      banded     // in the memory of the block's codes
	squares    kernel.Mat // groups x signals: the squared norms of the state after the cut
	fit, theta kernel.Mat // the codes times the atoms; the dual point
	loss       float64
	used       []usage
	dual       blockDual
}

// banded is a matrix with a column for each atom, stored band after band, so
// that a pass over one band reads memory in order.
type banded kernel.Mat

func (m banded) on(b band) kernel.Mat {
	return kernel.View(m.Data[m.Rows*b.atoms.lo:], m.Rows, b.atoms.size())
}

type scratch struct {
	codes, signals []float32 // room for those of a block
	gains, norms   []float32
	excess         []kernel.Excess
}

func newProblem(ctx context.Context, t task) *problem {
	d, n := t.dict, t.signals.Rows
	rows, workers := min(blockRows, n), min(parallel.Workers(t.threads), (n+blockRows-1)/blockRows)
	room := n*(5*d.Length()+len(d.groups)) + workers*rows*(d.Atoms()+d.Length())
	if suitsADMM(d) {
		room += 6 * d.Length() * d.Length() // for its two metrics
	}
	memory := newArena(room)
	p := &problem{
		task: t, ctx: ctx, memory: memory,
		live: make([]bool, len(d.bands)), steps: make([]float64, len(d.bands)),
		totals: make([]float64, len(d.groups)), used: make([]usage, len(d.groups)),
	}
	for i, band := range d.bands {
		p.live[i] = t.allows(band)
	}
	for lo := 0; lo < n; lo += blockRows {
		rows := min(blockRows, n-lo)
		p.blocks = append(p.blocks, &block{
			index: len(p.blocks), state: banded(t.codes.Slice(lo, lo+rows)), squares: memory.mat(len(d.groups), rows),
			x: memory.mat(rows, d.Length()), fit: memory.mat(rows, d.Length()), theta: memory.mat(rows, d.Length()),
			used: make([]usage, len(d.groups)), dual: newBlockDual(rows, len(d.groups)),
		})
	}
	for range workers {
		p.scratch = append(p.scratch, scratch{
			codes: memory.mat(rows, d.Atoms()).Data, signals: memory.mat(rows, d.Length()).Data,
			gains: make([]float32, rows), norms: make([]float32, rows), excess: make([]kernel.Excess, rows),
		})
	}
	p.each(p.load)
	p.sumSquares()
	return p
}

// load fills a block with its signals and starting codes.
func (p *problem) load(b *block, _ *scratch) {
	lo, unit := b.index*blockRows, float32(p.unit)
	part := p.slice(lo, lo+b.x.Rows)
	kernel.Axpy(b.x.Data, unit, part.signals.Data)
	if math.IsNaN(squaredNorm(b.x.Data)) {
		b.missing = make([]float32, len(b.x.Data))
		for i, v := range b.x.Data {
			if math.IsNaN(float64(v)) {
				b.x.Data[i], b.missing[i] = 0, 1
			}
		}
	}
	if part.start == nil {
		return
	}
	start := kernel.View(part.start, b.state.Rows, b.state.Cols)
	for i, band := range p.dict.bands {
		if p.live[i] {
			p.step(b, band, columns(start, band.atoms), p.unit, 0)
		}
	}
}

// each runs work on every block. If the context ends it skips some, and the
// solvers give up when they next call hopeless.
func (p *problem) each(work func(*block, *scratch)) {
	_ = parallel.For(p.ctx, p.threads, len(p.blocks), func(worker, i int) { work(p.blocks[i], &p.scratch[worker]) })
}

func columns(m kernel.Mat, s span) kernel.Mat { return m.Columns(s.lo, s.hi) }

// part returns group g's columns of a matrix that covers one band.
func (p *problem) part(m kernel.Mat, band band, g int) kernel.Mat {
	group := p.dict.groups[g]
	return m.Columns(group.lo-band.atoms.lo, group.hi-band.atoms.lo)
}

func squaredNorm(v []float32) float64 { return float64(kernel.Dot(v, v)) }

// step adds rate*direction to a band of the state, and readies it for a proximal
// step of the given length. Call sumSquares when all blocks have moved.
func (p *problem) step(b *block, band band, direction kernel.Mat, rate, length float64) {
	for g := band.groups.lo; g < band.groups.hi; g++ {
		kernel.Step(p.part(b.state.on(band), band, g), p.part(direction, band, g), float32(rate), p.cut(g, length), b.squares.Row(g))
	}
}

func (p *problem) sumSquares() {
	if p.coupling != shared {
		return
	}
	clear(p.totals)
	for _, b := range p.blocks {
		for g := range p.totals {
			for _, square := range b.squares.Row(g) {
				p.totals[g] += float64(square)
			}
		}
	}
}

// prox returns the codes on band i, in scratch, and measures them. It replaces
// the state by keep*state + take*codes.
func (p *problem) prox(b *block, s *scratch, i int, keep, take float64) kernel.Mat {
	band, rows := p.dict.bands[i], b.x.Rows
	codes, gains, norms := kernel.View(s.codes, rows, band.atoms.size()), s.gains[:rows], s.norms[:rows]
	for g := band.groups.lo; g < band.groups.hi; g++ {
		squares := b.squares.Row(g)
		p.gains(gains, g, p.steps[i], squares, p.totals[g])
		kernel.Shrink(p.part(codes, band, g), p.part(b.state.on(band), band, g), p.cut(g, p.steps[i]),
			gains, norms, float32(keep), float32(take))
		var u usage
		for r, gain := range gains {
			energy := float64(gain * gain * squares[r])
			u.energy, u.l1 = u.energy+energy, u.l1+float64(norms[r])
			if p.coupling == perSignal && p.radius[g] > 0 {
				u.norms += math.Sqrt(energy)
			}
		}
		b.used[g] = u
	}
	return codes
}

// synthesize is prox on all live bands, and sets the block's fit and loss.
func (p *problem) synthesize(b *block, s *scratch, keep, take float64) {
	multiply := kernel.MulSparseAdd
	if p.lambda1 == 0 && !p.nonNegative {
		multiply = kernel.MulAdd // a group in use has no zeros
	}
	clear(b.fit.Data)
	clear(b.used)
	for i, band := range p.dict.bands {
		if !p.live[i] {
			continue
		}
		if codes := p.prox(b, s, i, keep, take); band.energy(b.used) != 0 {
			multiply(b.fit, codes, p.dict.atoms.Slice(band.atoms.lo, band.atoms.hi))
		}
	}
	residual := s.signals[:len(b.x.Data)]
	b.shortfall(residual, b.fit.Data)
	b.loss = squaredNorm(residual) / 2
}

func (b band) energy(used []usage) float64 {
	sum := 0.0
	for _, u := range used[b.groups.lo:b.groups.hi] {
		sum += u.energy
	}
	return sum
}

// shortfall sets dst to the signals less v, and to zero where they are missing.
func (b *block) shortfall(dst, v []float32) {
	kernel.Combine(dst, 1, b.x.Data, -1, v)
	if b.missing != nil {
		kernel.AddProduct(dst, b.missing, v)
	}
}

// correlate returns the products of the dual point with a band's atoms, in scratch.
func (b *block) correlate(s *scratch, band band, theta kernel.Mat) kernel.Mat {
	c := kernel.View(s.codes, b.x.Rows, band.atoms.size())
	kernel.MulPacked(c, theta, band.transposed())
	return c
}

// primal sums what synthesize measured into the objective, and returns it.
func (p *problem) primal() float64 {
	p.objective = 0
	clear(p.used)
	for _, b := range p.blocks {
		p.objective += b.loss
		for g, u := range b.used {
			sum := &p.used[g]
			sum.energy, sum.norms, sum.l1 = sum.energy+u.energy, sum.norms+u.norms, sum.l1+u.l1
		}
	}
	for g, u := range p.used {
		p.objective += p.value(g, u)
	}
	return p.objective
}

// finish turns the state into the codes, in the caller's units.
func (p *problem) finish() outcome {
	p.each(func(b *block, s *scratch) {
		for i, live := range p.live {
			if live {
				p.prox(b, s, i, 0, 1/p.unit)
			}
		}
		held := banded(kernel.View(s.codes, b.state.Rows, b.state.Cols))
		copy(held.Data, b.state.Data)
		for _, band := range p.dict.bands {
			kernel.Copy(columns(kernel.Mat(b.state), band.atoms), held.on(band))
		}
	})
	o := outcome{objective: p.objective, bound: p.bound, iterations: p.iterations}
	for _, u := range p.used {
		o.energies = append(o.energies, u.energy)
	}
	return o
}
