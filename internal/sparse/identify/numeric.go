package identify

import (
	"math"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

func finite[T float32 | float64](x T) bool { return x-x == 0 }

// log32 is the logarithm of a positive, normal x. It and exp32 are good to about
// 1e-6, and several times as fast as those of package math, on which a fit would spend most of its time.
func log32(x float32) float32 {
	const rootHalf = 0x3f3504f3
	bits := int32(math.Float32bits(x))
	doublings := (bits - rootHalf) >> 23
	near := math.Float32frombits(uint32(bits - doublings<<23)) // within a factor of sqrt 2 of 1
	s := (near - 1) / (near + 1)
	q := s * s
	return float32(doublings)*math.Ln2 + s*(2+q*(2.0/3+q*(2.0/5+q*(2.0/7)))) + (x - x) // NaN stays NaN
}

// exp32 is the exponential of x, which is first brought within 30 of zero.
func exp32(x float32) float32 {
	const widest, bias = 30, 127
	if x > widest {
		x = widest
	} else if x < -widest {
		x = -widest
	}
	exponent := int32(x*math.Log2E + (bias + 0.5))
	r := x - float32(exponent-bias)*math.Ln2
	q := r * r
	return math.Float32frombits(uint32(exponent)<<23) * (1 + r + q*(1.0/2+r*(1.0/6)+q*(1.0/24+r*(1.0/120)+q*(1.0/720))))
}

// upTo returns 0, 1, ..., n-1.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// meanRow returns the mean of the rows.
func meanRow(m kernel.Mat) []float32 {
	sum := make([]float32, m.Cols)
	for i := range m.Rows {
		kernel.Axpy(sum, 1/float32(m.Rows), m.Row(i))
	}
	return sum
}

func cloned(m kernel.Mat) kernel.Mat {
	c := kernel.NewMat(m.Rows, m.Cols)
	kernel.Copy(c, m)
	return c
}

// centred returns the rows less their mean.
func centred(m kernel.Mat) kernel.Mat {
	c, centre := cloned(m), meanRow(m)
	for i := range c.Rows {
		kernel.Axpy(c.Row(i), -1, centre)
	}
	return c
}

// inner returns the inner products of the rows of a with those of b.
func inner(a, b kernel.Mat) kernel.Mat {
	turned, c := kernel.NewMat(b.Cols, b.Rows), kernel.NewMat(a.Rows, b.Rows)
	kernel.Transpose(turned, b)
	kernel.Mul(c, a, turned)
	return c
}

// rowCovariance returns the unbiased covariance of two or more rows.
func rowCovariance(m kernel.Mat) kernel.Mat {
	c, covariance := centred(m), kernel.NewMat(m.Cols, m.Cols)
	kernel.MulTAdd(covariance, c, c)
	plane.Scale(covariance.Data, 1/float32(m.Rows-1))
	return covariance
}

// factored returns the Cholesky factor of a symmetric matrix. One that
// rounding or repeated sources have made singular has its diagonal raised
// until it factors; one that is not finite is taken as the identity.
func factored(a kernel.Mat) kernel.Mat {
	u := cloned(a)
	for ridge := float32(1e-5); ridge < 1e3; ridge *= 10 {
		if kernel.Cholesky(u) {
			return u
		}
		kernel.Copy(u, a)
		for i := range u.Rows {
			u.Row(i)[i] += ridge * (a.Row(i)[i] + 1e-12)
		}
	}
	u.Clear()
	for i := range u.Rows {
		u.Row(i)[i] = 1
	}
	return u
}

// solve replaces x by A^-1 x, given the factor of A.
func solve(u kernel.Mat, x []float32) {
	row := kernel.View(x, 1, len(x))
	kernel.SolveLower(u, row)
	kernel.SolveUpper(u, row)
}

// inverseDiagonal returns element (i, i) of A^-1, given the factor of A.
func inverseDiagonal(u kernel.Mat, i int) float32 {
	column := make([]float32, u.Rows)
	column[i] = 1
	solve(u, column)
	return column[i]
}

// robustVariance is the variance that Gaussian values with the same median deviation have, or 0 for none.
func robustVariance(x []float32) float32 {
	const deviationsPerMedian = 1.4826
	if len(x) == 0 {
		return 0
	}
	centre, distances := plane.Median(x), make([]float32, len(x))
	for i, v := range x {
		distances[i] = max(v-centre, centre-v)
	}
	deviation := deviationsPerMedian * plane.Median(distances)
	return deviation * deviation
}

// givenVariance converts a noise deviation to units of contrast. Noise far
// above the images' own contrast drowns them already, and is capped to stay finite.
func givenVariance(deviation, unit float64) float32 {
	return float32(math.Pow(min(deviation/unit, 1e3), 2))
}
