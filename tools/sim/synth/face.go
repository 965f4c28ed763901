package synth

import (
	"math"
	"math/cmplx"

	"chilasso/imgio"
)

// face draws a pair of eyes with their glints, lids and brows, above a nose and a mouth.
func face(m *imgio.Image, d dice) {
	half := d.Scale(4, 45) // of an eye's width
	right := cmplx.Rect(half, float64(d.IntN(4))*math.Pi/2+d.Spread(0.2))
	first := complex(d.span/2, d.span/2) + d.near(d.span/6)
	at := func(x, y float64) complex128 { return first + right*complex(x, y) }
	skin, blur := d.Between(0.3, 0.9), d.lens()*max(1, half*d.Between(0.02, 0.07))
	shade := func(share float64) colour {
		return colour{unit(skin * share * 1.12), skin * share, skin * share * 0.85}
	}
	eyes, open, gaze, iris := [...]float64{0, 4.2}, d.Between(0.2, 0.5), d.Spread(0.15), d.Between(0.38, 0.52)
	if d.Chance(0.15) { // an animal's
		open, iris = d.Between(0.6, 0.9), d.Between(0.7, 1)
	}
	arc := func(s stencil, x, y, reach, rise, width, opacity float64) {
		for t := -1.0; t < 0.99; t += 0.125 {
			u := t + 0.125
			s.segment(at(x+reach*t, y-rise*(1-t*t)), at(x+reach*u, y-rise*(1-u*u)), half*width*(1-0.6*t*t), opacity)
		}
	}
	both := func(c colour, sigma float64, draw func(s stencil, x float64)) {
		painted(m, c, sigma, func(s stencil) { draw(s, eyes[0]); draw(s, eyes[1]) })
	}

	painted(m, shade(1), 1.5, func(s stencil) { s.oval(at(2.1, 1.5), times(right, 5), 1.4, d.Between(0.85, 1)) })
	socket, brow, browRise, browWidth := d.Between(0.2, 0.9), d.Between(0.9, 1.5), d.Between(0.1, 0.5), d.Scale(0.1, 0.5)
	both(shade(0.55), min(half/3, 6), func(s stencil, x float64) { s.oval(at(x, -0.15), times(right, 1.4), 0.6, socket) })
	both(shade(d.Between(0.1, 0.6)), blur*1.4, func(s stencil, x float64) {
		arc(s, x, -brow, 1.4, browRise, browWidth, 0.9)
		arc(s, x, -0.2, 1.1, open+0.15, 0.08, 0.6)
		s.oval(at(1.45+x*0.31, 3), times(right, 0.33), 0.55, 0.9)
		arc(s, 2.1, 4.7, 1.7, 0.1, 0.2, 0.9)
	})

	opening := newStencil(d.side)
	for _, x := range eyes {
		opening.shape(at(x, 0), half, 1, func(p complex128) float64 {
			p /= right
			return half * (open*(1-real(p)*real(p)) - max(-imag(p), imag(p)*1.3))
		})
	}
	opening.blurred(blur).paint(m, gray(unit(skin*d.Between(0.7, 1.3))))
	ball := func(c colour, centre complex128, radius, opacity float64) {
		both(c, blur, func(s stencil, x float64) {
			s.disc(at(x+gaze, -0.08)+right*centre, half*radius, opacity)
			for i, v := range opening.Pix {
				s.Pix[i] = min(s.Pix[i], v)
			}
		})
	}
	ball(d.tinted(skin*d.Between(0.08, 0.55), 0.04), 0, iris, 1)
	ball(gray(d.Between(0, 0.12)), 0, iris*d.Between(0.3, 0.6), 1)
	lash := d.Scale(0.07, 0.25)
	both(shade(d.Between(0.05, 0.4)), blur, func(s stencil, x float64) {
		arc(s, x, 0, 1.05, open, lash, 1)
		arc(s, x, 0, 1, -open/1.3, 0.06, 0.4)
	})
	for range d.Count(1, 2) {
		ball(gray(d.Between(0.75, 1)), d.near(iris*0.28), max(iris*d.Scale(0.1, 0.35), 0.6/half), d.Between(0.6, 1))
	}
}
