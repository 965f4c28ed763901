package kernel

const (
	// sparseDepth columns of A are searched at a time, so an index fits a byte.
	sparseDepth = 256
	// sparseVectors is the widest part of a row of C held in registers.
	sparseVectors = 9
)

// MulSparseAdd sets C += A B, skipping the zeros of A. It beats MulAdd when
// fewer than about a third of them are not zero.
func MulSparseAdd(c, a, b Mat) {
	need(c.is(a.Rows, b.Cols) && a.is(c.Rows, b.Rows) && b.is(a.Cols, c.Cols))
	width := active.evenWidth(c.Cols, sparseVectors)
	for k := 0; k < a.Cols; k += sparseDepth {
		end := min(k+sparseDepth, a.Cols)
		for j := 0; j < c.Cols; j += width {
			right := min(j+width, c.Cols)
			active.sparse(c.Columns(j, right), a.Columns(k, end), b.Slice(k, end).Columns(j, right))
		}
	}
}

func sparseGo(l level, c, a, b Mat) {
	for i := range a.Rows {
		for k, v := range a.Row(i) {
			if v != 0 {
				l.axpy(c.Row(i), v, b.Row(k))
			}
		}
	}
}
