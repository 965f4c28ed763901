package synth

import (
	"math/cmplx"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/damage/sight"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Wear is harder to see than other damage, so it joins the examples only from
// this number on, when the network knows the plainer kinds.
const firstWorn = 51000

// dim makes a picture as dark as much of a studio portrait is.
func dim(m *imgio.Image, d dice) float64 {
	gain := d.Between(0.25, 0.7)
	kernel.Combine(m.Pix, float32(gain), m.Pix, 0, m.Pix)
	return gain
}

// addWear is addDamage for a print that has been carried about: faint scuffs, and cracks that bare cream paper.
func addWear(m *imgio.Image, d dice) (harm [sight.Outputs]patches.Plane) {
	before, paper := plane.Component(m, 0), d.tinted(d.Between(0.8, 1), 0.015)
	k, cracked := marker{newStencil(), d, 1, 0.15}, d.Chance(0.45)
	if !cracked || d.Chance(0.5) {
		k.scuffs()
		k.blurred(d.Between(0.15, 0.55)).paint(m, paper)
	}
	if k.stencil = newStencil(); cracked {
		for range d.Count(1, 2) {
			k.frayedCrack()
		}
		k.mottle()
		k.blurred(d.Between(0.3, 0.9)).paint(m, paper)
	}
	harm[sight.Light], harm[sight.Dark] = plane.Component(m, 0), patches.NewPlane(Side, Side)
	kernel.Axpy(harm[sight.Light].Pix, -1, before.Pix)
	return harm
}

// scuffs draws dots, ticks and short kinked lines, most of them finer than a pixel.
func (k marker) scuffs() {
	strength := k.Scale(0.15, 0.5)
	for range k.Count(6, 45) {
		at, heading, opacity, width := k.place(), k.Angle(), strength*k.Scale(0.5, 2), k.Between(0.7, 1.5)
		for more := true; more; more = k.Chance(0.4) {
			next := at + cmplx.Rect(k.Scale(0.3, 12), heading)
			k.segment(at, next, width, opacity)
			at, heading = next, heading+k.Spread(0.4)
		}
	}
}

// frayedCrack draws a crack, short or long, with a worn rim and loose strands beside it.
func (k marker) frayedCrack() {
	heading, width, long := k.Angle(), k.Scale(1.5, 8), k.Scale(25, 2.2*Side)
	path := k.jagged(k.place()-cmplx.Rect(long/2, heading), heading, long, width, k.Between(0.75, 1.2))
	rim, wear := k.Between(0, 0.35), k.wave(4)
	for t, at := range path {
		k.disc(at+k.near(width/5), width*(0.8+0.2*wear(float64(t))), rim*k.Between(0.5, 1))
	}
	for k.Chance(0.65) {
		from := path[k.IntN(len(path))] + k.near(width/2+1)
		k.jagged(from, heading+k.Spread(k.Scale(0.05, 1.2)), k.Scale(8, 60), k.Between(0.8, 2.5), k.Between(0.35, 0.9))
	}
}
