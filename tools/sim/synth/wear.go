package synth

import (
	"math"
	"math/cmplx"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/damage/sight"
	"chilasso/internal/sys/kernel"
)

// oldPrint is a soft, faded print that has been carried about: faint scuffs, and cracks and creases that bare the paper.
func oldPrint(picture *imgio.Image, j job) *Example {
	d := j.dice
	grain, white := develop(picture, d, 0.7), 1.0
	if d.Chance(0.7) {
		desaturate(picture, 0, []int{0, 1, 2})
	}
	if d.Chance(0.7) {
		black := d.Between(0, 0.25)
		white = d.Between(black+0.4, 0.95)
		if d.Chance(0.45) { // as dark as much of a studio portrait is
			black, white = d.Between(0, 0.08), d.Between(0.25, 0.6)
		}
		grain *= white - black
		for i, v := range picture.Pix {
			picture.Pix[i] = float32(black) + float32(white-black)*v
		}
	}
	e, paper := begin(picture, grain), d.tinted(unit(d.Between(max(0.9*white, 0.55), white+0.35)), 0.015)
	k, scuffed, bared := marker{newStencil(d.side), d, 1, 0.15}, d.Chance(0.7), newStencil(d.side)
	e.record(sight.Light, func() {
		if scuffed {
			for range j.times(1) {
				k.scuffs()
			}
			k.blurred(d.Between(0.15, 0.55)).paint(picture, d.tinted(d.Between(0.8, 1), 0.015))
		}
		if j.amount == 0 || scuffed && d.Chance(0.5) {
			return
		}
		if k.stencil = newStencil(d.side); d.Chance(0.6) {
			bared = k.folds(picture, paper)
			return
		}
		for range d.Count(1, 2*d.side/Side) {
			k.frayedCrack()
		}
		for d.Chance(0.25) {
			k.blot()
		}
		k.mottle()
		k.blurred(d.Between(0.3, 0.9)).paint(picture, paper)
	})
	for i, opacity := range bared.Pix { // the picture is gone there, even where the paper has its tone
		harm := &e.Harm[sight.Light].Pix[i]
		*harm = max(plane.Abs(*harm), 2.2*e.Visible*opacity)
	}
	if k.stencil = newStencil(d.side); j.amount > 0 && d.Chance(0.15) { // dirt lies on a print, and in its cracks
		k.faint = 0.5
		pick(d, []weighted[func(marker)]{{1, marker.hair}, {1, marker.specks}, {1, marker.fissure}})(k)
		e.record(sight.Dark, func() { k.blurred(d.Between(0.3, 0.8)).paint(picture, gray(d.Between(0, 0.15))) })
	}
	if d.Chance(0.7) {
		tone(picture, d)
	}
	if d.Chance(0.25) { // the paper's own tooth, or a poor scanner
		spread, tooth := d.Scale(0.008, 0.035), d.clouds(d.Scale(1, 2))
		for c := range 3 {
			kernel.Axpy(picture.Plane(c), float32(spread), tooth.Pix)
		}
		e.Visible = max(e.Visible, float32(1.2*spread))
	}
	return e.scanned(d, true)
}

// folds paints ragged creases: a worn band, stained and fibrous paper, and the shadow of the lifted emulsion. It returns where the paper is bare.
func (k marker) folds(m *imgio.Image, paper colour) stencil {
	band, shadow, stains := k, k, k.clouds(k.Scale(3, 25))
	band.stencil, shadow.stencil = newStencil(k.side), newStencil(k.side)
	widest := k.Scale(2.5, 10) * math.Sqrt(math.Sqrt(k.span/Side))
	for range k.Count(1, 1+k.side/Side) {
		heading, width, long := k.upright()+k.Spread(0.2), widest*k.Scale(0.45, 1), k.span*k.Between(0.6, 2.2)
		path := k.jagged(k.place()-cmplx.Rect(long/2, heading), heading, long, width*0.7, k.Between(0.45, 1.1))
		wear, flake, lift, aside := k.wave(10), k.wave(k.Scale(5, 20)), k.wave(12), cmplx.Rect(0.5*width+0.5, heading+math.Pi/2)
		worn, dark := k.Between(0, 0.4), k.Between(0, 0.5)*float64(k.IntN(2))
		for n, at := range path[1:] {
			t := float64(n)
			band.disc(at+k.near(width/4), width*(0.7+0.25*wear(t)), worn*k.Between(0.4, 1))
			shadow.segment(path[n]+aside, at+aside, 1+width/6, dark*(0.6+0.5*lift(t)))
			if flake(t) > 0.9 {
				k.grit(at+k.near(width/4), width*k.Between(0.3, 0.7), k.Between(0.6, 1))
			}
			if k.Chance(0.02) {
				k.jagged(at+k.near(width/2), heading+k.Spread(k.Scale(0.1, 1.2)), k.Scale(8, 70), k.Between(0.8, 2.2), k.Between(0.25, 0.8))
			}
		}
	}
	blur := k.Between(0.3, 1)
	bared := k.blurred(blur)
	k.stencil = stencil{plane.Clone(bared.Plane)}
	k.mottle()
	band.mottle()
	band.blurred(blur).paint(m, paper)
	shadow.blurred(blur).paint(m, gray(0.05))
	k.paint(m, paper)
	stain := float32(k.Between(0, 0.8) * float64(k.IntN(2)))
	for i, v := range stains.Pix {
		k.Pix[i] *= stain * clamp(0.5+0.5*v, 0, 1)
	}
	k.paint(m, colour{paper[0] * 0.85, paper[1] * k.Between(0.65, 0.78), paper[2] * k.Between(0.4, 0.65)})
	return bared
}

// fissure draws the fine crack of a glass plate.
func (k marker) fissure() { k.fibre(k.span*k.Between(0.6, 2), k.Scale(0.003, 0.02), k.Scale(0.7, 2.2)) }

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
	heading, width, long := k.Angle(), k.Scale(1.5, 8), k.Scale(25, 2.2*k.span)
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
