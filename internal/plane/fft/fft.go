// Package fft takes two-dimensional Fourier transforms of real float32 planes.
//
// A transform of length a*b is two rounds of small dense matrices, applied to whole rows at a time. That is
// several times the arithmetic of a textbook FFT, but all of it runs in the kernel's matrix product.
package fft

import (
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Size returns the least length from n up that transforms quickly.
func Size(n int) int {
	for ; ; n++ {
		if a, b := factors(n); b <= 2*a {
			return n
		}
	}
}

// Frequency returns the cycles a pixel, from -0.5 to below 0.5, of bin i of n.
func Frequency(i, n int) float64 {
	if 2*i >= n {
		i -= n
	}
	return float64(i) / float64(n)
}

// Plan transforms planes of one size. It is work space for one goroutine.
type Plan struct {
	Width, Height int

	down, across *axis
	// Each holds its real rows and then its imaginary ones. The spectrum has a row
	// for each horizontal frequency, and a column for each vertical one that is kept.
	half, spectrum, scratch kernel.Mat
}

// New returns a plan for planes of any size; those from Size are the quickest.
func New(width, height int) *Plan {
	p := &Plan{Width: width, Height: height, down: axisOf(height, true), across: axisOf(width, false)}
	kept := len(p.down.bins)
	p.half, p.spectrum = kernel.NewMat(2*kept, width), kernel.NewMat(2*width, kept)
	p.scratch = kernel.NewMat(2*width, kept)
	return p
}

func (p *Plan) forward(src patches.Plane) {
	p.down.forward(p.half, kernel.View(src.Pix, p.Height, p.Width), p.scratch.Data)
	kept := len(p.down.bins)
	for part := range 2 {
		kernel.Transpose(p.spectrum.Slice(part*p.Width, (part+1)*p.Width), p.half.Slice(part*kept, (part+1)*kept))
	}
	p.across.forward(p.spectrum, p.spectrum, p.scratch.Data)
}

func (p *Plan) inverse(dst patches.Plane) {
	p.across.inverse(p.spectrum, p.spectrum, p.scratch.Data)
	kept := len(p.down.bins)
	for part := range 2 {
		kernel.Transpose(p.half.Slice(part*kept, (part+1)*kept), p.spectrum.Slice(part*p.Width, (part+1)*p.Width))
	}
	p.down.inverse(kernel.View(dst.Pix, p.Height, p.Width), p.half, p.scratch.Data)
}

// Power returns the squared size of each bin over the number of pixels, so that white noise has its
// variance in every bin. Bin (x, y) has the frequencies that Frequency gives for x and y.
func (p *Plan) Power(src patches.Plane) patches.Plane {
	p.forward(src)
	power, scale := patches.NewPlane(p.Width, p.Height), 1/float32(p.Width*p.Height)
	for x := range p.Width {
		re, im, mirror := p.spectrum.Row(x), p.spectrum.Row(p.Width+x), (p.Width-x)%p.Width
		for j, y := range p.down.bins {
			v := scale * (re[j]*re[j] + im[j]*im[j])
			power.Pix[y*p.Width+x], power.Pix[(p.Height-y)%p.Height*p.Width+mirror] = v, v
		}
	}
	return power
}

// Response is a filter's gain at each frequency, laid out for plans of one size.
type Response []float32

// Response lays out gains that are given as Power's bins are. Opposite frequencies must have equal gains.
func (p *Plan) Response(gains patches.Plane) Response {
	r := make(Response, 0, len(p.spectrum.Data)/2)
	for x := range p.Width {
		for _, y := range p.down.bins {
			r = append(r, gains.Pix[y*p.Width+x])
		}
	}
	return r
}

// Filter sets dst, which may be src, to src with each frequency multiplied by its gain.
func (p *Plan) Filter(dst, src patches.Plane, r Response) {
	p.forward(src)
	p.scratch.Clear()
	kernel.AddProduct(p.scratch.Data[:len(r)], p.spectrum.Data[:len(r)], r)
	kernel.AddProduct(p.scratch.Data[len(r):2*len(r)], p.spectrum.Data[len(r):2*len(r)], r)
	p.spectrum, p.scratch = p.scratch, p.spectrum
	p.inverse(dst)
}

// Coefficients returns a function that gives bin (x, y) of the transform of src, until the plan is used again.
// The bins may be negative.
func (p *Plan) Coefficients(src patches.Plane) func(x, y int) complex64 {
	p.forward(src)
	return func(x, y int) complex64 {
		sign, j := float32(1), p.down.place[wrap(y, p.Height)]
		if j < 0 {
			sign, x, j = -1, -x, p.down.place[wrap(-y, p.Height)]
		}
		x = wrap(x, p.Width)
		return complex(p.spectrum.Row(x)[j], sign*p.spectrum.Row(p.Width + x)[j])
	}
}

// Synthesize sets dst to the plane whose transform is zero but for the bins that fill
// sets. Setting a bin sets the opposite one to its conjugate.
func (p *Plan) Synthesize(dst patches.Plane, fill func(set func(x, y int, c complex64))) {
	p.spectrum.Clear()
	put := func(x, y int, re, im float32) {
		if j := p.down.place[wrap(y, p.Height)]; j >= 0 {
			x = wrap(x, p.Width)
			p.spectrum.Row(x)[j], p.spectrum.Row(p.Width + x)[j] = re, im
		}
	}
	fill(func(x, y int, c complex64) {
		put(x, y, real(c), imag(c))
		put(-x, -y, real(c), -imag(c))
	})
	p.inverse(dst)
}

func wrap(i, n int) int { return (i%n + n) % n }
