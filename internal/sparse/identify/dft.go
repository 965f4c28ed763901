package identify

import (
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
)

// dft is the discrete Fourier transform of small real squares, by matrix products.
type dft struct {
	side              int
	left, right       kernel.Mat // cosines, then sines: stacked, and side by side
	halfway, products kernel.Mat
	re, im            []float32 // the last result
}

func newDFT(side int) *dft {
	f := &dft{
		side: side,
		left: kernel.NewMat(2*side, side), right: kernel.NewMat(side, 2*side),
		halfway: kernel.NewMat(side, 2*side), products: kernel.NewMat(2*side, 2*side),
		re: make([]float32, side*side), im: make([]float32, side*side),
	}
	for k := range side {
		for x := range side {
			sin, cos := math.Sincos(2 * math.Pi * float64(k*x) / float64(side))
			f.left.Row(k)[x], f.left.Row(side + k)[x] = float32(cos), float32(sin)
		}
	}
	kernel.Transpose(f.right, f.left)
	return f
}

// transform sets re and im to the transform of the square.
func (f *dft) transform(square []float32) {
	n := f.side
	kernel.Mul(f.halfway, kernel.View(square, n, n), f.right)
	kernel.Mul(f.products, f.left, f.halfway)
	for y := range n {
		cos, sin := f.products.Row(y), f.products.Row(n+y)
		for x := range n {
			f.re[y*n+x], f.im[y*n+x] = cos[x]-sin[n+x], -cos[n+x]-sin[x]
		}
	}
}

// addPower adds the square's periodogram to sum.
func (f *dft) addPower(sum, square []float32) {
	f.transform(square)
	kernel.AddProduct(sum, f.re, f.re)
	kernel.AddProduct(sum, f.im, f.im)
}

// even returns the transform of a square that is symmetric about the origin.
// That is real, and applying it twice multiplies by the number of elements.
func (f *dft) even(square []float32) []float32 {
	f.transform(square)
	return slices.Clone(f.re)
}

// opposite is the index of the negated frequency.
func opposite(i, side int) int {
	return (side-i/side)%side*side + (side-i%side)%side
}

// frequency gives a spectrum bin's frequencies across and down, in cycles a pixel, from -1/2 to below 1/2.
func frequency(i int) (fx, fy float64) {
	const side = spectrumSide
	signed := func(k int) float64 { return float64((k+side/2)%side-side/2) / side }
	return signed(i % side), signed(i / side)
}
