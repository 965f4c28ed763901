package scene

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// spots returns the cover of round or long particles of about a radius, one for so many pixels.
func spots(d Dice, size image.Point, radius, pixels float64) Plane {
	k, crowd, long := NewInk(size), Noise(d, size, d.Scale(15, 80)), Pick(d, 0, 1, 1, 4.0)
	for range 1 + int(2*float64(size.X*size.Y)/pixels) {
		if at := Place(d, size); float64(plane.Bilinear(crowd, float32(real(at)), float32(imag(at)))) > d.Spread(1) {
			k.Line(at, at+cmplx.Rect(long*radius*d.Float64(), d.Angle()), 2*radius*d.Scale(0.6, 1.5))
		}
	}
	return k.Plane
}

// Terrain returns rough ground of about unit variance.
func Terrain(d Dice, size image.Point) Plane {
	sum, fall := plane.Filled(size.X, size.Y, 0), d.Between(0.2, 0.7)
	for radius, weight := d.Scale(20, 90), 1.0; radius > 0.8; radius, weight = radius/3, weight*fall {
		kernel.Axpy(sum.Pix, float32(weight), Noise(d, size, radius).Pix)
	}
	return Standard(sum)
}

// Stars is a night sky, or fluorescent spots.
func Stars(d Dice, size image.Point) Picture {
	p := plane.Filled(size.X, size.Y, 0)
	for range 1 + len(p.Pix)/d.Count(60, 4000) {
		p.Pix[d.IntN(len(p.Pix))] += float32(0.4 / math.Pow(d.Between(0.002, 1), 0.9))
	}
	p = plane.Combined(1, plane.Blur(p, d.Scale(0.7, 2.5)), float32(d.Scale(0.002, 0.05)), Terrain(d, size))
	sky := float32(d.Between(0.03, 0.25))
	Picture{p}.Map(func(_, _ int, v float32) float32 { return v + sky })
	return Picture{p}
}

// Cells is a micrograph: glowing nuclei on black, or stained tissue.
func Cells(d Dice, size image.Point) Picture {
	radius := d.Scale(1.5, 14)
	nuclei, mottle := plane.Blur(spots(d, size, radius, radius*radius*d.Scale(8, 120)), d.Scale(0.6, 1.6)), Terrain(d, size)
	inner, rough := Noise(d, size, max(0.8, radius/4)), float32(d.Scale(0.03, 0.25))
	Picture{nuclei}.Map(func(_, i int, v float32) float32 { return v * Clamp(0.7+rough*inner.Pix[i]+0.12*mottle.Pix[i]) })
	if d.Chance(0.5) {
		p := Flat(size, Gray(d.Between(0.02, 0.2)))
		p.Map(func(_, i int, v float32) float32 { return v * (1 + 0.2*mottle.Pix[i]) })
		p.Paint(nuclei, Tinted(d, 0.8, 0.2))
		return p
	}
	p, fibres := Flat(size, Gray(0.93)), Noise(d, size, d.Scale(1, 5))
	Picture{fibres}.Map(func(_, i int, v float32) float32 { return Clamp(0.6 + 0.3*mottle.Pix[i] + rough*v) })
	p.Paint(fibres, Colour{0.85, float32(d.Between(0.4, 0.7)), 0.78})
	p.Paint(nuclei, Colour{0.3, 0.2, 0.55})
	return p
}

// Surface is a map of heights or heat, perhaps tilted, with particles or phases on it.
func Surface(d Dice, size image.Point) Picture {
	tilt, radius := cmplx.Rect(Pick(d, 0, d.Float64())/float64(size.X+size.Y), d.Angle()), d.Scale(2, 30)
	p := Draw(size, func(z complex128) float64 { return 0.45 + real((z-complex(float64(size.X)/2, float64(size.Y)/2))*tilt) })
	kernel.Axpy(p.Pix, float32(d.Scale(0.005, 0.15)), Terrain(d, size).Pix)
	kernel.Axpy(p.Pix, float32(d.Spread(0.2)), plane.Blur(spots(d, size, radius, radius*radius*d.Scale(10, 300)), d.Scale(0.6, 3)).Pix)
	return Picture{p}
}

// Section is a cut through grains of a material, with dark pores between them.
func Section(d Dice, size image.Point) Picture {
	first, second, sharp := Terrain(d, size), Noise(d, size, d.Scale(4, 25)), float32(d.Scale(5, 30))
	pore, grain, other := float32(d.Between(0.03, 0.25)), float32(d.Between(0.3, 0.7)), float32(d.Spread(0.2))
	p := Picture{first}
	p.Map(func(_, i int, v float32) float32 {
		return pore + Clamp(sharp*(0.5+0.7*v+0.7*second.Pix[i]))*(grain-pore+other*Clamp(sharp*(v-second.Pix[i]-0.5)))
	})
	return p
}

// Sinogram is the shadow of a turning sample made of discs. One on the axis casts vertical edges, which are the picture's own.
func Sinogram(d Dice, size image.Point) Picture {
	w := float64(size.X)
	depth, turn, body := plane.Filled(size.X, size.Y, 0), Pick(d, math.Pi, 2*math.Pi)/float64(size.Y), w*d.Between(0.2, 0.5)
	shadow := func(centre complex128, radius, density float64) {
		for y := range size.Y {
			middle := w/2 + real(centre*cmplx.Rect(1, turn*float64(y)))
			for x := max(0, int(middle-radius)); x < min(size.X, int(middle+radius+1)); x++ {
				off := float64(x) - middle
				depth.Pix[y*size.X+x] += float32(density * math.Sqrt(max(0, radius*radius-off*off)) / body)
			}
		}
	}
	axis := cmplx.Rect(w*Pick(d, 0, 0.02, 0.15)*d.Float64(), d.Angle())
	if shadow(axis, body, d.Scale(0.3, 1.5)); d.Chance(0.3) {
		shadow(axis, body*d.Between(0.7, 0.95), -0.25)
	}
	for range d.Count(2, 80) {
		shadow(axis+cmplx.Rect(0.85*body*math.Sqrt(d.Float64()), d.Angle()), body*d.Scale(0.015, 0.2), d.Spread(0.7))
	}
	p, logarithm := Picture{plane.Blur(depth, d.Scale(0.5, 1.5))}, d.Chance(0.4)
	p.Map(func(_, _ int, v float32) float32 {
		if logarithm {
			return 0.1 + 0.5*v
		}
		return 0.92 * float32(math.Exp(float64(-v)))
	})
	return p
}

// Measurement is any of the above.
func Measurement(d Dice, size image.Point) Picture {
	return Pick(d, Stars, Cells, Cells, Surface, Surface, Section, Sinogram)(d, size)
}
