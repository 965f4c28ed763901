package scene

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/internal/plane"
)

// Building is a photograph with things in it that repeat, in perspective: windows, slats, tiles, mesh or cloth.
func (a *Album) Building(d Dice, size image.Point) Picture {
	p := a.Photo(d, size, d.Scale(0.6, 2))
	for range d.Count(1, 4) {
		where := Region(d, size)
		if d.Chance(0.4) {
			where = plane.Minus(plane.Filled(size.X, size.Y, 1), where)
		}
		p.Blend(where, a.facade(d, size))
	}
	if d.Chance(0.3) { // something stands in front
		p.Blend(plane.Product(Region(d, size), Region(d, size)), a.Photo(d, size, 1))
	}
	return p
}

func (a *Album) facade(d Dice, size image.Point) Picture {
	centre, turn := Place(d, size), cmplx.Rect(1, Pick(d, 0, d.Spread(0.1), d.Angle()))
	depth := cmplx.Rect(d.Scale(0.15, 1)/float64(max(500, size.X+size.Y)), Pick(d, 0, math.Pi/2, d.Angle()))
	across, shear := d.Scale(3, 60), Pick(d, 0, d.Spread(0.5))
	down, wide, tall := across*d.Scale(0.4, 3), d.Between(0.4, 0.95), Pick(d, d.Between(0.4, 0.95), d.Between(0.4, 0.95), 2)
	if d.Chance(0.3) {
		across, down, wide, tall = down, across, tall, wide
	}
	bays, uneven, salt := float64(d.Count(2, 9)), d.Scale(0.02, 0.9), d.Float64()
	folds := plane.Filled(size.X, size.Y, 0)
	if d.Chance(0.25) {
		folds = Noise(d, size, d.Scale(15, 50))
		plane.Scale(folds.Pix, float32(d.Scale(2, 10)))
	}
	panes := Draw(size, func(z complex128) float64 {
		fold := float64(folds.Pix[int(imag(z))*size.X+int(real(z))])
		z -= centre
		near := max(0.25, 1+real(z*depth))
		z = z*turn/complex(near, 0) + complex(fold, fold)
		u, v := real(z)/across, (imag(z)+shear*real(z))/down
		cu, cv := math.Round(u), math.Round(v)
		if bays < 6 && math.Mod(math.Abs(cu), bays+2) == 1 { // a pier
			return 0
		}
		_, own := math.Modf(math.Abs((cu*0.7549 + cv*0.5698 + salt) * (cu*12.9898 + cv*7.233 + 3)))
		inside := min((wide/2-math.Abs(u-cu))*across, (tall/2-math.Abs(v-cv))*down) * near
		return max(0, min(1, 0.5+inside)) * (1 - uneven*own)
	})
	wall, light := Flat(size, Tinted(d, d.Between(0.15, 0.9), 0.05)), a.Photo(d, size, d.Scale(1, 6))
	if d.Chance(0.35) {
		wall.Blend(panes, a.Photo(d, size, d.Scale(1, 3))) // what the glass reflects
	} else {
		wall.Paint(panes, Tinted(d, Pick(d, d.Between(0, 0.3), d.Float64()), 0.05))
	}
	shade := float32(d.Between(0.1, 0.7))
	wall.Map(func(_, i int, v float32) float32 { return v * (1 - shade*light[1].Pix[i]) })
	return wall
}

// Leaves is overlapping shaded discs, as foliage, pebbles or a forest from above are.
func Leaves(d Dice, size image.Point) Picture {
	base, least, spread := Tinted(d, d.Between(0.3, 0.6), 0.1), d.Scale(1.2, 10), d.Scale(0.07, 0.25)
	p, span, light := Flat(size, base), d.Scale(2, 25), cmplx.Rect(d.Between(0, 0.5), d.Angle())
	for left := 2.5 * float64(size.X*size.Y); left > 0; {
		centre, r, tint := Place(d, size), least/math.Sqrt(d.Between(1/(span*span), 1)), Tinted(d, 0.5+d.Spread(spread), spread/5)
		left -= 3*r*r + 4
		for y := max(0, int(imag(centre)-r)); y < min(size.Y, int(imag(centre)+r+1)); y++ {
			for x := max(0, int(real(centre)-r)); x < min(size.X, int(real(centre)+r+1)); x++ {
				if z := (complex(float64(x), float64(y)) - centre) * complex(1/r, 0); real(z)*real(z)+imag(z)*imag(z) < 1 {
					for c := range p {
						p[c].Pix[y*size.X+x] = 2 * base[c] * tint[c] * float32(1+real(z*light))
					}
				}
			}
		}
	}
	blur := d.Scale(0.5, 1.2)
	return p.Each(func(p Plane) Plane { return plane.Blur(p, blur) })
}

// Strands is hair, grass, wood or brush strokes: streaks that belong to the picture, and bend.
func (a *Album) Strands(d Dice, size image.Point) Picture {
	bend, turn, p := Noise(d, size, d.Scale(25, 90)), cmplx.Rect(1, Pick(d, d.Spread(0.3), d.Angle())), a.Photo(d, size, d.Scale(1, 4))
	curl, sway := d.Spread(0.004), d.Scale(4, 25)
	var profiles [3]Plane
	for c, side := 0, image.Pt(1024, 8); c < 3; c++ {
		profiles[c] = plane.Combined(0.5, plane.BlurAxes(White(d, side), d.Scale(0.6, 2), 0, plane.Mirror), 1.5, plane.BlurAxes(White(d, side), d.Scale(3, 10), 0, plane.Mirror))
	}
	strength, colour, length := float32(d.Scale(0.1, 0.6)), float32(d.Between(0, 0.6)), d.Scale(30, 150)
	for i := range bend.Pix {
		z := complex(float64(i%size.X-size.X/2), float64(i/size.X-size.Y/2)) * turn
		u, v := float32(512+real(z)+curl*imag(z)*imag(z)+sway*float64(bend.Pix[i])), float32(4+imag(z)/length)
		gray := plane.Bilinear(profiles[0], u, v)
		for c := range p {
			p[c].Pix[i] = (0.1 + 0.8*p[c].Pix[i]) * (1 + strength*(gray+colour*plane.Bilinear(profiles[c], u, v)))
		}
	}
	return p
}
