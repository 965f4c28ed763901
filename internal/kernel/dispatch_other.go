//go:build !amd64 || noasm

package kernel

func available() []level { return []level{levelGo} }

func (level) strip(s *strip)                                 { stripGo(s) }
func (level) cholesky(a Mat) bool                            { return choleskyGo(a) }
func (level) solveLower(u, x Mat)                            { solveLowerGo(u, x) }
func (level) solveUpper(u, x Mat)                            { solveUpperGo(u, x) }
func (level) transpose(dst, src Mat)                         { transposeGo(dst, src) }
func (level) submatrix(dst, src Mat, index []int32)          { submatrixGo(dst, src, index) }
func (level) axpy(dst []float32, alpha float32, x []float32) { axpyGo(dst, alpha, x) }
func (level) addProduct(dst, x, y []float32)                 { addProductGo(dst, x, y) }
func (level) dot(x, y []float32) float32                     { return dotGo(x, y) }
func (level) sumSquares(dst, x []float32, width int)         { sumSquaresGo(dst, x, width) }

func (level) combine(dst []float32, alpha float32, x []float32, beta float32, y []float32) {
	combineGo(dst, alpha, x, beta, y)
}

func (level) shrink(z, t Mat, cut Cut, gains, norms []float32, keep, take float32) {
	shrinkGo(z, t, cut, gains, norms, keep, take)
}

func (level) step(t, c Mat, step float32, cut Cut, squares []float32) {
	stepGo(t, c, step, cut, squares)
}

func (level) overshoot(dst []Excess, c Mat, cut Cut) {
	overshootGo(dst, c, cut)
}

func (level) sparse(c, a, b Mat) {
	sparseGo(c, a, b)
}
