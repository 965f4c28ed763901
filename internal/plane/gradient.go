package plane

import "chilasso/internal/sys/kernel"

// Difference returns each pixel's forward difference to the one dx to the right and dy below, or zero if that is outside.
func Difference(p Plane, dx, dy int) Plane {
	out := Like(p)
	lo, hi := max(0, -dx), p.Width-max(0, dx)
	for y := 0; y < p.Height-dy && lo < hi; y++ {
		kernel.Combine(Row(out, y)[lo:hi], 1, Row(p, y+dy)[lo+dx:hi+dx], -1, Row(p, y)[lo:hi])
	}
	return out
}

// Gradient holds the forward differences to the right and down. They are zero in the last column and row.
type Gradient [2]Plane

// GradientOf returns the forward differences of p.
func GradientOf(p Plane) Gradient { return Gradient{Difference(p, 1, 0), Difference(p, 0, 1)} }

// Times returns the gradient weighted at each pixel.
func (g Gradient) Times(w Plane) Gradient { return Gradient{Product(g[0], w), Product(g[1], w)} }

// Dot returns the inner product of two gradients at each pixel.
func (g Gradient) Dot(t Gradient) Plane {
	out := Product(g[0], t[0])
	kernel.AddProduct(out.Pix, g[1].Pix, t[1].Pix)
	return out
}

// Adjoint is the adjoint of GradientOf: minus the divergence. The two in turn give minus the Laplacian.
func (g Gradient) Adjoint() Plane {
	out, n := Combined(-1, g[0], -1, g[1]), len(g[0].Pix)
	kernel.Axpy(out.Pix[1:], 1, g[0].Pix[:n-1])
	kernel.Axpy(out.Pix[out.Width:], 1, g[1].Pix[:n-out.Width])
	return out
}
