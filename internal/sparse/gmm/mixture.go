// Package gmm models patches by Gaussian mixture priors, whose components are called blocks here and in the model
// file. It fits a mixture by hard expectation-maximisation, finds the block that a patch most likely came from, and splits
// a sum of patches into the posterior means of its terms.
//
// Rows are patches, and NaN marks a missing entry where a function allows one.
package gmm

import (
	"chilasso/internal/sys/kernel"

	"gonum.org/v1/gonum/mat"
)

// Block is one component of a Gaussian mixture.
type Block struct {
	Weight float32
	Mean   []float32
	Cov    kernel.Mat
}

// Mixture is a set of blocks whose weights add up to one.
type Mixture struct {
	Blocks []Block
	// Basis has one orthonormal column for each direction in which patches are
	// compared with blocks. A few strong directions classify unseen patches
	// better than all of them do, and at a fraction of the cost.
	Basis kernel.Mat
}

// Dim returns the length of a patch.
func (m *Mixture) Dim() int { return m.Basis.Rows }

// Pooled returns the one Gaussian with the mean and covariance of the mixture.
func (m *Mixture) Pooled() Block {
	dim := m.Dim()
	pooled := Block{Weight: 1, Mean: make([]float32, dim), Cov: kernel.NewMat(dim, dim)}
	for _, b := range m.Blocks {
		kernel.Axpy(pooled.Mean, b.Weight, b.Mean)
		kernel.Axpy(pooled.Cov.Data, b.Weight, b.Cov.Data)
	}
	offset := make([]float32, dim)
	for _, b := range m.Blocks {
		difference(offset, b.Mean, pooled.Mean)
		addOuter(pooled.Cov, b.Weight, offset)
	}
	return pooled
}

// AboutZero returns the zero-mean Gaussian with the same second moments.
func (b Block) AboutZero() Block {
	cov := clone(b.Cov)
	addOuter(cov, 1, b.Mean)
	return Block{Weight: b.Weight, Mean: make([]float32, len(b.Mean)), Cov: cov}
}

// project returns the block as seen in the directions of basis.
func (b Block) project(basis kernel.Mat, s *Scratch) Block {
	mean := kernel.NewMat(1, basis.Cols)
	kernel.Mul(mean, kernel.View(b.Mean, 1, len(b.Mean)), basis)
	return Block{Weight: b.Weight, Mean: mean.Data, Cov: projectCov(b.Cov, basis, s)}
}

func projectCov(cov, basis kernel.Mat, s *Scratch) kernel.Mat {
	half, small := grown(&s.products, cov.Rows, basis.Cols), kernel.NewMat(basis.Cols, basis.Cols)
	kernel.Mul(half, cov, basis)
	kernel.MulTAdd(small, basis, half)
	return small
}

// Principal returns as columns the rank directions in which cov is strongest.
func Principal(cov kernel.Mat, rank int) kernel.Mat {
	dim := cov.Rows
	sym := mat.NewSymDense(dim, nil)
	for i := range dim {
		for j := i; j < dim; j++ {
			sym.SetSym(i, j, float64(cov.Row(i)[j]))
		}
	}
	basis := kernel.NewMat(dim, min(rank, dim))
	var eigen mat.EigenSym
	if !eigen.Factorize(sym, true) { // any orthonormal basis is valid, only less telling
		addDiagonal(basis.Slice(0, basis.Cols), 1)
		return basis
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i := range dim {
		for j := range basis.Cols {
			basis.Row(i)[j] = float32(vectors.At(i, dim-1-j))
		}
	}
	return basis
}
