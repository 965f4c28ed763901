package synth

import (
	"math"
	"math/cmplx"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

// stencil holds an opacity for each pixel of an example. Shapes drawn on it keep the larger one.
type stencil struct{ patches.Plane }

func newStencil(side int) stencil { return stencil{patches.NewPlane(side, side)} }

type colour [3]float64

func gray(tone float64) colour { return colour{tone, tone, tone} }

// tinted returns a colour around a tone.
func (d dice) tinted(tone, spread float64) colour {
	return colour{unit(tone + d.Spread(spread)), unit(tone + d.Spread(spread/2)), unit(tone + d.Spread(spread))}
}

func unit(v float64) float64 { return clamp(v, 0, 1) }

func clamp[T float32 | float64](v, lo, hi T) T {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}

func times(p complex128, k float64) complex128 { return complex(real(p)*k, imag(p)*k) }
func dot(p, q complex128) float64              { return real(p)*real(q) + imag(p)*imag(q) }
func length(p complex128) float64              { return math.Sqrt(dot(p, p)) }

// shape draws what is within reach of a centre. Depth says how far inside the shape a point is.
func (s stencil) shape(centre complex128, reach, opacity float64, depth func(offset complex128) float64) {
	for y := max(0, int(imag(centre)-reach)); y < min(s.Width, int(imag(centre)+reach+2)); y++ {
		for x := max(0, int(real(centre)-reach)); x < min(s.Width, int(real(centre)+reach+2)); x++ {
			if v := float32(opacity * unit(depth(complex(float64(x), float64(y))-centre)+0.5)); v > s.Pix[y*s.Width+x] {
				s.Pix[y*s.Width+x] = v
			}
		}
	}
}

// segment draws a short straight line with round ends. One thinner than a pixel is fainter instead.
func (s stencil) segment(from, to complex128, width, opacity float64) {
	half, radius := times(to-from, 0.5), max(width, 1)/2
	inverse := 1 / (dot(half, half) + 1e-9)
	s.shape(from+half, length(half)+radius, unit(opacity)*unit(width), func(p complex128) float64 {
		return radius - length(p-times(half, clamp(dot(p, half)*inverse, -1, 1)))
	})
}

func (s stencil) disc(centre complex128, radius, opacity float64) {
	s.segment(centre, centre, 2*radius, opacity)
}

// oval draws an ellipse with one half axis given as a vector, and the other as a share of it.
func (s stencil) oval(centre, axis complex128, share, opacity float64) {
	long := length(axis)
	back := times(cmplx.Conj(axis), 1/long)
	s.shape(centre, long*max(1, share), opacity, func(p complex128) float64 {
		p *= back
		return min(1, share) * (long - length(complex(real(p), imag(p)/share)))
	})
}

// pen says what a curve does after t pixels: how it turns in radians a pixel, and how it looks.
type pen func(t float64) (turn, width, opacity float64)

func steady(turn, width, opacity float64) pen {
	return func(float64) (float64, float64, float64) { return turn, width, opacity }
}

// curve draws a line that starts at a point, and returns the points on it.
func (s stencil) curve(at complex128, heading, long float64, p pen) (path []complex128) {
	const step = 2
	for t := 0.0; t < long; t += step {
		turn, width, opacity := p(t)
		heading += turn * step
		next := at + cmplx.Rect(step, heading)
		s.segment(at, next, width, opacity)
		at, path = next, append(path, next)
	}
	return path
}

// across draws a line through a point, long enough to leave the example at both ends.
func (s stencil) across(through complex128, heading float64, p pen) {
	s.curve(through-cmplx.Rect(1.1*float64(s.Width), heading), heading, 2.2*float64(s.Width), p)
}

func (s stencil) blurred(sigma float64) stencil {
	if sigma < 0.25 {
		return s
	}
	return stencil{plane.Blur(s.Plane, sigma)}
}

// paint lays a colour on m through the stencil.
func (s stencil) paint(m *imgio.Image, c colour) {
	for channel, tone := range c {
		plane := m.Plane(channel)
		for i, opacity := range s.Pix {
			plane[i] += opacity * (float32(tone) - plane[i])
		}
	}
}

// painted draws on a new stencil, softens it and paints through it.
func painted(m *imgio.Image, c colour, sigma float64, draw func(s stencil)) {
	s := newStencil(m.Width)
	draw(s)
	s.blurred(sigma).paint(m, c)
}
