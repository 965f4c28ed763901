package plane

import (
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Plane is one channel of an image.
type Plane = patches.Plane

// Like returns a plane of zeros of the same size as p.
func Like(p Plane) Plane { return patches.NewPlane(p.Width, p.Height) }

// Row returns row y, sharing its pixels.
func Row(p Plane, y int) []float32 { return p.Pix[y*p.Width : (y+1)*p.Width] }

func matrix(p Plane) kernel.Mat { return kernel.View(p.Pix, p.Height, p.Width) }

// Combined returns a*p + b*q.
func Combined(a float32, p Plane, b float32, q Plane) Plane {
	out := Like(p)
	kernel.Combine(out.Pix, a, p.Pix, b, q.Pix)
	return out
}

// Minus returns p - q.
func Minus(p, q Plane) Plane { return Combined(1, p, -1, q) }

// Product returns p times q, pixel by pixel.
func Product(p, q Plane) Plane {
	out := Like(p)
	kernel.AddProduct(out.Pix, p.Pix, q.Pix)
	return out
}

// Scale multiplies the values by a factor, in place.
func Scale(values []float32, factor float32) { kernel.Combine(values, factor, values, 0, values) }

// Filled returns a plane with one value everywhere.
func Filled(width, height int, v float32) Plane {
	return Plane{Width: width, Height: height, Pix: slices.Repeat([]float32{v}, width*height)}
}

// Transposed returns p with its rows as columns.
func Transposed(p Plane) Plane {
	out := patches.NewPlane(p.Height, p.Width)
	kernel.Transpose(matrix(out), matrix(p))
	return out
}

// Sqrt is the square root in float32.
func Sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// Abs is the absolute value in float32.
func Abs(v float32) float32 { return max(v, -v) }

// Resized returns p cut or padded with zeros to a size.
func Resized(p Plane, width, height int) Plane {
	out := patches.NewPlane(width, height)
	for y := range min(height, p.Height) {
		copy(Row(out, y), Row(p, y))
	}
	return out
}

// Sum returns a + gain*b as a new plane.
func Sum(a Plane, gain float32, b Plane) Plane { return Combined(1, a, gain, b) }

// Inner returns the inner product, pixel by pixel, of two images that are given as their channels.
func Inner(a, b []Plane) Plane {
	sum := patches.NewPlane(a[0].Width, a[0].Height)
	for c := range a {
		kernel.AddProduct(sum.Pix, a[c].Pix, b[c].Pix)
	}
	return sum
}
