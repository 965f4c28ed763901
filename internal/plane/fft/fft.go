// Package fft takes two-dimensional Fourier transforms of real float32 planes.
//
// A transform of length a*b is two rounds of small dense matrices, applied to whole rows at a time. That is
// several times the arithmetic of a textbook FFT, but all of it runs in the kernel's matrix product.
package fft

import (
	"slices"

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
	spare                   []float32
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
	power := patches.NewPlane(p.Width, p.Height)
	p.power(power)
	return power
}

// power sets dst to the power of the spectrum.
func (p *Plan) power(dst patches.Plane) {
	kept := len(p.down.bins)
	squares, rows := p.scratch.Slice(0, p.Width), p.half.Slice(0, kept)
	clear(squares.Data)
	for part := range slices.Chunk(p.spectrum.Data, len(squares.Data)) {
		kernel.AddProduct(squares.Data, part, part)
	}
	kernel.Transpose(rows, squares)
	out := kernel.View(dst.Pix, p.Height, p.Width)
	for j, y := range p.down.bins {
		row, opposite := out.Row(y), (p.Height-y)%p.Height
		if kernel.Combine(row, 1/float32(len(dst.Pix)), rows.Row(j), 0, rows.Row(j)); p.down.place[opposite] < 0 {
			copy(out.Row(opposite), row)
			slices.Reverse(out.Row(opposite)[1:])
		}
	}
}

// Response is a filter's gain at each frequency, laid out for plans of one size.
type Response []float32

// Response lays out gains that are given as Power's bins are. Opposite frequencies must have equal gains.
func (p *Plan) Response(gains patches.Plane) Response {
	r := kernel.NewMat(p.Width, len(p.down.bins))
	p.layOut(r, gains)
	return r.Data
}

// layOut sets dst to the gains in the spectrum's order.
func (p *Plan) layOut(dst kernel.Mat, gains patches.Plane) {
	rows := p.half.Slice(0, dst.Cols)
	for j, y := range p.down.bins {
		copy(rows.Row(j), gains.Pix[y*p.Width:])
	}
	kernel.Transpose(dst, rows)
}

// Filter sets dst, which may be src, to src with each frequency multiplied by its gain.
func (p *Plan) Filter(dst, src patches.Plane, r Response) {
	p.forward(src)
	p.filter(dst, p.spectrum.Data, r)
}

// FilterTwice is two calls of Filter on one plane, which is transformed once.
func (p *Plan) FilterTwice(first, second, src patches.Plane, toFirst, toSecond Response) {
	p.forward(src)
	p.spare = append(p.spare[:0], p.spectrum.Data...)
	p.filter(first, p.spare, toFirst)
	p.filter(second, p.spare, toSecond)
}

// FilterByPower is Filter with gains that depend on the plane's own power, and transforms the plane once. The
// function gets what Power would return, in dst's pixels, and turns it into the gains in place.
func (p *Plan) FilterByPower(dst, src patches.Plane, toGains func(power patches.Plane)) {
	p.forward(src)
	p.power(dst)
	toGains(dst)
	p.spare = slices.Grow(p.spare[:0], len(p.spectrum.Data)/2)
	r := kernel.View(p.spare, p.Width, len(p.down.bins))
	p.layOut(r, dst)
	p.filter(dst, p.spectrum.Data, r.Data)
}

// filter sets dst to the plane whose transform is a spectrum times a response.
func (p *Plan) filter(dst patches.Plane, spectrum []float32, r Response) {
	clear(p.scratch.Data)
	kernel.AddProduct(p.scratch.Data[:len(r)], spectrum[:len(r)], r)
	kernel.AddProduct(p.scratch.Data[len(r):], spectrum[len(r):], r)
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
