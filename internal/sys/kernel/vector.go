package kernel

// Axpy sets dst += alpha * x.
func Axpy(dst []float32, alpha float32, x []float32) {
	need(len(dst) == len(x))
	active.axpy(dst, alpha, x)
}

// Combine sets dst = alpha*x + beta*y. Either of x and y may be dst itself.
func Combine(dst []float32, alpha float32, x []float32, beta float32, y []float32) {
	need(len(dst) == len(x) && len(x) == len(y))
	active.combine(dst, alpha, x, beta, y)
}

// AddProduct sets dst += x * y, element by element.
func AddProduct(dst, x, y []float32) {
	need(len(dst) == len(x) && len(x) == len(y))
	active.addProduct(dst, x, y)
}

// Rectify multiplies each value by leak where signs has its sign bit set. With the values as their own signs it is
// the leaky ReLU; with a gradient as the values it is that function's backward pass.
func Rectify(values, signs []float32, leak float32) {
	need(len(values) == len(signs))
	active.rectify(values, signs, leak)
}

// Dot returns the inner product of x and y.
func Dot(x, y []float32) float32 {
	need(len(x) == len(y))
	return active.dot(x, y)
}

// SumSquares sets dst[i] to the squared norm of x[i*width : (i+1)*width].
func SumSquares(dst, x []float32, width int) {
	need(width >= 0 && len(x) >= len(dst)*width)
	active.sumSquares(dst, x, width)
}
