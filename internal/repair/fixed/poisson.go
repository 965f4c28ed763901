package fixed

import (
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// integrate returns the plane of mean zero whose gradients are nearest to g. It solves Poisson's equation by multigrid.
func integrate(g plane.Gradient) plane.Plane {
	const cycles = 4 // each takes off about nine tenths of the error
	source := g.Adjoint()
	p := plane.Like(source)
	for range cycles {
		cycle(p, source)
	}
	plane.Centre(p.Pix)
	return p
}

// cycle brings p nearer to the plane whose gradients have the adjoint source.
func cycle(p, source plane.Plane) {
	if len(p.Pix) == 1 {
		return
	}
	relax(p, source)
	residual := plane.Minus(source, plane.GradientOf(p).Adjoint())
	coarse := plane.Pooled(residual, 2, 2)
	half := plane.Like(coarse)
	cycle(half, coarse)
	// A step of the best length makes up for the cells that halving leaves uneven.
	correction := plane.Spread(half, 2, p.Width, p.Height)
	plane.Centre(correction.Pix)
	g := plane.GradientOf(correction)
	if energy := plane.Mean(g.Dot(g).Pix); energy > 0 {
		kernel.Axpy(p.Pix, plane.Mean(plane.Product(residual, correction).Pix)/energy, correction.Pix)
	}
	relax(p, source)
}

// relax does two Gauss-Seidel sweeps in red-black order.
func relax(p, source plane.Plane) {
	for colour := range 4 {
		for y := range p.Height {
			row, above, below := plane.Row(p, y), plane.Row(p, max(y-1, 0)), plane.Row(p, min(y+1, p.Height-1))
			from := plane.Row(source, y)
			for x := (y + colour) % 2; x < len(row); x += 2 {
				row[x] = (from[x] + row[max(x-1, 0)] + row[min(x+1, len(row)-1)] + above[x] + below[x]) / 4
			}
		}
	}
}
