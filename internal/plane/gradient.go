package plane

import "chilasso/internal/sys/kernel"

// Difference returns each pixel's step to the one dx to the right and dy below, or zero if that is outside.
func Difference(p Plane, dx, dy int) Plane {
	out := Like(p)
	lo, hi := max(0, -dx), p.Width-max(0, dx)
	for y := 0; y < p.Height-dy && lo < hi; y++ {
		kernel.Combine(Row(out, y)[lo:hi], 1, Row(p, y+dy)[lo+dx:hi+dx], -1, Row(p, y)[lo:hi])
	}
	return out
}

// Gradient holds the steps to the right and down.
type Gradient [2]Plane

func GradientOf(p Plane) Gradient { return Gradient{Difference(p, 1, 0), Difference(p, 0, 1)} }

func (s Gradient) Times(w Plane) Gradient { return Gradient{Product(s[0], w), Product(s[1], w)} }

func (s Gradient) Dot(t Gradient) Plane {
	out := Product(s[0], t[0])
	kernel.AddProduct(out.Pix, s[1].Pix, t[1].Pix)
	return out
}

// Adjoint is the adjoint of slopesOf. After it, a wave has been multiplied by stiffness.
func (s Gradient) Adjoint() Plane {
	out, n := Combined(-1, s[0], -1, s[1]), len(s[0].Pix)
	kernel.Axpy(out.Pix[1:], 1, s[0].Pix[:n-1])
	kernel.Axpy(out.Pix[out.Width:], 1, s[1].Pix[:n-out.Width])
	return out
}
