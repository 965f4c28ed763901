// Package notch finds the narrow-band part of a plane with an adaptive notch filter: in each window of a short-time
// Fourier transform, it keeps the bins that stand far above those around them. It needs no lattice,
// so it follows screens and interference that bend, alias or lie over each other.
package notch

import (
	"image"
	"math"

	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Filter is work space for one goroutine.
type Filter struct {
	side       int
	plan       *fft.Plan
	window     []float32
	excess     float32
	passed     plane.Plane // zero at the frequencies that are too low, and one elsewhere
	piece, log plane.Plane
}

// New returns a filter whose windows have a side, for periods up to the longest. A bin is kept
// as far as its power exceeds so many times the geometric mean of those around it.
func New(side int, longest float64, excess float32) *Filter {
	f := &Filter{side: side, plan: fft.New(side, side), excess: excess, piece: patches.NewPlane(side, side), log: patches.NewPlane(side, side)}
	f.passed = plane.Like(f.piece)
	for y := range side {
		for x := range side {
			f.window = append(f.window, float32(math.Sin(math.Pi*(float64(x)+0.5)/float64(side))*math.Sin(math.Pi*(float64(y)+0.5)/float64(side))))
			if math.Hypot(fft.Frequency(x, side), fft.Frequency(y, side))*longest > 1 {
				f.passed.Pix[y*side+x] = 1
			}
		}
	}
	return f
}

// Peaks returns the narrow-band part of a plane that has no broad tones and no missing pixels. It fades towards the edges.
func (f *Filter) Peaks(p plane.Plane) plane.Plane {
	out, bounds := plane.Like(p), image.Rect(0, 0, p.Width, p.Height)
	for y := -f.side / 2; y < p.Height-f.side/8; y += f.side / 2 {
		for x := -f.side / 2; x < p.Width-f.side/8; x += f.side / 2 {
			part := image.Rect(x, y, x+f.side, y+f.side).Intersect(bounds)
			rows := func(do func(whole, piece int)) {
				for row := part.Min.Y; row < part.Max.Y; row++ {
					do(row*p.Width+part.Min.X, (row-y)*f.side+part.Min.X-x)
				}
			}
			n := part.Dx()
			clear(f.piece.Pix)
			rows(func(whole, piece int) {
				kernel.AddProduct(f.piece.Pix[piece:][:n], p.Pix[whole:][:n], f.window[piece:][:n])
			})
			f.plan.FilterByPower(f.piece, f.piece, f.gains)
			rows(func(whole, piece int) {
				kernel.AddProduct(out.Pix[whole:][:n], f.piece.Pix[piece:][:n], f.window[piece:][:n])
			})
		}
	}
	return out
}

// gains turns a periodogram into the filter's gains, in place.
func (f *Filter) gains(power plane.Plane) {
	const cell, reach, tiny = 4, 1.1, 1e-12
	// A float's bits are nearly its logarithm.
	for i, v := range power.Pix {
		f.log.Pix[i] = float32(int32(math.Float32bits(v + tiny)))
	}
	floor := plane.BlurAxes(plane.Averaged(f.log, cell), reach, reach, plane.Wrap)
	for i, v := range floor.Pix {
		floor.Pix[i] = f.excess * math.Float32frombits(uint32(v))
	}
	for i, v := range plane.Spread(floor, cell, f.side, f.side).Pix {
		if own := power.Pix[i]; own > v {
			power.Pix[i] = f.passed.Pix[i] * (1 - v/own)
		} else {
			power.Pix[i] = 0
		}
	}
}
