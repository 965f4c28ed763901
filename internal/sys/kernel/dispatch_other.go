//go:build !amd64 || noasm

package kernel

// These loops have assembly only on amd64.

func (l level) cholesky(a Mat) bool                         { return choleskyGo(l, a) }
func (l level) solveLower(u, x Mat)                         { solveLowerGo(l, u, x) }
func (l level) solveUpper(u, x Mat)                         { solveUpperGo(l, u, x) }
func (level) transpose(dst, src Mat)                        { transposeGo(dst, src) }
func (level) submatrix(dst, src Mat, index []int32)         { submatrixGo(dst, src, index) }
func (level) addProduct(dst, x, y []float32)                { addProductGo(dst, x, y) }
func (level) rectify(values, signs []float32, leak float32) { rectifyGo(values, signs, leak) }
func (l level) sumSquares(dst, x []float32, width int)      { sumSquaresGo(l, dst, x, width) }
func (level) distances(dst, src []float32, t *Template)     { distancesGo(dst, src, t) }
func (level) gather(dst Mat, image []float32, s Squares)    { gatherGo(dst, image, s) }

func (l level) scatter(image []float32, s Squares, weight float32, src Mat) {
	scatterGo(l, image, s, weight, src)
}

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

func (l level) sparse(c, a, b Mat) {
	sparseGo(l, c, a, b)
}
