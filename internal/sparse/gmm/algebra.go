package gmm

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// The matrices of this package are dense: their stride is their width.

func clone(m kernel.Mat) kernel.Mat {
	c := kernel.NewMat(m.Rows, m.Cols)
	kernel.Copy(c, m)
	return c
}

func difference(dst, a, b []float32) { kernel.Combine(dst, 1, a, -1, b) }

func scale(x []float32, by float32) { kernel.Combine(x, by, x, 0, x) }

func addOuter(m kernel.Mat, weight float32, v []float32) {
	for i, vi := range v {
		kernel.Axpy(m.Row(i), weight*vi, v)
	}
}

func addDiagonal(m kernel.Mat, v float32) {
	for i := range m.Rows {
		m.Data[i*m.Stride+i] += v
	}
}

// MeanVariance returns the mean of a covariance's diagonal.
func MeanVariance(cov kernel.Mat) float32 {
	var trace float32
	for i := range cov.Rows {
		trace += cov.Data[i*cov.Stride+i]
	}
	return trace / float32(cov.Rows)
}

// factor sets u to the Cholesky factor of the covariance that fill writes into
// it. Where rounding has left that short of positive definite, the diagonal is
// raised until it is. One that is not finite becomes the identity.
func factor(u kernel.Mat, fill func()) {
	fill()
	size := max(MeanVariance(u), 1e-20)
	for jitter := 1e-5 * size; !kernel.Cholesky(u); jitter *= 10 {
		fill()
		if !(jitter < 1e4*size) || math.IsInf(float64(jitter), 0) {
			u.Clear()
			jitter = 1
		}
		addDiagonal(u, jitter)
	}
}

// factorOf returns the Cholesky factor of cov.
func factorOf(cov kernel.Mat) kernel.Mat {
	u := kernel.NewMat(cov.Rows, cov.Cols)
	factor(u, func() { kernel.Copy(u, cov) })
	return u
}

// Root returns the upper triangular U with U'U = cov.
func Root(cov kernel.Mat) kernel.Mat {
	u := factorOf(cov)
	for i := range u.Rows {
		clear(u.Row(i)[:i])
	}
	return u
}

// Unexplained returns the covariance of what the best linear filter leaves
// unknown about a term with covariance own, in a sum with covariance total.
func Unexplained(own, total kernel.Mat) kernel.Mat {
	whitened, upright := clone(own), kernel.NewMat(own.Rows, own.Cols)
	kernel.SolveLower(factorOf(total), whitened)
	kernel.Transpose(upright, whitened)
	scale(whitened.Data, -1)
	left := clone(own)
	kernel.MulAdd(left, whitened, upright)
	return left
}

// Telling returns as rows the n filters whose response to a patch with
// covariance own most outweighs that to one with covariance rival. Each
// response to the first has variance one.
func Telling(own, rival kernel.Mat, n int) kernel.Mat {
	u, half, whitened := factorOf(rival), clone(own), kernel.NewMat(own.Rows, own.Cols)
	kernel.SolveLower(u, half)
	kernel.Transpose(whitened, half)
	kernel.SolveLower(u, whitened)
	directions := Principal(whitened, n)
	filters, variances := kernel.NewMat(directions.Cols, own.Cols), projectCov(whitened, directions, new(Scratch))
	kernel.Transpose(filters, directions)
	kernel.SolveUpper(u, filters)
	for i := range filters.Rows {
		scale(filters.Row(i), float32(1/math.Sqrt(float64(variances.Row(i)[i]))))
	}
	return filters
}
