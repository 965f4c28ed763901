package kernel

import (
	"math"
	"slices"
)

// agrees reports whether the level matches the Go twin on a small case.
func (l level) agrees() bool {
	const tolerance = 1e-3
	got, want := l.exercise(), levelGo.exercise()
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= tolerance*(1+math.Abs(float64(want[i])))) {
			return false
		}
	}
	return true
}

// exercise runs every loop once, on sizes that have both whole vectors and a
// remainder, and returns all the results.
func (l level) exercise() []float32 {
	const rows, n = 7, 21
	x, xt, gram, u := NewMat(rows, n+1), NewMat(n+1, rows), NewMat(n+1, n+1), NewMat(n, n)
	for i := range x.Data {
		x.Data[i] = float32(i*i%17-8) / 8
	}
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(i + 2*i/n)
		gram.Row(int(index[i]))[index[i]] = rows
	}
	l.transpose(xt, x)
	l.multiply(gram, plain(xt), x, true)
	l.submatrix(u, gram, index)
	if !l.cholesky(u) {
		u.Clear()
	}
	l.solveLower(u, x.Columns(0, n))
	l.solveUpper(u, x.Columns(0, n))
	l.axpy(x.Row(0), l.dot(x.Row(1), gram.Row(2)), x.Row(3))
	l.addProduct(x.Row(4), x.Row(5), gram.Row(6))
	l.combine(x.Row(1), 2, x.Row(2), -1, gram.Row(3))
	l.rectify(x.Row(2), x.Row(3), 0.25)
	l.sumSquares(xt.Row(0), gram.Data, n)
	return slices.Concat(u.Data, xt.Row(0), l.exercisePatches(gram), l.exerciseCut(x, gram))
}

// exercisePatches is the part of exercise that takes a matrix for an image.
func (l level) exercisePatches(image Mat) []float32 {
	results := make([]float32, len(image.Data))
	l.distances(results[:image.Cols], image.Data, &Template{offsets: []int32{3, 40}, values: []float32{1, -2}})
	for _, side := range []int{8, 9} {
		s, rows := Squares{[]int32{2, 27}, side, image.Stride}, NewMat(2, side*side)
		l.gather(rows, image.Data, s)
		l.scatter(results, s, 0.5, rows)
	}
	return results
}

// exerciseCut is the part of exercise that thresholds.
func (l level) exerciseCut(x, square Mat) []float32 {
	ones := slices.Repeat([]float32{1}, x.Cols)
	cut := Cut{Weights: ones, Inverses: ones, Scale: 0.3}
	z, sums, excess := NewMat(x.Rows, x.Cols), NewMat(2, x.Rows), make([]Excess, 1)
	l.overshoot(excess, square.Slice(0, 1), cut)
	l.step(x, square.Slice(0, x.Rows), 0.5, cut, sums.Row(0))
	l.shrink(z, x, cut, ones[:x.Rows], sums.Row(1), -1, 2)
	l.sparse(x, z, square)
	e := excess[0]
	return slices.Concat(x.Data, sums.Data, []float32{e.EE, e.EW, e.WW, e.CC, e.Peak})
}
