// Package field makes smooth planes cheaply: blurs whose cost does not grow with their width, and membranes over holes.
package field

import (
	"math"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// widestDirect is the widest blur that is done at full size. Wider ones are done at half the size, a little less exactly.
const widestDirect = 3.5

// Blur returns a nearly Gaussian blur of a plane that has no missing pixels. Outside, the edge goes on.
func Blur(p patches.Plane, sigma float64) patches.Plane {
	if sigma > widestDirect {
		const resampling = 1 // the variance that halving and doubling add
		return Doubled(Blur(halved(p), math.Sqrt(sigma*sigma-resampling)/2), p.Width, p.Height)
	}
	reach := int(math.Ceil(2.5 * sigma))
	taps, total := make([]float32, 2*reach+1), float32(0)
	for k := range taps {
		taps[k] = float32(math.Exp(-float64((k-reach)*(k-reach)) / (2 * sigma * sigma)))
		total += taps[k]
	}
	out, line := patches.NewPlane(p.Width, p.Height), make([]float32, p.Width+2*reach)
	for y := range p.Height {
		clear(line)
		for k, tap := range taps {
			kernel.Axpy(line[reach:][:p.Width], tap/total, Row(p, min(max(y+k-reach, 0), p.Height-1)))
		}
		for k := range reach {
			line[k], line[reach+p.Width+k] = line[reach], line[reach+p.Width-1]
		}
		for k, tap := range taps {
			kernel.Axpy(Row(out, y), tap/total, line[k:][:p.Width])
		}
	}
	return out
}

// Mean returns the Gaussian mean of the known pixels around each pixel. It is missing where there are none.
func Mean(p patches.Plane, sigma float64) patches.Plane {
	values, weights := patches.NewPlane(p.Width, p.Height), patches.NewPlane(p.Width, p.Height)
	for i, v := range p.Pix {
		if !plane.Missing(v) {
			values.Pix[i], weights.Pix[i] = v, 1
		}
	}
	values = Blur(values, sigma)
	for i, w := range Blur(weights, sigma).Pix {
		values.Pix[i] /= w
	}
	return values
}

// Row returns one row of a plane.
func Row(p patches.Plane, y int) []float32 { return p.Pix[y*p.Width:][:p.Width] }

// Resized returns p cut or padded with zeros to a size.
func Resized(p patches.Plane, width, height int) patches.Plane {
	out := patches.NewPlane(width, height)
	for y := range min(height, p.Height) {
		copy(Row(out, y), Row(p, y))
	}
	return out
}

// Sum returns a + gain*b as a new plane.
func Sum(a patches.Plane, gain float32, b patches.Plane) patches.Plane {
	sum := patches.NewPlane(a.Width, a.Height)
	kernel.Combine(sum.Pix, 1, a.Pix, gain, b.Pix)
	return sum
}

// Inner returns the inner product, pixel by pixel, of two images that are given as their channels.
func Inner(a, b []patches.Plane) patches.Plane {
	sum := patches.NewPlane(a[0].Width, a[0].Height)
	for c := range a {
		kernel.AddProduct(sum.Pix, a[c].Pix, b[c].Pix)
	}
	return sum
}

// halved returns the mean of each 2x2 square.
func halved(p patches.Plane) patches.Plane {
	half, line := patches.NewPlane((p.Width+1)/2, (p.Height+1)/2), make([]float32, p.Width+1)
	for y := range half.Height {
		kernel.Combine(line[:p.Width], 0.25, Row(p, 2*y), 0.25, Row(p, min(2*y+1, p.Height-1)))
		line[p.Width] = line[p.Width-1]
		for x, row := 0, Row(half, y); x < len(row); x++ {
			row[x] = line[2*x] + line[2*x+1]
		}
	}
	return half
}

// Doubled enlarges a halved plane to its former size, linearly.
func Doubled(half patches.Plane, width, height int) patches.Plane {
	p, line := patches.NewPlane(width, height), make([]float32, half.Width+2)
	for y := range height {
		kernel.Combine(line[1:][:half.Width], 0.75, Row(half, y/2), 0.25, Row(half, min(max(y/2+y%2*2-1, 0), half.Height-1)))
		line[0], line[half.Width+1] = line[1], line[half.Width]
		row, before, here := Row(p, y), line[0], line[1]
		for x, after := range line[2:][:width/2] {
			pair := row[2*x:][:2]
			pair[0], pair[1] = 0.75*here+0.25*before, 0.75*here+0.25*after
			before, here = here, after
		}
		if width%2 == 1 {
			row[width-1] = 0.75*here + 0.25*before
		}
	}
	return p
}

// Peel returns what a blur takes off each of the channels, and replaces them by their blurs.
// A sigma of zero returns all that is left.
func Peel(channels []patches.Plane, sigma float64) []patches.Plane {
	if sigma == 0 {
		return channels
	}
	band := make([]patches.Plane, len(channels))
	for c, p := range channels {
		channels[c] = Blur(p, sigma)
		band[c] = Sum(p, -1, channels[c])
	}
	return band
}
