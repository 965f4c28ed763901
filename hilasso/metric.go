package hilasso

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// metric is ADMM's step lengths, and the matrix that they imply.
type metric struct {
	steps     []float64  // of each band; zero skips the band
	fitStep   float64    // u
	h, factor kernel.Mat // H, and the Cholesky factor of u I + H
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

// set takes over steps, given the share of the signals that is missing. If
// rounding makes the matrix indefinite, it shortens them.
func (m *metric) set(d *Dictionary, steps []float64, missing float64) {
	m.steps, m.fitStep = steps, 1
	for !m.build(d) {
		for i := range steps {
			steps[i] /= 4
		}
	}
	if missing > 0 {
		// Known entries settle fastest with u = 1, missing ones with u like the
		// eigenvalues of H, here their geometric mean.
		typical := math.Exp(float64(kernel.LogDet(m.factor))/float64(m.h.Rows)) - 1
		m.fitStep = 1 + missing*typical
		m.factorize()
	}
}

func (m *metric) build(d *Dictionary) bool {
	clear(m.h.Data)
	for i, band := range d.bands {
		if m.steps[i] > 0 {
			kernel.Axpy(m.h.Data, float32(m.steps[i]), band.gram().Data)
		}
	}
	return m.factorize()
}

func (m *metric) factorize() bool {
	kernel.Copy(m.factor, m.h)
	for i := range m.factor.Rows {
		m.factor.Row(i)[i] += float32(m.fitStep)
	}
	return kernel.Cholesky(m.factor)
}

// solve multiplies each row of x by (u I + H)^-1.
func (m *metric) solve(x kernel.Mat) {
	kernel.SolveLower(m.factor, x)
	kernel.SolveUpper(m.factor, x)
}
