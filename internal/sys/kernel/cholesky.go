package kernel

import "math"

// Cholesky factors A = U'U in place, reading only the upper triangle. It leaves
// U in the upper triangle and U' in the lower; the solves need both. It reports
// false, leaving A in no useful state, if A is not positive definite.
func Cholesky(a Mat) bool {
	need(a.is(a.Rows, a.Rows))
	return a.Rows == 0 || active.cholesky(a)
}

// SolveLower replaces each row x of X by U'^-1 x, where u is what Cholesky left.
// The squared norm of the result is x' A^-1 x.
func SolveLower(u, x Mat) {
	if solvable(u, x) {
		active.solveLower(u, x)
	}
}

// SolveUpper replaces each row x of X by U^-1 x, where u is what Cholesky left.
// After SolveLower, that gives A^-1 x.
func SolveUpper(u, x Mat) {
	if solvable(u, x) {
		active.solveUpper(u, x)
	}
}

func solvable(u, x Mat) bool {
	need(u.is(x.Cols, x.Cols) && x.is(x.Rows, u.Rows))
	return x.Rows > 0 && x.Cols > 0
}

// LogDet returns the logarithm of the determinant of A, given its factor.
func LogDet(u Mat) float32 {
	// Logarithms are slow, so take one only when the product nears the end of
	// float64's range.
	const limit = 1e250
	sum, product := 0.0, 1.0
	for i := range u.Rows {
		product *= float64(u.Data[i*u.Stride+i])
		if product > limit || product < 1/limit {
			sum, product = sum+math.Log(product), 1
		}
	}
	return float32(2 * (sum + math.Log(product)))
}
