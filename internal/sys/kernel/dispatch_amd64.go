//go:build !noasm

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// The methods below call the assembly directly: through a table of functions,
// their arguments would escape to the heap.

func available() []level {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI1 || !x.HasBMI2:
		return []level{levelGo}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return []level{levelAVX512, levelAVX2, levelGo}
	}
	return []level{levelAVX2, levelGo}
}

func (l level) strip(s *strip) {
	switch l {
	case levelAVX512:
		stripAVX512(ptr(s.c), ptr(s.a), ptr(s.b), s.rows, s.cols, s.depth, s.cStride, s.bStride, s.aRow, s.aCol, s.add)
	case levelAVX2:
		stripAVX2(ptr(s.c), ptr(s.a), ptr(s.b), s.rows, s.cols, s.depth, s.cStride, s.bStride, s.aRow, s.aCol, s.add)
	default:
		stripGo(s)
	}
}

func (l level) cholesky(a Mat) bool {
	switch l {
	case levelAVX512:
		return choleskyAVX512(ptr(a.Data), a.Rows, a.Stride)
	case levelAVX2:
		return choleskyAVX2(ptr(a.Data), a.Rows, a.Stride)
	default:
		return choleskyGo(l, a)
	}
}

func (l level) solveLower(u, x Mat) {
	switch l {
	case levelAVX512:
		solveLowerAVX512(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	case levelAVX2:
		solveLowerAVX2(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	default:
		solveLowerGo(l, u, x)
	}
}

func (l level) solveUpper(u, x Mat) {
	switch l {
	case levelAVX512:
		solveUpperAVX512(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	case levelAVX2:
		solveUpperAVX2(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	default:
		solveUpperGo(l, u, x)
	}
}

func (l level) transpose(dst, src Mat) {
	whole := src.Rows &^ 3
	switch l {
	case levelAVX512:
		transposeAVX512(ptr(dst.Data), ptr(src.Data), whole, src.Cols, dst.Stride, src.Stride)
	case levelAVX2:
		transposeAVX2(ptr(dst.Data), ptr(src.Data), whole, src.Cols, dst.Stride, src.Stride)
	default:
		transposeGo(dst.Columns(0, whole), src.Slice(0, whole))
	}
	transposeGo(dst.Columns(whole, src.Rows), src.Slice(whole, src.Rows))
}

func (l level) submatrix(dst, src Mat, index []int32) {
	if src.Cols < levels[l].lanes {
		l = levelGo
	}
	switch l {
	case levelAVX512:
		submatrixAVX512(ptr(dst.Data), ptr(src.Data), ptr(index), len(index), src.Cols, dst.Stride, src.Stride)
	case levelAVX2:
		submatrixAVX2(ptr(dst.Data), ptr(src.Data), ptr(index), len(index), src.Cols, dst.Stride, src.Stride)
	default:
		submatrixGo(dst, src, index)
	}
}

func (l level) axpy(dst []float32, alpha float32, x []float32) {
	switch l {
	case levelAVX512:
		axpyAVX512(ptr(dst), ptr(x), len(x), alpha)
	case levelAVX2:
		axpyAVX2(ptr(dst), ptr(x), len(x), alpha)
	default:
		axpyGo(dst, alpha, x)
	}
}

func (l level) addProduct(dst, x, y []float32) {
	switch l {
	case levelAVX512:
		addProductAVX512(ptr(dst), ptr(x), ptr(y), len(x))
	case levelAVX2:
		addProductAVX2(ptr(dst), ptr(x), ptr(y), len(x))
	default:
		addProductGo(dst, x, y)
	}
}

func (l level) rectify(values, signs []float32, leak float32) {
	switch l {
	case levelAVX512:
		rectifyAVX512(ptr(values), ptr(signs), len(signs), leak)
	case levelAVX2:
		rectifyAVX2(ptr(values), ptr(signs), len(signs), leak)
	default:
		rectifyGo(values, signs, leak)
	}
}

func (l level) dot(x, y []float32) float32 {
	switch l {
	case levelAVX512:
		return dotAVX512(ptr(x), ptr(y), len(x))
	case levelAVX2:
		return dotAVX2(ptr(x), ptr(y), len(x))
	default:
		return dotGo(x, y)
	}
}

func (l level) sumSquares(dst, x []float32, width int) {
	switch l {
	case levelAVX512:
		sumSquaresAVX512(ptr(dst), ptr(x), len(dst), width)
	case levelAVX2:
		sumSquaresAVX2(ptr(dst), ptr(x), len(dst), width)
	default:
		sumSquaresGo(l, dst, x, width)
	}
}

func (l level) combine(dst []float32, alpha float32, x []float32, beta float32, y []float32) {
	switch l {
	case levelAVX512:
		combineAVX512(ptr(dst), ptr(x), ptr(y), len(x), alpha, beta)
	case levelAVX2:
		combineAVX2(ptr(dst), ptr(x), ptr(y), len(x), alpha, beta)
	default:
		combineGo(dst, alpha, x, beta, y)
	}
}

func (l level) distances(dst, src []float32, t *Template) {
	switch l {
	case levelAVX512:
		distancesAVX512(ptr(dst), ptr(src), len(dst), ptr(t.offsets), ptr(t.values), len(t.offsets))
	case levelAVX2:
		distancesAVX2(ptr(dst), ptr(src), len(dst), ptr(t.offsets), ptr(t.values), len(t.offsets))
	default:
		distancesGo(dst, src, t)
	}
}

func (l level) gather(dst Mat, image []float32, s Squares) {
	switch l {
	case levelAVX512:
		gatherAVX512(ptr(dst.Data), ptr(image), ptr(s.Corners), dst.Rows, s.Side, dst.Stride, s.Stride)
	case levelAVX2:
		gatherAVX2(ptr(dst.Data), ptr(image), ptr(s.Corners), dst.Rows, s.Side, dst.Stride, s.Stride)
	default:
		gatherGo(dst, image, s)
	}
}

func (l level) scatter(image []float32, s Squares, weight float32, src Mat) {
	switch l {
	case levelAVX512:
		scatterAVX512(ptr(src.Data), ptr(image), ptr(s.Corners), src.Rows, s.Side, src.Stride, s.Stride, weight)
	case levelAVX2:
		scatterAVX2(ptr(src.Data), ptr(image), ptr(s.Corners), src.Rows, s.Side, src.Stride, s.Stride, weight)
	default:
		scatterGo(l, image, s, weight, src)
	}
}

func (l level) shrink(z, t Mat, cut Cut, gains, norms []float32, keep, take float32) {
	switch l {
	case levelAVX512:
		shrinkAVX512(ptr(z.Data), ptr(t.Data), ptr(gains), ptr(norms), z.Stride, t.Stride, keep, take,
			ptr(cut.Weights), cut.Scale, cut.magnitude(), t.Rows, t.Cols)
	case levelAVX2:
		shrinkAVX2(ptr(z.Data), ptr(t.Data), ptr(gains), ptr(norms), z.Stride, t.Stride, keep, take,
			ptr(cut.Weights), cut.Scale, cut.magnitude(), t.Rows, t.Cols)
	default:
		shrinkGo(z, t, cut, gains, norms, keep, take)
	}
}

func (l level) step(t, c Mat, step float32, cut Cut, squares []float32) {
	switch l {
	case levelAVX512:
		stepAVX512(ptr(t.Data), ptr(c.Data), ptr(squares), t.Stride, c.Stride, step,
			ptr(cut.Weights), cut.Scale, cut.magnitude(), t.Rows, t.Cols)
	case levelAVX2:
		stepAVX2(ptr(t.Data), ptr(c.Data), ptr(squares), t.Stride, c.Stride, step,
			ptr(cut.Weights), cut.Scale, cut.magnitude(), t.Rows, t.Cols)
	default:
		stepGo(t, c, step, cut, squares)
	}
}

func (l level) overshoot(dst []Excess, c Mat, cut Cut) {
	switch l {
	case levelAVX512:
		overshootAVX512((*float32)(unsafe.Pointer(ptr(dst))), ptr(c.Data), ptr(cut.Inverses), c.Stride,
			ptr(cut.Weights), cut.Scale, cut.magnitude(), c.Rows, c.Cols)
	case levelAVX2:
		overshootAVX2((*float32)(unsafe.Pointer(ptr(dst))), ptr(c.Data), ptr(cut.Inverses), c.Stride,
			ptr(cut.Weights), cut.Scale, cut.magnitude(), c.Rows, c.Cols)
	default:
		overshootGo(dst, c, cut)
	}
}

// bitPlaces[bits] lists the places of the set bits, a byte each, lowest first.
var bitPlaces = func() (table [256]uint64) {
	for bits := range table {
		for place := 7; place >= 0; place-- {
			if bits>>place&1 == 1 {
				table[bits] = table[bits]<<8 | uint64(place)
			}
		}
	}
	return table
}()

func (l level) sparse(c, a, b Mat) {
	switch l {
	case levelAVX512:
		sparseAVX512(ptr(c.Data), ptr(a.Data), ptr(b.Data), &bitPlaces, c.Rows, c.Cols, a.Cols, c.Stride, a.Stride, b.Stride)
	case levelAVX2:
		sparseAVX2(ptr(c.Data), ptr(a.Data), ptr(b.Data), &bitPlaces, c.Rows, c.Cols, a.Cols, c.Stride, a.Stride, b.Stride)
	default:
		sparseGo(l, c, a, b)
	}
}
