package kernel

import (
	"unsafe"

	"chilasso/internal/sys/hugepage"
)

// cacheLine is in floats. A vector load that straddles two lines costs double.
const cacheLine = 16

// Mat is a view of a row-major matrix. Copies share their storage.
type Mat struct {
	Rows, Cols, Stride int
	Data               []float32 // element (i, j) is Data[i*Stride+j]
}

// NewMat returns a matrix of zeros with Stride equal to cols, starting on a
// cache line.
func NewMat(rows, cols int) Mat {
	return View(aligned(rows*cols), rows, cols)
}

// View returns the first rows*cols elements of data as a matrix.
func View(data []float32, rows, cols int) Mat {
	return Mat{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

func aligned(n int) []float32 {
	data := hugepage.Make[float32](n + cacheLine)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) / 4 % cacheLine)
	return data[skip : skip+n : skip+n]
}

// Row returns row i.
func (m Mat) Row(i int) []float32 {
	return m.Data[i*m.Stride:][:m.Cols]
}

// Slice returns a view of rows lo to hi-1.
func (m Mat) Slice(lo, hi int) Mat {
	need(0 <= lo && lo <= hi && hi <= m.Rows)
	return m.window(lo*m.Stride, hi-lo, m.Cols)
}

// Columns returns a view of columns lo to hi-1.
func (m Mat) Columns(lo, hi int) Mat {
	need(0 <= lo && lo <= hi && hi <= m.Cols)
	return m.window(lo, m.Rows, hi-lo)
}

func (m Mat) window(start, rows, cols int) Mat {
	if rows == 0 {
		return Mat{Cols: cols, Stride: m.Stride}
	}
	return Mat{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[start:][:(rows-1)*m.Stride+cols]}
}

// Clear sets every element to zero.
func (m Mat) Clear() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Copy sets dst to src.
func Copy(dst, src Mat) {
	need(dst.Rows == src.Rows && dst.Cols == src.Cols)
	for i := range src.Rows {
		copy(dst.Row(i), src.Row(i))
	}
}

// is reports whether m has the given shape and the storage for it. The
// assembly has no bounds checks but this.
func (m Mat) is(rows, cols int) bool {
	return m.Rows == rows && m.Cols == cols && m.Stride >= cols &&
		(rows == 0 || cols == 0 || len(m.Data) >= (rows-1)*m.Stride+cols)
}

func need(fits bool) {
	if !fits {
		panic("kernel: shapes do not fit")
	}
}

// Transpose sets dst to src'.
func Transpose(dst, src Mat) {
	need(src.is(dst.Cols, dst.Rows) && dst.is(src.Cols, src.Rows))
	if src.Rows > 0 && src.Cols > 0 {
		active.transpose(dst, src)
	}
}

// Submatrix sets dst[i][j] to src[index[i]][index[j]] for j >= i, and may write
// anything below the diagonal. The index must be ascending.
func Submatrix(dst, src Mat, index []int32) {
	need(dst.is(len(index), len(index)) && src.is(src.Rows, src.Rows))
	previous := int32(0)
	for _, i := range index {
		need(i >= previous)
		previous = i
	}
	if len(index) > 0 {
		need(int(previous) < src.Rows)
		active.submatrix(dst, src, index)
	}
}
