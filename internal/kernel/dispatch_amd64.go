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

func ptr[T any](s []T) *T { return unsafe.SliceData(s) }

func (l level) strip(s *strip) {
	add := 0
	if s.add {
		add = 1
	}
	switch l {
	case levelAVX512:
		stripAVX512(ptr(s.c), ptr(s.a), ptr(s.b), s.rows, s.cols, s.depth, s.cStride, s.bStride, s.aRow, s.aCol, add)
	case levelAVX2:
		stripAVX2(ptr(s.c), ptr(s.a), ptr(s.b), s.rows, s.cols, s.depth, s.cStride, s.bStride, s.aRow, s.aCol, add)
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
		return choleskyGo(a)
	}
}

func (l level) solveLower(u, x Mat) {
	switch l {
	case levelAVX512:
		solveLowerAVX512(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	case levelAVX2:
		solveLowerAVX2(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	default:
		solveLowerGo(u, x)
	}
}

func (l level) solveUpper(u, x Mat) {
	switch l {
	case levelAVX512:
		solveUpperAVX512(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	case levelAVX2:
		solveUpperAVX2(ptr(u.Data), ptr(x.Data), x.Cols, x.Rows, u.Stride, x.Stride)
	default:
		solveUpperGo(u, x)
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
		sumSquaresGo(dst, x, width)
	}
}
