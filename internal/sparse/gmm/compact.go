package gmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// zeroStep is the byte that stands for zero in a stored factor.
const zeroStep = 128

// Compact is a mixture at an eighth of its size, as a model file holds it.
//
// Each covariance is kept as its Cholesky factor U, rounded to eight bits with
// one scale a row. U'U is positive definite whatever the rounding, and the
// rounding is far smaller than the sampling error of a covariance.
type Compact struct {
	Dim, Rank int
	Weights   []float32 // blocks
	Means     []float32 // blocks x Dim
	Factors   []uint8   // blocks x Dim(Dim+1)/2: the upper triangle of U, row by row, in steps from zeroStep
	Scales    []float32 // blocks x Dim: the value of one step in each row of U
	Basis     []float32 // Dim x Rank
}

// Compact returns the mixture in its stored form.
func (m *Mixture) Compact() *Compact {
	dim, blocks := m.Dim(), len(m.Blocks)
	c := &Compact{
		Dim: dim, Rank: m.Basis.Cols, Basis: m.Basis.Data,
		Factors: make([]uint8, 0, blocks*dim*(dim+1)/2), Scales: make([]float32, 0, blocks*dim),
	}
	u := kernel.NewMat(dim, dim)
	for _, b := range m.Blocks {
		c.Weights, c.Means = append(c.Weights, b.Weight), append(c.Means, b.Mean...)
		factor(u, func() { kernel.Copy(u, b.Cov) })
		for i := range dim {
			c.appendRow(u.Row(i)[i:])
		}
	}
	return c
}

// appendRow stores a row of a factor, from its diagonal on.
func (c *Compact) appendRow(row []float32) {
	var peak uint32 // magnitudes are in the order of their bits
	for _, v := range row {
		peak = max(peak, math.Float32bits(v)&math.MaxInt32)
	}
	step, diagonal := math.Float32frombits(peak)/math.MaxInt8, len(c.Factors)
	factors, inverse := c.Factors, 1/step
	for _, v := range row {
		factors = append(factors, uint8(v*inverse+(zeroStep+0.5)))
	}
	factors[diagonal] = max(factors[diagonal], zeroStep+1)
	c.Factors, c.Scales = factors, append(c.Scales, step)
}

// Check reports whether the arrays fit together and hold usable numbers.
func (c *Compact) Check() error {
	blocks := len(c.Weights)
	if blocks == 0 || c.Rank < 1 || c.Rank > c.Dim || len(c.Basis) != c.Dim*c.Rank || len(c.Means) != blocks*c.Dim ||
		len(c.Scales) != blocks*c.Dim || len(c.Factors) != blocks*c.Dim*(c.Dim+1)/2 {
		return errors.New("the arrays of its Gaussian blocks do not fit together")
	}
	if !(slices.Min(c.Weights) > 0 && slices.Min(c.Scales) > 0) {
		return errors.New("a weight or scale of its Gaussian blocks is not positive")
	}
	return nil
}

// Expand returns the mixture that c stores.
func (c *Compact) Expand(ctx context.Context, threads int) (*Mixture, error) {
	m := &Mixture{Blocks: make([]Block, len(c.Weights)), Basis: kernel.View(c.Basis, c.Dim, c.Rank)}
	scratch := make([]Scratch, parallel.Workers(threads))
	err := parallel.For(ctx, threads, len(m.Blocks), func(worker, k int) {
		u := grown(&scratch[worker].products, c.Dim, c.Dim) // stays zero below the diagonal
		steps := c.Factors[k*c.Dim*(c.Dim+1)/2:]
		for i := range c.Dim {
			row, step := u.Row(i)[i:], c.Scales[k*c.Dim+i]
			for j, v := range steps[:len(row)] {
				row[j] = step * float32(int(v)-zeroStep)
			}
			steps = steps[len(row):]
		}
		cov := kernel.NewMat(c.Dim, c.Dim)
		kernel.MulTAdd(cov, u, u)
		m.Blocks[k] = Block{Weight: c.Weights[k], Mean: c.Means[k*c.Dim : (k+1)*c.Dim], Cov: cov}
	})
	return m, err
}
