package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func random(rows, cols int) Mat {
	rng, m := rand.New(rand.NewPCG(3, 4)), NewMat(rows, cols)
	for i := range m.Data {
		m.Data[i] = float32(rng.NormFloat64())
	}
	return m
}

func covariance(n int) Mat {
	x, a := random(2*n, n), NewMat(n, n)
	MulTAdd(a, x, x)
	return a
}

// measure benchmarks a loop of the given number of multiply-adds.
func measure(b *testing.B, name string, multiplyAdds int, loop func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			loop()
		}
		b.ReportMetric(2*float64(multiplyAdds)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

// BenchmarkMulPacked has the shapes of coding (patches to atoms and back) and of
// scoring Gaussian blocks.
func BenchmarkMulPacked(b *testing.B) {
	for _, shape := range [][3]int{{256, 144, 2048}, {256, 2048, 144}, {256, 144, 512}, {96, 144, 6912}} {
		m, k, n := shape[0], shape[1], shape[2]
		c, a, packed := NewMat(m, n), random(m, k), Pack(random(k, n))
		measure(b, fmt.Sprintf("%dx%dx%d", m, k, n), m*k*n, func() { MulPacked(c, a, packed) })
	}
}

func BenchmarkMul(b *testing.B) {
	for _, m := range []int{1, 8, 128} {
		c, x, y := NewMat(m, 144), random(m, 144), random(144, 144)
		measure(b, fmt.Sprintf("%dx144x144", m), m*144*144, func() { Mul(c, x, y) })
	}
}

func BenchmarkMulTAdd(b *testing.B) {
	c, x := NewMat(144, 144), random(512, 144)
	measure(b, "144x512x144", 144*512*144, func() { MulTAdd(c, x, x) })
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{64, 144, 256} {
		a, u := covariance(n), NewMat(n, n)
		measure(b, fmt.Sprint(n), n*n*n/6, func() {
			copy(u.Data, a.Data)
			Cholesky(u)
		})
	}
}

func BenchmarkSolve(b *testing.B) {
	const n = 144
	u := covariance(n)
	Cholesky(u)
	for _, rows := range []int{1, 60} {
		given, x := random(rows, n), NewMat(rows, n)
		measure(b, fmt.Sprintf("%dx%d", rows, n), rows*n*n, func() {
			copy(x.Data, given.Data)
			SolveLower(u, x)
			SolveUpper(u, x)
		})
	}
}

// BenchmarkMaskedSolve is the work for one patch of which n pixels are known.
func BenchmarkMaskedSolve(b *testing.B) {
	a := covariance(144)
	for _, n := range []int{12, 29, 58, 100} {
		index := make([]int32, n)
		for i := range index {
			index[i] = int32(i * a.Rows / n)
		}
		u, given, x := NewMat(n, n), random(1, n), NewMat(1, n)
		measure(b, fmt.Sprint(n), n*n*n/6+n*n, func() {
			copy(x.Data, given.Data)
			Submatrix(u, a, index)
			Cholesky(u)
			SolveLower(u, x)
			SolveUpper(u, x)
		})
	}
}

func BenchmarkSumSquares(b *testing.B) {
	x := random(48, 144).Data
	for _, width := range []int{16, 144} {
		sums := make([]float32, len(x)/width)
		measure(b, fmt.Sprint(width), len(x), func() { SumSquares(sums, x, width) })
	}
}
