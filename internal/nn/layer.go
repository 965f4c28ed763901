package nn

import "chilasso/internal/sys/kernel"

// Kind is the way in which a layer connects pixels.
type Kind int

// The kinds of layer.
const (
	Pointwise Kind = iota // a pixel to itself
	Square                // 3x3 pixels to the middle one
	Halving               // 2x2 pixels to one, at half the size
	Doubling              // one pixel to 2x2, at twice the size
)

// Layer is a linear map of the layer before it, plus a bias, plus the output of
// an earlier layer if it has one to skip from; and then perhaps rectified.
type Layer struct {
	// Weights has a row for each tap and input channel, and a column for each
	// output channel. When doubling, it has a block of rows for the upper and
	// the lower pixels, and a block of columns for the left and the right ones.
	Weights kernel.Mat
	Bias    []float32

	kind      Kind
	in, out   int // channels
	skip      int // the layer whose output is added, or NoSkip
	rectified bool
}

// NoSkip is the skip of a layer that adds no earlier output.
const NoSkip = -1

func newLayer(k Kind, in, out, skip int, rectified bool) Layer {
	shape := [...][2]int{Pointwise: {in, out}, Square: {9 * in, out}, Halving: {4 * in, out}, Doubling: {2 * in, 2 * out}}[k]
	return Layer{kernel.NewMat(shape[0], shape[1]), make([]float32, out), k, in, out, skip, rectified}
}

func (l *Layer) outputSize(in *Tensor) (width, height int) {
	switch l.kind {
	case Halving:
		return in.Width / 2, in.Height / 2
	case Doubling:
		return in.Width * 2, in.Height * 2
	default:
		return in.Width, in.Height
	}
}

// products calls do with the matrices for which "to += from * weights" makes up
// the linear map of any layer but a square one. Some of them reach into the frame of out.
func (l *Layer) products(out, in *Tensor, do func(to, from, weights kernel.Mat)) {
	block := func(i, of int) kernel.Mat { return l.Weights.Slice(i*l.Weights.Rows/of, (i+1)*l.Weights.Rows/of) }
	first, end := in.index(0, 0), in.index(in.Width, in.Height-1)
	switch l.kind {
	case Pointwise:
		do(out.windows(first, end-first, 1, 1), in.windows(first, end-first, 1, 1), l.Weights)
	case Halving:
		for y := range in.Height {
			do(out.windows(out.index(0, y/2), out.Width, 1, 1), in.windows(in.index(0, y), out.Width, 2, 2), block(y%2, 2))
		}
	case Doubling:
		for y := range out.Height {
			do(out.windows(out.index(0, y), in.Width, 2, 2), in.windows(in.index(0, y/2), in.Width, 1, 1), block(y%2, 2))
		}
	}
}

// adjoint returns the layer whose linear map is the transpose of l's.
func (l *Layer) adjoint() Layer {
	k := [...]Kind{Pointwise: Pointwise, Square: Square, Halving: Doubling, Doubling: Halving}[l.kind]
	a := newLayer(k, l.out, l.in, NoSkip, false)
	blocks := [...]int{Pointwise: 1, Square: 9, Halving: 2, Doubling: 2}[k]
	to, from := a.Weights.Rows/blocks, l.Weights.Rows/blocks
	for i := range blocks {
		j := i
		if k == Square {
			j = blocks - 1 - i // the taps turn half way round
		}
		kernel.Transpose(a.Weights.Slice(i*to, (i+1)*to), l.Weights.Slice(j*from, (j+1)*from))
	}
	return a
}

// apply adds the layer's linear map of in to out, and leaves anything in the frame of out.
func (l *Layer) apply(out, in *Tensor, w *winograd) {
	if l.kind == Square {
		w.convolve(l, out, in)
	} else {
		l.products(out, in, kernel.MulAddWindows)
	}
}
