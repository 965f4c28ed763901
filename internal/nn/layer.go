package nn

import "chilasso/internal/sys/kernel"

// kind is the way in which a layer connects pixels.
type kind int

const (
	pointwise kind = iota // a pixel to itself
	square                // 3x3 pixels to the middle one
	halving               // 2x2 pixels to one, at half the size
	doubling              // one pixel to 2x2, at twice the size
)

// runPixels are convolved at a time, so that they stay in the cache for all three rows of taps.
const runPixels = 192

// Layer is a linear map of the layer before it, plus a bias, plus the output of
// an earlier layer if it has one to skip from; and then perhaps rectified.
type Layer struct {
	// Weights has a row for each tap and input channel, and a column for each
	// output channel. When doubling, it has a block of rows for the upper and
	// the lower pixels, and a block of columns for the left and the right ones.
	Weights kernel.Mat
	Bias    []float32

	kind      kind
	in, out   int // channels
	skip      int // the layer whose output is added, or noSkip
	rectified bool
}

const noSkip = -1

func newLayer(k kind, in, out, skip int, rectified bool) Layer {
	shape := [...][2]int{pointwise: {in, out}, square: {9 * in, out}, halving: {4 * in, out}, doubling: {2 * in, 2 * out}}[k]
	return Layer{kernel.NewMat(shape[0], shape[1]), make([]float32, out), k, in, out, skip, rectified}
}

func (l *Layer) outputSize(in *Tensor) (width, height int) {
	switch l.kind {
	case halving:
		return in.Width / 2, in.Height / 2
	case doubling:
		return in.Width * 2, in.Height * 2
	default:
		return in.Width, in.Height
	}
}

// products calls do with the matrices for which "to += from * weights" makes up
// the layer's linear map. Some of them reach into the frame of out.
func (l *Layer) products(out, in *Tensor, do func(to, from, weights kernel.Mat)) {
	block := func(i, of int) kernel.Mat { return l.Weights.Slice(i*l.Weights.Rows/of, (i+1)*l.Weights.Rows/of) }
	first, end := in.index(0, 0), in.index(in.Width, in.Height-1)
	switch l.kind {
	case pointwise:
		do(out.windows(first, end-first, 1, 1), in.windows(first, end-first, 1, 1), l.Weights)
	case square:
		for at := first; at < end; at += runPixels {
			n := min(runPixels, end-at)
			for dy := range 3 {
				do(out.windows(at, n, 1, 1), in.windows(at+(dy-1)*(in.Width+2)-1, n, 3, 1), block(dy, 3))
			}
		}
	case halving:
		for y := range in.Height {
			do(out.windows(out.index(0, y/2), out.Width, 1, 1), in.windows(in.index(0, y), out.Width, 2, 2), block(y%2, 2))
		}
	case doubling:
		for y := range out.Height {
			do(out.windows(out.index(0, y), in.Width, 2, 2), in.windows(in.index(0, y/2), in.Width, 1, 1), block(y%2, 2))
		}
	}
}

// adjoint returns the layer whose linear map is the transpose of l's.
func (l *Layer) adjoint() Layer {
	k := [...]kind{pointwise: pointwise, square: square, halving: doubling, doubling: halving}[l.kind]
	a := newLayer(k, l.out, l.in, noSkip, false)
	blocks := [...]int{pointwise: 1, square: 9, halving: 2, doubling: 2}[k]
	to, from := a.Weights.Rows/blocks, l.Weights.Rows/blocks
	for i := range blocks {
		j := i
		if k == square {
			j = blocks - 1 - i // the taps turn half way round
		}
		kernel.Transpose(a.Weights.Slice(i*to, (i+1)*to), l.Weights.Slice(j*from, (j+1)*from))
	}
	return a
}
