package nn

import "chilasso/internal/sys/kernel"

// A 3x3 layer uses Winograd's F(4, 3) down the columns (Lavin and Gray, 2016): four rows of output
// come from six transformed rows of input, for half the products. Along the rows it convolves directly.
const groupRows, transformedRows = 4, 6

var (
	inputTransform  = [][]float32{{4, 0, -5, 0, 1, 0}, {0, -4, -4, 1, 1, 0}, {0, 4, -4, -1, 1, 0}, {0, -2, -1, 2, 1, 0}, {0, 2, -1, -2, 1, 0}, {0, 4, 0, -5, 0, 1}}
	weightTransform = [][]float32{{1. / 4, 0, 0}, {-1. / 6, -1. / 6, -1. / 6}, {-1. / 6, 1. / 6, -1. / 6}, {1. / 24, 1. / 12, 1. / 6}, {1. / 24, -1. / 12, 1. / 6}, {0, 0, 1}}
	outputTransform = [][]float32{{1, 1, 1, 1, 1, 0}, {0, 1, -1, 2, -2, 0}, {0, 1, 1, 4, 4, 0}, {0, 1, -1, 8, -8, 1}}
)

// bandPixels are multiplied at a time. Fewer reload the weights more often, and more outgrow the cache.
const bandPixels = 120

// winograd is work space. Each matrix has one row for each transformed row.
type winograd struct{ weights, in, out kernel.Mat }

func sized(m *kernel.Mat, cols int) {
	if cap(m.Data) < transformedRows*cols {
		*m = kernel.NewMat(transformedRows, cols)
	}
	*m = kernel.View(m.Data[:transformedRows*cols], transformedRows, cols)
	m.Clear()
}

// transform adds to the rows of dst a matrix times the rows of src. Rows that either lacks count as zero.
func transform(dst kernel.Mat, by [][]float32, src kernel.Mat) {
	for i := range dst.Rows {
		for k, v := range by[i][:src.Rows] {
			if v != 0 {
				kernel.Axpy(dst.Row(i), v, src.Row(k))
			}
		}
	}
}

// transformBack is the adjoint of transform.
func transformBack(src kernel.Mat, by [][]float32, dst kernel.Mat) {
	for i := range dst.Rows {
		for k, v := range by[i][:src.Rows] {
			if v != 0 {
				kernel.Axpy(src.Row(k), v, dst.Row(i))
			}
		}
	}
}

// taps returns a layer's weights with a row for each row of taps.
func (l *Layer) taps() kernel.Mat { return kernel.View(l.Weights.Data, 3, 3*l.in*l.out) }

// bands transforms the input a band of rows at a time. For each it calls before with every group of rows
// of out and its transformed rows, then product with the factors of each transformed row, and then after.
func (w *winograd) bands(out, in *Tensor, before, after func(rows, transformed kernel.Mat), product func(to, from, weights kernel.Mat)) {
	span := in.Width + 2
	for top, step := 0, groupRows*max(1, bandPixels/span); top < in.Height; top += step {
		groups := (min(step, in.Height-top) + groupRows - 1) / groupRows
		sized(&w.in, groups*span*in.Channels)
		sized(&w.out, groups*span*out.Channels)
		each := func(do func(rows, transformed kernel.Mat), t *Tensor, frame int, of kernel.Mat) {
			for g := 0; g < groups && do != nil; g++ {
				y := top + g*groupRows
				do(t.rows(y-frame, min(y+groupRows, t.Height)+frame), of.Columns(g*span*t.Channels, (g+1)*span*t.Channels))
			}
		}
		each(func(rows, transformed kernel.Mat) { transform(transformed, inputTransform, rows) }, in, 1, w.in)
		each(before, out, 0, w.out)
		for i, pixels := 0, groups*span-2; i < transformedRows; i++ {
			from := kernel.Mat{Rows: pixels, Cols: 3 * in.Channels, Stride: in.Channels, Data: w.in.Row(i)}
			product(kernel.View(w.out.Row(i)[out.Channels:][:pixels*out.Channels], pixels, out.Channels), from, kernel.View(w.weights.Row(i), from.Cols, out.Channels))
		}
		each(after, out, 0, w.out)
	}
}

// convolve adds a 3x3 layer's linear map of in to out, and leaves anything in the frame of out.
func (w *winograd) convolve(l *Layer, out, in *Tensor) {
	sized(&w.weights, l.taps().Cols)
	transform(w.weights, weightTransform, l.taps())
	w.bands(out, in, nil, func(rows, transformed kernel.Mat) { transform(rows, outputTransform, transformed) }, kernel.MulAddWindows)
}

// correlate adds to a 3x3 layer's weights their gradient, given its input and the gradient by its output.
func (w *winograd) correlate(l *Layer, back, in *Tensor) {
	sized(&w.weights, l.taps().Cols)
	w.bands(back, in, func(rows, transformed kernel.Mat) { transformBack(transformed, outputTransform, rows) }, nil, addWeightGradient)
	transformBack(l.taps(), weightTransform, w.weights)
}

func addWeightGradient(back, in, weights kernel.Mat) { kernel.MulTAddWindows(weights, in, back) }
