package scene

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/patches"
)

// Ink is the cover of marks on a page, from zero to one.
type Ink struct {
	Plane
	// Turn is the page's skew, about its top left corner.
	Turn complex128
}

// NewInk returns an empty page that is not skewed.
func NewInk(size image.Point) Ink { return Ink{patches.NewPlane(size.X, size.Y), 1} }

func (k Ink) size() image.Point { return image.Pt(k.Width, k.Height) }

// within raises each pixel of a box to what a function says of its place.
func (k Ink) within(low, high complex128, cover func(z complex128) float64) {
	for y := max(0, int(imag(low))); y <= min(k.Height-1, int(imag(high))+1); y++ {
		for x := max(0, int(real(low))); x <= min(k.Width-1, int(real(high))+1); x++ {
			to := &k.Pix[y*k.Width+x]
			*to = max(*to, float32(min(1, cover(complex(float64(x), float64(y))))))
		}
	}
}

// Line draws a line with round ends.
func (k Ink) Line(from, to complex128, width float64) {
	from, to = from*k.Turn, to*k.Turn
	pieces := 1 + int(cmplx.Abs(to-from)/(12+2*width)) // so that a slanted line's boxes stay small
	step, reach := (to-from)/complex(float64(pieces), 0), width/2+0.5
	length := real(step*cmplx.Conj(step)) + 1e-9
	for i := range pieces {
		a := from + step*complex(float64(i), 0)
		b := a + step
		k.within(complex(min(real(a), real(b))-reach, min(imag(a), imag(b))-reach), complex(max(real(a), real(b))+reach, max(imag(a), imag(b))+reach),
			func(z complex128) float64 {
				off := z - a - step*complex(max(0, min(1, real((z-a)*cmplx.Conj(step))/length)), 0)
				return min(width, reach-math.Sqrt(real(off)*real(off)+imag(off)*imag(off)))
			})
	}
}

// Disc draws a disc.
func (k Ink) Disc(centre complex128, radius float64) { k.Line(centre, centre, 2*radius) }

// Box fills the rectangle between two corners.
func (k Ink) Box(low, high complex128) {
	slack := complex(1, 1) * complex(1+math.Abs(imag(k.Turn))*cmplx.Abs(high-low), 0)
	k.within(low*k.Turn-slack, high*k.Turn+slack, func(z complex128) float64 {
		z *= cmplx.Conj(k.Turn)
		return 0.5 + min(real(z-low), imag(z-low), real(high-z), imag(high-z))
	})
}

// Outline draws the sides of the rectangle between two corners.
func (k Ink) Outline(low, high complex128, width float64) {
	corners := []complex128{low, complex(real(high), imag(low)), high, complex(real(low), imag(high)), low}
	for i := range 4 {
		k.Line(corners[i], corners[i+1], width)
	}
}

// Curve draws a stroke of about a length, whose direction wanders.
func (k Ink) Curve(d Dice, at complex128, length, width float64) {
	const steps = 14
	heading, bend := d.Angle(), d.Spread(0.1)
	for range steps {
		bend += d.Spread(0.06)
		heading += bend
		next := at + cmplx.Rect(length/steps, heading)
		k.Line(at, next, width)
		at = next
	}
}

// Hatch shades a patch with short parallel strokes.
func (k Ink) Hatch(d Dice, at complex128, width float64) {
	along, gap, length, loose := cmplx.Rect(1, d.Angle()), width*d.Between(2, 5)+1, d.Scale(10, 90), d.Scale(0.05, 0.3)
	for range d.Count(4, 30) {
		at += along * complex(d.Spread(1.5), gap*(1+d.Spread(loose)))
		along *= cmplx.Rect(1, d.Spread(0.05*loose))
		k.Line(at, at+along*complex(length*(1+d.Spread(loose)), 0), width*(1+d.Spread(loose)))
	}
}

// Sketch draws a line drawing, perhaps with hatching.
func (k Ink) Sketch(d Dice) {
	width, area := d.Scale(0.8, 3.5), k.Width*k.Height
	for range 1 + int(float64(area)/d.Scale(1500, 20000)) {
		k.Curve(d, Place(d, k.size()), d.Scale(20, 300), width*d.Scale(0.7, 1.5))
	}
	for range d.IntN(2) * (1 + area/d.Count(5000, 40000)) {
		k.Hatch(d, Place(d, k.size()), width*d.Between(0.6, 1))
	}
}

// Handwrite writes a line of joined letters that are about so high, from a point of its baseline.
func (k Ink) Handwrite(d Dice, at complex128, length, height, width, slant float64) {
	const steps = 7
	for end := real(at) + length; real(at) < end; at += complex(height*d.Between(0.6, 1.5), d.Spread(0.04*height)) {
		pen := at
		for range d.Count(2, 12) {
			tall, loop, advance := height*Pick(d, 1, 1, 1, 0.8, 0.6, 2.2, -1.3), height*d.Between(-0.3, 0.5), height*d.Between(0.4, 0.9)
			for i := 1.0; i <= steps; i++ {
				sin, cos := math.Sincos(2 * math.Pi * i / steps)
				up := tall * (1 - cos) / 2
				next := at + complex(advance*i/steps+loop*sin+slant*up, -up)
				k.Line(pen, next, width)
				pen = next
			}
			at += complex(advance, 0)
		}
	}
}

// Notes fills a page with handwriting, on lines that lie a pitch apart from a first one.
func (k Ink) Notes(d Dice, first, pitch float64) {
	height, slant, busy := max(3, min(30, pitch*d.Between(0.18, 0.4))), d.Spread(0.3), d.Between(0.2, 1.3)
	width := max(0.9, height*d.Scale(0.07, 0.22))
	for y := first; y < float64(k.Height)+pitch; y += pitch {
		if d.Chance(busy) {
			k.Handwrite(d, complex(d.Between(-20, 50), y-d.Between(0, 0.12*pitch)), float64(k.Width)*d.Between(0.4, 1.3), height, width, slant)
		}
	}
}
