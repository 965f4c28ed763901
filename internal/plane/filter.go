package plane

import (
	"math"

	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// taps says how one output pixel is made from a run of input pixels.
type taps struct {
	first   int
	weights []float32
}

// design returns the taps that take a line of from pixels to one of to pixels.
// Each input pixel covers pitch output pixels. The shape, which is zero beyond
// reach, takes distances in input pixels. At the ends the weights are rescaled.
func design(from, to int, pitch, reach float64, shape func(float64) float64) []taps {
	all := make([]taps, to)
	for i := range all {
		centre := min((float64(i)+0.5)/pitch-0.5, float64(from)-0.5)
		first, last := max(0, int(math.Ceil(centre-reach))), min(from-1, int(math.Floor(centre+reach)))
		weights, total := make([]float32, last-first+1), float32(0)
		for k := range weights {
			weights[k] = float32(shape(float64(first+k) - centre))
			total += weights[k]
		}
		for k := range weights {
			weights[k] /= total
		}
		all[i] = taps{first, weights}
	}
	return all
}

// filter applies taps down the columns and then along the rows.
func filter(p patches.Plane, across, down []taps) patches.Plane {
	out, line := patches.NewPlane(len(across), len(down)), make([]float32, p.Width)
	for y, v := range down {
		clear(line)
		for k, w := range v.weights {
			kernel.Axpy(line, w, p.Pix[(v.first+k)*p.Width:][:p.Width])
		}
		for x, h := range across {
			out.Pix[y*out.Width+x] = kernel.Dot(h.weights, line[h.first:][:len(h.weights)])
		}
	}
	return out
}

// filterKnown is filter over the known pixels alone. An output pixel is missing
// if they have less than the share least of its weight.
func filterKnown(p patches.Plane, across, down []taps, least float32) patches.Plane {
	if !HasHoles(p.Pix) {
		return filter(p, across, down)
	}
	return overKnown(p, least, func(p Plane) Plane { return filter(p, across, down) })
}

// overKnown applies a linear filter to the known pixels, and divides by their share of its weight, which must reach least.
func overKnown(p Plane, least float32, apply func(Plane) Plane) Plane {
	part := Like(p)
	for i, v := range p.Pix {
		if !Missing(v) {
			part.Pix[i] = v
		}
	}
	out := apply(part)
	for i, v := range p.Pix {
		if !Missing(v) {
			part.Pix[i] = 1
		}
	}
	for i, w := range apply(part).Pix {
		if out.Pix[i] /= w; w < least {
			out.Pix[i] = NaN
		}
	}
	return out
}

func lanczos(d float64) float64 {
	if d == 0 {
		return 1
	}
	return 3 * math.Sin(math.Pi*d) * math.Sin(math.Pi*d/3) / (math.Pi * math.Pi * d * d)
}

// Shrink returns p smaller by a whole factor, its size rounded up. A pixel is
// missing if the known ones have less than the share least of its weight.
func Shrink(p patches.Plane, factor int, least float32) patches.Plane {
	f := float64(factor)
	line := func(n int) []taps {
		return design(n, (n+factor-1)/factor, 1/f, 3*f, func(d float64) float64 { return lanczos(d / f) })
	}
	return filterKnown(p, line(p.Width), line(p.Height), least)
}

// Enlarge undoes Shrink, as far as it can, for a plane with no missing pixels.
func Enlarge(p patches.Plane, factor, width, height int) patches.Plane {
	return filter(p, design(p.Width, width, float64(factor), 3, lanczos), design(p.Height, height, float64(factor), 3, lanczos))
}

// Bilinear returns the value of p between its pixels. Outside, the edge goes on.
func Bilinear(p patches.Plane, x, y float32) float32 {
	x, y = min(max(x, 0), float32(p.Width-1)), min(max(y, 0), float32(p.Height-1))
	left, top := int(x), int(y)
	right, bottom := min(left+1, p.Width-1), min(top+1, p.Height-1)
	along := func(row int) float32 {
		a, b := p.Pix[row*p.Width+left], p.Pix[row*p.Width+right]
		return a + (x-float32(left))*(b-a)
	}
	upper := along(top)
	return upper + (y-float32(top))*(along(bottom)-upper)
}
