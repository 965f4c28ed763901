package ruling

// profile is a line's density by the distance from its centre: linear between knots, and zero from the outermost on.
type profile struct {
	perPixel, middle float32 // an offset lies at knot middle + offset*perPixel
	knots            []float32
	// The normal equations of the fit, which are tridiagonal.
	diagonal, beside, pull []float64
}

// newProfile has two knots a pixel, which follow a thin line through all its phases, or fewer for a wide one.
func newProfile(radius float32) *profile {
	const mostKnots = 16 // to a side
	half := max(2, min(mostKnots, int(2*radius+0.5)))
	n := 2*half + 1
	return &profile{float32(half) / radius, float32(half), make([]float32, n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

// locate returns the knot before an offset and the share of the way to the next, or false if it lies outside.
func (p *profile) locate(offset float32) (knot int, share float32, inside bool) {
	at := p.middle + offset*p.perPixel
	knot = int(at)
	return knot, at - float32(knot), at >= 0 && knot < len(p.knots)-1
}

func (p *profile) at(offset float32) float32 {
	k, share, inside := p.locate(offset)
	if !inside {
		return 0
	}
	return p.knots[k] + share*(p.knots[k+1]-p.knots[k])
}

// observe notes that a multiple of the profile has a value at an offset.
func (p *profile) observe(offset, multiple, value, weight float32) {
	k, share, inside := p.locate(offset)
	if !inside {
		return
	}
	a, b, w := float64(multiple*(1-share)), float64(multiple*share), float64(weight)
	p.diagonal[k] += w * a * a
	p.diagonal[k+1] += w * b * b
	p.beside[k] += w * a * b
	p.pull[k] += w * a * float64(value)
	p.pull[k+1] += w * b * float64(value)
}

// solve fits the knots to what has been observed, and forgets that. A slight tension spans the knots that no pixel fell near.
func (p *profile) solve() {
	n, tension := len(p.knots), 1e-9
	for _, d := range p.diagonal {
		tension += 0.02 * d / float64(n)
	}
	for k := 1; k < n-1; k++ {
		p.diagonal[k], p.beside[k] = p.diagonal[k]+2*tension, p.beside[k]-tension
		if k > 1 {
			ratio := p.beside[k-1] / p.diagonal[k-1]
			p.diagonal[k], p.pull[k] = p.diagonal[k]-ratio*p.beside[k-1], p.pull[k]-ratio*p.pull[k-1]
		}
	}
	for k := n - 2; k > 0; k-- {
		p.knots[k] = float32((p.pull[k] - p.beside[k]*float64(p.knots[k+1])) / p.diagonal[k])
	}
	clear(p.diagonal)
	clear(p.beside)
	clear(p.pull)
}
