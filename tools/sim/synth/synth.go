// Package synth makes the examples that the damage finder learns from: a piece
// of a photograph, things that look like damage and are not, a print's tone and
// grain, the damage, and a scanner's faults.
//
// The numbers in this package are sizes in pixels, tones from 0 to 1 and
// chances. They were chosen by eye, to span what scans show.
package synth

import (
	"math"

	"chilasso/imgio"
	"chilasso/internal/repair/damage/sight"
	"chilasso/patches"
	"chilasso/tools/training"
)

// Side is the width and height of an example.
const Side = 96

const pixels = Side * Side

// Example is a damaged picture with the truth about it.
type Example struct {
	Scan    *imgio.Image
	Strokes []bool // a hasty mask; nil in most examples
	// Harm is, for each shade, how far the damage moved each pixel's tone.
	Harm [sight.Outputs]patches.Plane
	// Visible is the least harm that counts as damage.
	Visible float32
	// Detail is how far each pixel of the undamaged picture is from its
	// neighbours: what filling it needlessly would lose.
	Detail patches.Plane
}

// New returns the example with the given number.
func New(album *Album, number uint64) *Example {
	d := newDice(number)
	picture := album.piece(d)
	addLookalikes(picture, d)
	grain := develop(picture, d)
	worn := number >= firstWorn && d.Chance(0.3)
	if worn && d.Chance(0.5) {
		grain *= dim(picture, d)
	}
	e := &Example{Detail: detail(picture), Visible: float32(max(0.025, 1.4*grain))}
	hand := handOf(number)
	stroked := d.Chance(hand.strokes)
	if worn {
		e.Harm = addWear(picture, d)
	} else {
		e.Harm = addDamage(picture, d, stroked)
	}
	e.Scan = scan(picture, &e.Harm, d, worn)
	if stroked {
		e.Strokes = hastyMask(e, d, hand)
		if d.Chance(hand.hides) {
			e.hideStroked()
		}
	}
	return e
}

// dice draws the random choices.
type dice struct{ training.Dice }

func newDice(seed uint64) dice { return dice{training.NewDice(seed)} }

// place returns a point of the example. Points are complex numbers, x + iy.
func (d dice) place() complex128 { return complex(d.Between(0, Side), d.Between(0, Side)) }

// near returns a point around zero.
func (d dice) near(sigma float64) complex128 { return complex(d.Spread(sigma), d.Spread(sigma)) }

// upright returns an angle that is mostly close to an axis, as built things are.
func (d dice) upright() float64 {
	if d.Chance(0.35) {
		return d.Angle()
	}
	return float64(d.IntN(4))*math.Pi/2 + d.Spread(0.06)
}

// wave returns a smooth random function of spread about 1, with features of the given length.
func (d dice) wave(length float64) func(float64) float64 {
	var knots [64]float64
	for i := range knots {
		knots[i] = d.NormFloat64()
	}
	return func(t float64) float64 {
		whole, part := math.Modf(math.Abs(t/length + 1000))
		a, b := knots[int(whole)%len(knots)], knots[int(whole+1)%len(knots)]
		return a + (b-a)*part*part*(3-2*part)
	}
}

// clouds returns a smooth random plane of spread about 1, with features of the given length.
func (d dice) clouds(length float64) patches.Plane {
	p, n := patches.NewPlane(Side, Side), int(Side/length)+2
	knots := make([]float32, n*n)
	for i := range knots {
		knots[i] = float32(d.Spread(1.4))
	}
	step := float32(1 / length)
	for y := range Side {
		v := float32(y) * step
		upper, lower, down := knots[int(v)*n:], knots[(int(v)+1)*n:], v-float32(int(v))
		for x := range Side {
			u := float32(x) * step
			i := int(u)
			left, right := upper[i]+down*(lower[i]-upper[i]), upper[i+1]+down*(lower[i+1]-upper[i+1])
			p.Pix[y*Side+x] = left + (u-float32(i))*(right-left)
		}
	}
	return p
}

// pick returns one of the options, as often as its weight says.
func pick[T any](d dice, options []weighted[T]) T {
	total := 0.0
	for _, o := range options {
		total += o.weight
	}
	left := d.Between(0, total)
	for _, o := range options[1:] {
		if left -= o.weight; left < 0 {
			return o.option
		}
	}
	return options[0].option
}

type weighted[T any] struct {
	weight float64
	option T
}
