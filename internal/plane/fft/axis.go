package fft

import (
	"math"
	"slices"
	"sync"

	"chilasso/internal/sys/kernel"
)

// axis transforms the columns of a matrix, whose length is a*b. Input i1*b+i2 first goes through a
// transform over i1, with the twiddle factors folded in, and then one over i2, to give bin k1+a*k2.
// Of a real input only the bins with k1 <= a/2 are kept: the others mirror them.
type axis struct {
	b, kept int   // kept is the number of values of k1
	bins    []int // of each output row
	place   []int // the output row of each bin, or -1

	first, firstBack   []kernel.Mat // for each i2
	second, secondBack kernel.Mat
}

// factors returns the two factors of n that are nearest each other, the smaller first.
func factors(n int) (a, b int) {
	a = int(math.Sqrt(float64(n)))
	for n%a != 0 {
		a--
	}
	return a, n / a
}

type axisKey struct {
	n    int
	real bool
}

// axes holds every axis that was made. They never change, and a program meets few sizes.
var axes sync.Map

func axisOf(n int, realInput bool) *axis {
	x, ok := axes.Load(axisKey{n, realInput})
	if !ok {
		x, _ = axes.LoadOrStore(axisKey{n, realInput}, newAxis(n, realInput))
	}
	return x.(*axis)
}

func newAxis(n int, realInput bool) *axis {
	a, b := factors(n)
	x, parts := &axis{b: b, kept: a, place: slices.Repeat([]int{-1}, n)}, 2
	if realInput {
		x.kept, parts = a/2+1, 1
	}
	for k2 := range b {
		for k1 := range x.kept {
			x.place[k1+a*k2] = len(x.bins)
			x.bins = append(x.bins, k1+a*k2)
		}
	}
	for i2 := range b {
		m, back := kernel.NewMat(2*x.kept, parts*a), kernel.NewMat(parts*a, 2*x.kept)
		for k1 := range x.kept {
			weight := 1 / float32(n)
			if realInput && k1 > 0 && 2*k1 < a { // it stands for its mirror too
				weight *= 2
			}
			for i1 := range a {
				turn := rotation(k1*(i1*b+i2), n)
				for to := range 2 {
					for from := range parts {
						m.Row(2*k1 + to)[from*a+i1], back.Row(from*a + i1)[2*k1+to] = turn[to][from], weight*turn[to][from]
					}
				}
			}
		}
		x.first, x.firstBack = append(x.first, m), append(x.firstBack, back)
	}
	x.second, x.secondBack = kernel.NewMat(2*b, 2*b), kernel.NewMat(2*b, 2*b)
	for i := range 2 * b {
		for j := range 2 * b {
			x.second.Row(i)[j] = rotation(i%b*(j%b), b)[i/b][j/b]
		}
	}
	kernel.Transpose(x.secondBack, x.second)
	return x
}

// rotation is the matrix that multiplies a real and an imaginary part by exp(-2 pi i k/n).
func rotation(k, n int) [2][2]float32 {
	sin, cos := math.Sincos(2 * math.Pi * float64(k%n) / float64(n))
	return [2][2]float32{{float32(cos), float32(sin)}, {float32(-sin), float32(cos)}}
}

// every returns the rows first, first+step, ... of m.
func every(m kernel.Mat, first, step int) kernel.Mat {
	return kernel.Mat{Rows: m.Rows / step, Cols: m.Cols, Stride: step * m.Stride, Data: m.Data[first*m.Stride:]}
}

// forward sets dst, which may be src, to the transform of src.
func (x *axis) forward(dst, src kernel.Mat, scratch []float32) {
	between := kernel.View(scratch, dst.Rows, dst.Cols)
	for i2, m := range x.first {
		kernel.Mul(every(between, i2, x.b), m, every(src, i2, x.b))
	}
	for k1 := range x.kept {
		kernel.Mul(every(dst, k1, x.kept), x.second, between.Slice(2*x.b*k1, 2*x.b*(k1+1)))
	}
}

// inverse undoes forward.
func (x *axis) inverse(dst, src kernel.Mat, scratch []float32) {
	between := kernel.View(scratch, src.Rows, src.Cols)
	for k1 := range x.kept {
		kernel.Mul(between.Slice(2*x.b*k1, 2*x.b*(k1+1)), x.secondBack, every(src, k1, x.kept))
	}
	for i2, m := range x.firstBack {
		kernel.Mul(every(dst, i2, x.b), m, every(between, i2, x.b))
	}
}
