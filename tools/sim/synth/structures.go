package synth

import (
	"math"
	"math/cmplx"

	"chilasso/imgio"
)

// bar draws a rectangle with one half axis given as a vector, and the other as a length.
func (s stencil) bar(centre, axis complex128, half, opacity float64) {
	long := length(axis)
	along := times(axis, 1/long)
	s.shape(centre, long+half, opacity*unit(2*half), func(p complex128) float64 {
		return min(long-math.Abs(dot(p, along)), max(half, 0.5)-math.Abs(dot(p, along*1i)))
	})
}

// eaves draws the corner of a building: walls, edged with light trim and the shadows under it.
func eaves(m *imgio.Image, d dice) {
	corner, heading, blur := d.place(), d.upright(), d.lens()
	trim, shadow := d.tinted(d.Between(0.7, 1), 0.02), d.tinted(d.Between(0.02, 0.3), 0.02)
	for range d.Count(2, 4) {
		axis := cmplx.Rect(d.Scale(12, 70), heading)
		side, half, deep := cmplx.Rect(1, heading+math.Pi/2), d.Scale(0.6, 3.5), d.Between(6, 35)
		if d.Chance(0.6) {
			painted(m, d.tinted(d.Between(0.2, 0.75), 0.05), blur, func(s stencil) { s.bar(corner+axis+times(side, deep), axis, deep, 0.9) })
		}
		if dark := d.Scale(0.6, 4); d.Chance(0.75) {
			painted(m, shadow, blur*1.2, func(s stencil) { s.bar(corner+axis+times(side, half+dark), axis, dark, d.Between(0.5, 1)) })
		}
		painted(m, trim, blur, func(s stencil) { s.bar(corner+axis, axis, half, 1) })
		corner += times(axis, float64(d.IntN(3)))
		heading += math.Pi/2 + d.Spread(0.4)*float64(d.IntN(2))
	}
}

// tubes draws masts, pipes and the legs of a tripod: painted in lengths, or with a streak of light.
func tubes(m *imgio.Image, d dice) {
	joint, heading, blur := d.place(), d.upright(), d.Scale(0.3, 0.9)
	body, shine := d.tinted(d.Between(0.02, 0.35), 0.02), d.tinted(d.Between(0.7, 1), 0.02)
	bodies, streaks := newStencil(d.side), newStencil(d.side)
	for range d.Count(1, 4) {
		axis, half := cmplx.Rect(d.Scale(20, 80), heading+d.Spread(0.4)), d.Scale(1.2, 4)
		bodies.bar(joint+axis, axis, half, 1)
		across, share := times(axis*1i, half*d.Between(-0.6, 0.6)/length(axis)), d.Between(0.2, 0.6)
		if d.Chance(0.35) {
			across, share = 0, 1
		}
		for range d.Count(1, 2) {
			streaks.bar(joint+across+times(axis, d.Between(0.4, 1.6)), times(axis, d.Between(0.1, 0.5)), half*share, d.Between(0.6, 1))
		}
	}
	bodies.blurred(blur).paint(m, body)
	streaks.blurred(blur).paint(m, shine)
}

// machine draws a camera, a cab or a deck: a crowd of small parts that share their axes.
func machine(m *imgio.Image, d dice) {
	centre, heading, size, blur := d.place(), d.upright(), d.Scale(7, 24), d.Scale(0.3, 0.9)
	tones := [...]float64{d.Between(0.02, 0.25), d.Between(0.3, 0.6), d.Between(0.75, 1)}
	if d.Chance(0.3) {
		tones[0], tones[2] = tones[2], tones[0]
	}
	for layer, tone := range [...]float64{tones[0], tones[1], tones[2], tones[0]} {
		painted(m, d.tinted(tone, 0.02), blur, func(s stencil) {
			part := size / float64(1+2*layer)
			for range d.Count(3, 6+6*layer) {
				axis := cmplx.Rect(part*d.Scale(0.4, 2), heading+float64(d.IntN(2))*math.Pi/2)
				s.bar(centre+d.near(size/2), axis, part*d.Scale(0.15, 0.8), d.Between(0.6, 1))
			}
		})
	}
}

// gloss draws fruit or glazed pots, whose highlights follow their curve and fade into a sheen.
func gloss(m *imgio.Image, d dice) {
	for range d.Count(1, 3) {
		centre, radius, sun := d.place(), d.Between(14, 45), d.Angle()
		painted(m, gray(0.05), 2, func(s stencil) { s.disc(centre-cmplx.Rect(3, sun), radius, 0.7) })
		painted(m, d.tinted(d.Between(0.2, 0.65), 0.15), d.lens(), func(s stencil) { s.disc(centre, radius, 1) })
		lights := newStencil(d.side)
		for range d.Count(1, 4) {
			turn := sun + d.Spread(0.5)
			lights.oval(centre+cmplx.Rect(radius*d.Between(0.2, 0.8), turn), cmplx.Rect(d.Scale(2, radius/3), turn+math.Pi/2), d.Between(0.2, 0.7), 1)
		}
		lights.blurred(d.Between(2.5, 5)).paint(m, gray(0.9))
		lights.blurred(d.Between(0.7, 1.6)).paint(m, gray(d.Between(0.7, 1)))
	}
}
