package hilasso

import "chilasso/internal/kernel"

// metric is ADMM's step lengths, and the matrix that they imply.
type metric struct {
	steps     []float64  // of each band; zero skips the band
	h, factor kernel.Mat // H, and the Cholesky factor of I + H
}

func newMetric(p *problem) *metric {
	m := p.dict.Length()
	// Rows a multiple of 1 KB apart would compete for the same cache sets.
	const crowded, padding = 256, 16
	stride := m
	if m%crowded == 0 {
		stride += padding
	}
	return &metric{h: p.memory.mat(m, m), factor: p.memory.mat(m, stride).Columns(0, m)}
}

// set takes over steps. If rounding makes the matrix indefinite, it shortens them.
func (m *metric) set(p *problem, steps []float64) {
	m.steps = steps
	for {
		clear(m.h.Data)
		for i, band := range p.dict.bands {
			if steps[i] > 0 {
				kernel.Axpy(m.h.Data, float32(steps[i]), band.gram().Data)
			}
		}
		kernel.Copy(m.factor, m.h)
		for i := range m.factor.Rows {
			m.factor.Row(i)[i]++
		}
		if kernel.Cholesky(m.factor) {
			return
		}
		for i := range steps {
			steps[i] /= 4
		}
	}
}

// solve multiplies each row of x by (I + H)^-1.
func (m *metric) solve(x kernel.Mat) {
	kernel.SolveLower(m.factor, x)
	kernel.SolveUpper(m.factor, x)
}
