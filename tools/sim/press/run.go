package press

import (
	"math"
	"math/bits"
	"slices"

	"chilasso/internal/plane"
	"chilasso/tools/sim/scene"
)

// ink is one plate: its cover, the share of each channel's light that it takes, and its screen's angle.
type ink struct {
	cover plane.Plane
	takes scene.Colour
	angle float64
}

// separated returns the plates that print a picture.
func separated(d scene.Dice, p scene.Picture) []ink {
	angle := scene.Pick(d, math.Pi/4+d.Spread(0.03), math.Pi/4+d.Spread(0.03), math.Pi/4, d.Spread(0.02), d.Angle())
	one := plane.Filled(p[0].Width, p[0].Height, 1)
	if len(p) == 1 || d.Chance(0.1) {
		takes := scene.Gray(d.Between(0.8, 1))
		if len(p) > 1 {
			takes = scene.Tinted(d, 0.75, 0.2)
		}
		return []ink{{plane.Minus(one, p.Grayed()[0]), takes, angle}}
	}
	black, share := plane.Like(one), float32(scene.Pick(d, 0, d.Between(0.4, 1), d.Between(0.4, 1)))
	for i := range black.Pix {
		dark := 1 - scene.Clamp(max(p[0].Pix[i], p[1].Pix[i], p[2].Pix[i]))
		black.Pix[i] = 0.98 * share * dark * dark
	}
	inks, impure := []ink{{black, scene.Gray(d.Between(0.85, 0.97)), angle}}, float32(scene.Pick(d, 0, d.Between(0.5, 1.2), d.Between(0.8, 1.2), 1))
	turns := []float64{-math.Pi / 6, math.Pi / 6, -math.Pi / 4}
	if d.Chance(0.3) {
		turns[0], turns[1] = turns[1], turns[0]
	}
	for c, takes := range []scene.Colour{{0.9, 0.35, 0.1}, {0.1, 0.85, 0.45}, {0.02, 0.08, 0.9}} {
		cover := plane.Like(one)
		for i, v := range p[c].Pix {
			cover.Pix[i] = scene.Clamp(1 - v/(1-black.Pix[i]))
		}
		for k := range takes {
			if k != c {
				takes[k] *= impure
			} else if impure == 0 {
				takes[k] = 1
			}
			takes[k] *= float32(d.Between(0.9, 1))
		}
		inks = append(inks, ink{cover, takes, angle + turns[c]})
	}
	if share == 0 {
		return inks[1:]
	}
	return inks
}

// run is one way of printing.
type run struct {
	screen
	dither, ordered bool
	even            bool // the ink has no mottle
}

// anyRun returns a way of printing at about a period.
func anyRun(d scene.Dice, period float64) run {
	r := run{screen: screen{scene.Pick(d, spots()...), period, 0, float32(scene.Pick(d, 0.01, d.Scale(0.02, 0.07), d.Scale(0.02, 0.15))), 3, 1}}
	switch style := d.Float64(); {
	case style < 0.04 && period < 7:
		r.dither, r.ordered, r.fine = true, d.Chance(0.35), 1
	case style < 0.1 && period < 8:
		r.thresholds = stochastic()
	case style < 0.17: // made for the pixels, or shrunk without a filter
		r.fine, r.ragged = 1, 0
		if d.Chance(0.5) {
			r.period = max(2, math.Round(period*math.Sqrt2)) / math.Sqrt2
		}
	case period < 3.5:
		r.fine, r.aperture = 4, scene.Pick(d, 1, d.Between(0.3, 1))
	}
	return r
}

// print returns the light that a picture reflects when it is printed, and when it is printed with no screen.
func (r run) print(d scene.Dice, p scene.Picture, where plane.Plane) (dotted, smooth scene.Picture, inked plane.Plane) {
	size, inks := p.Size(), separated(d, p)
	var drift [2]plane.Plane
	stretch, bow := scene.Pick(d, 0, d.Scale(0.1, 1), d.Scale(0.1, 1), d.Scale(1, 4)), d.Scale(50, 120)
	for i := range drift {
		drift[i] = scene.Noise(d, size, bow)
		plane.Scale(drift[i].Pix, float32(stretch*min(1, float64(r.fine-1))))
	}
	dotted, smooth, inked = scene.Flat(size, scene.Gray(0))[:len(p)], scene.Flat(size, scene.Gray(1))[:len(p)], plane.Like(where)
	var dots [][]uint16
	mottle, uneven := scene.Noise(d, size, r.period*d.Scale(0.2, 0.6)), float32(scene.Pick(d, 0, 0, d.Scale(0.01, 0.1), d.Scale(0.05, 0.25)))
	if r.even {
		uneven = 0
	}
	for _, k := range inks {
		smooth.Map(func(c, i int, v float32) float32 { return v * (1 - k.takes[c]*scene.Clamp(k.cover.Pix[i])) })
		gained := plane.Like(k.cover)
		for i, v := range k.cover.Pix {
			v = scene.Clamp(v)
			gained.Pix[i], inked.Pix[i] = v+uneven*mottle.Pix[i]*v*(1-v), max(inked.Pix[i], min(v, 1-v))
		}
		slices.Reverse(mottle.Pix)
		if r.angle = k.angle; r.dither {
			dots = append(dots, dithered(gained, r.ordered))
		} else {
			dots = append(dots, r.screen.print(d, gained, where, drift))
		}
	}
	samples := r.fine * r.fine
	for overprint := range 1 << len(inks) {
		light := scene.Gray(1 / float64(samples))
		for n, k := range inks {
			for c := range light {
				light[c] *= 1 - float32(overprint>>n&1)*k.takes[c]
			}
		}
		for i := range where.Pix {
			these := uint16(1<<samples - 1)
			for n := range dots {
				these &= dots[n][i] ^ uint16(overprint>>n&1-1)
			}
			for c, count := 0, float32(bits.OnesCount16(these)); c < len(dotted) && these != 0; c++ {
				dotted[c].Pix[i] += count * light[c]
			}
		}
	}
	return dotted, smooth, inked
}
