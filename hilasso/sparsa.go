package hilasso

import (
	"slices"

	"chilasso/internal/sys/kernel"
)

// The constants of SpaRSA (Wright, Nowak and Figueiredo, 2009).
const (
	sparsaEta        = 2     // a refused step is shortened by this factor
	sparsaMemory     = 5     // a step must improve on the worst of this many objectives
	sparsaSufficient = 1e-4  // by this share of what its length promises
	sparsaFlattest   = 1e-10 // the least curvature assumed, as a share of the most there can be
)

// sparsa is the paper's Algorithm 1: proximal gradient steps of length 1/alpha,
// where alpha starts at the curvature along the last step and grows until the
// objective falls enough.
type sparsa struct {
	*problem
	last []sparsaBlock
}

// sparsaBlock is a block at the last accepted codes.
type sparsaBlock struct {
	codes, descent banded  // descent is the negative gradient; theta holds the residual
	moved, bent    float64 // the trial step's squared norm, and that of its change to the residual
}

func newSpaRSA(p *problem) *sparsa {
	s := &sparsa{problem: p}
	p.record = record{}
	for i, band := range p.dict.bands {
		p.live[i] = p.allows(band)
	}
	for _, b := range p.blocks {
		rows, cols := b.state.Rows, b.state.Cols
		s.last = append(s.last, sparsaBlock{codes: banded(p.memory.mat(rows, cols)), descent: banded(p.memory.mat(rows, cols))})
	}
	return s
}

func (s *sparsa) run() {
	s.each(s.evaluate)
	// No curvature exceeds the atoms' energy, so a step that short is always safe.
	most, alpha := s.dict.energy, s.dict.energy/float64(s.dict.Atoms())
	var recent []float64
	for {
		s.each(s.accept)
		if s.certify() || s.hopeless(relativeGap(s.objective, s.bound)) {
			return
		}
		recent = append(recent[max(0, len(recent)+1-sparsaMemory):], s.objective)
		moved, bent := s.try(alpha)
		for alpha < most && !(s.primal() <= slices.Max(recent)-sparsaSufficient*alpha*moved/2) {
			alpha = min(alpha*sparsaEta, most)
			moved, bent = s.try(alpha)
		}
		if moved > 0 {
			alpha = max(sparsaFlattest*most, min(bent/moved, most))
		}
		s.iterations++
	}
}

// try takes a step of length 1/alpha from the accepted codes.
func (s *sparsa) try(alpha float64) (moved, bent float64) {
	s.each(func(b *block, _ *scratch) {
		last := s.last[b.index]
		copy(b.state.Data, last.codes.Data)
		for i, band := range s.dict.bands {
			if s.live[i] {
				s.step(b, band, last.descent.on(band), 1/alpha, 1/alpha)
			}
		}
	})
	for i := range s.steps {
		s.steps[i] = 1 / alpha
	}
	s.sumSquares()
	s.each(s.evaluate)
	for _, last := range s.last {
		moved, bent = moved+last.moved, bent+last.bent
	}
	return moved, bent
}

// evaluate measures the trial codes, and how far they are from the accepted ones.
func (s *sparsa) evaluate(b *block, w *scratch) {
	last := &s.last[b.index]
	s.synthesize(b, w, 1, 0)
	change := w.signals[:len(b.x.Data)]
	b.shortfall(change, b.fit.Data)
	kernel.Axpy(change, -1, b.theta.Data)
	last.moved, last.bent = 0, squaredNorm(change)
	for i, band := range s.dict.bands {
		if !s.live[i] {
			continue
		}
		codes := s.prox(b, w, i, 1, 0)
		kernel.Axpy(codes.Data, -1, last.codes.on(band).Data)
		last.moved += squaredNorm(codes.Data)
	}
}

// accept keeps the trial codes and takes the gradient there. The residual is
// also the dual point.
func (s *sparsa) accept(b *block, w *scratch) {
	last := s.last[b.index]
	b.shortfall(b.theta.Data, b.fit.Data)
	b.beginDual(b.theta)
	for i, band := range s.dict.bands {
		if !s.live[i] {
			continue
		}
		kernel.Copy(last.codes.on(band), s.prox(b, w, i, 1, 0))
		descent := b.correlate(w, band, b.theta)
		kernel.Copy(last.descent.on(band), descent)
		s.observe(b, w, band, descent)
	}
}
