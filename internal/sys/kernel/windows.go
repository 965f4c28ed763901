package kernel

// MulAddWindows is MulAdd for an A whose rows may overlap: its Stride may be
// less than its Cols. With rows that slide along a signal, that is a convolution.
func MulAddWindows(c, a, b Mat) {
	need(c.is(a.Rows, b.Cols) && a.holdsWindows() && b.is(a.Cols, c.Cols))
	active.multiply(c, plain(a), b, true)
}

// MulTAddWindows is MulTAdd for an A whose rows may overlap.
func MulTAddWindows(c, a, b Mat) {
	need(c.is(a.Cols, b.Cols) && a.holdsWindows() && b.is(a.Rows, c.Cols))
	active.multiply(c, transposed(a), b, true)
}

func (m Mat) holdsWindows() bool {
	return m.Stride > 0 && m.Rows > 0 && m.Cols > 0 && len(m.Data) >= (m.Rows-1)*m.Stride+m.Cols
}
