// Package scene makes pictures of every sort that nothing lies over: pieces of photographs, and drawn pages, tables, scores,
// plots, screenshots, buildings and micrographs. The other simulators lay overlays on them.
package scene

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
	"chilasso/tools/training"
)

// Plane is one channel.
type Plane = plane.Plane

// Colour is red, green and blue, from 0 to 1.
type Colour [3]float32

// Picture is its red, green and blue, or one gray plane.
type Picture []Plane

// Dice draws the random choices.
type Dice = training.Dice

// Gray returns a gray.
func Gray(v float64) Colour { return Colour{float32(v), float32(v), float32(v)} }

// Tinted returns a gray whose channels stray by about so much.
func Tinted(d Dice, v, spread float64) (c Colour) {
	for i := range c {
		c[i] = Clamp(float32(v + d.Spread(spread)))
	}
	return c
}

// Clamp holds a value between zero and one.
func Clamp(v float32) float32 { return max(0, min(1, v)) }

// Pick returns one of some values.
func Pick[T any](d Dice, values ...T) T { return values[d.IntN(len(values))] }

// Flat returns a picture of one colour.
func Flat(size image.Point, c Colour) Picture {
	return Picture{plane.Filled(size.X, size.Y, c[0]), plane.Filled(size.X, size.Y, c[1]), plane.Filled(size.X, size.Y, c[2])}
}

// Size returns the width and the height.
func (p Picture) Size() image.Point { return image.Pt(p[0].Width, p[0].Height) }

// Each returns the picture that a function makes of the channels.
func (p Picture) Each(change func(Plane) Plane) (out Picture) {
	for _, channel := range p {
		out = append(out, change(channel))
	}
	return out
}

// Map changes every value in place, given its channel and its index.
func (p Picture) Map(change func(c, i int, v float32) float32) {
	for c, channel := range p {
		for i, v := range channel.Pix {
			channel.Pix[i] = change(c, i, v)
		}
	}
}

// Grayed returns the picture as one plane.
func (p Picture) Grayed() Picture {
	if len(p) == 1 {
		return p
	}
	return Picture{plane.Combined(1, plane.Combined(0.3, p[0], 0.59, p[1]), 0.11, p[2])}
}

// Paint lays a colour on as far as a cover says.
func (p Picture) Paint(cover Plane, colour Colour) {
	p.Map(func(c, i int, v float32) float32 { return v + cover.Pix[i]*(colour[c]-v) })
}

// Blend lays another picture on as far as a cover says.
func (p Picture) Blend(cover Plane, over Picture) {
	p.Map(func(c, i int, v float32) float32 { return v + cover.Pix[i]*(over[min(c, len(over)-1)].Pix[i]-v) })
}

// Image returns a copy of the picture, as an image of floats.
func (p Picture) Image() *imgio.Image {
	m := imgio.New(p[0].Width, p[0].Height, len(p))
	m.SetDepth(imgio.Float32)
	for c, channel := range p {
		copy(m.Plane(c), channel.Pix)
	}
	return m
}

// Draw returns the plane of a function of the place.
func Draw(size image.Point, at func(z complex128) float64) Plane {
	p := patches.NewPlane(size.X, size.Y)
	for y := range size.Y {
		for x := range size.X {
			p.Pix[y*size.X+x] = float32(at(complex(float64(x), float64(y))))
		}
	}
	return p
}

// White returns independent values of unit variance.
func White(d Dice, size image.Point) Plane {
	p := patches.NewPlane(size.X, size.Y)
	for i := range p.Pix { // the sum of four even draws is near enough normal
		r := d.Uint64()
		p.Pix[i] = (float32(r&0xffff+r>>16&0xffff+r>>32&0xffff+r>>48) - 2*0xffff) * (1.732 / 0xffff)
	}
	return p
}

// Noise returns a smooth Gaussian field of about unit variance, whose blobs have a radius.
func Noise(d Dice, size image.Point, radius float64) Plane {
	cell := max(1, int(radius/1.5))
	p := plane.Blur(White(d, size.Add(image.Pt(cell-1, cell-1)).Div(cell)), radius/float64(cell))
	plane.Scale(p.Pix, float32(max(1, 3.545*radius/float64(cell))))
	if cell == 1 {
		return p
	}
	return plane.Spread(p, cell, size.X, size.Y)
}

// Standard gives a plane a mean of zero and a variance of one, and returns it.
func Standard(p Plane) Plane {
	_, mean, spread := plane.Stats(p)
	plane.Standardize(p, mean, spread+1e-12)
	return p
}

// Place returns a point of a picture.
func Place(d Dice, size image.Point) complex128 {
	return complex(d.Between(0, float64(size.X)), d.Between(0, float64(size.Y)))
}

// Region returns the cover of one part of a picture: a box, a side of a line, or blobs.
func Region(d Dice, size image.Point) Plane {
	centre, turn, side := Place(d, size), cmplx.Rect(1, d.Spread(0.01)), float64(min(size.X, size.Y))
	switch d.IntN(4) {
	case 0:
		p, level := Noise(d, size, side*d.Scale(0.05, 0.2)), float32(d.Spread(0.4))
		Picture{p}.Map(func(_, _ int, v float32) float32 { return Clamp(0.5 + (v-level)*float32(side)/8) })
		return p
	case 1:
		centre, turn = (centre+complex(float64(size.X)/2, float64(size.Y)/2))/2, cmplx.Rect(1, Pick(d, d.Angle(), math.Pi/2*float64(d.IntN(4))))
		return Draw(size, func(z complex128) float64 { return max(0, min(1, real((z-centre)*turn))) })
	}
	across, down := side*d.Between(0.2, 0.6), side*d.Between(0.2, 0.6)
	return Draw(size, func(z complex128) float64 {
		z = (z - centre) * turn
		return max(0, min(1, across-math.Abs(real(z)), down-math.Abs(imag(z))))
	})
}
