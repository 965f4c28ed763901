package fixed

import (
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// quietest is the least noise that a gradient of the logarithm is taken to have, so that no smooth frame gets all the weight.
const quietest = 0.005

// common is what the frames of a series share. Its planes hold logarithms.
type common struct {
	// shared is the mean of two estimates, from the earlier and the later frames, and null is half their
	// difference: it has the errors of shared, and none of what truly stays.
	shared, null plane.Plane
	variance     plane.Plane   // of each pixel over the frames
	coarse       []plane.Plane // each frame, averaged over the cells in which change is judged
	signed       bool          // the values go below zero, so they are not amounts of light
}

// gather reads the frames twice: for a first estimate, and then to weigh each by how little it departs from that.
func gather(n int, read Reader, report func(float64)) (*common, error) {
	c := &common{}
	var first gradientMean
	var mean plane.Plane
	for k := range n {
		m, err := read(k)
		if err != nil {
			return nil, err
		}
		p, signed := logarithm(m)
		if known, _, _ := plane.Stats(p); known == 0 {
			continue
		}
		first.add(gradients(p), nil)
		if plane.Span(p); c.coarse == nil {
			mean, c.variance = plane.Like(p), plane.Like(p)
		}
		for i, v := range p.Pix {
			step := v - mean.Pix[i]
			mean.Pix[i] += step / float32(len(c.coarse)+1)
			c.variance.Pix[i] += step * (v - mean.Pix[i]) / float32(n)
		}
		c.coarse, c.signed = append(c.coarse, plane.Averaged(p, changeCell(p))), c.signed || signed
		report(float64(k+1) / float64(2*n))
	}
	if len(c.coarse) < LeastFrames || changeOf(c.coarse, plane.Like(mean)).tooLittle(0) {
		return nil, ErrTooAlike
	}
	expected := first.mean()
	var halves [2]plane.Plane
	for h, span := range [2][2]int{{0, n / 2}, {n / 2, n}} {
		var half gradientMean
		for k := span[0]; k < span[1]; k++ {
			m, err := read(k)
			if err != nil {
				return nil, err
			}
			p, _ := logarithm(m)
			half.add(gradients(p), &expected)
			report(float64(n+k+1) / float64(2*n))
		}
		halves[h] = integrate(half.mean())
	}
	c.shared, c.null = plane.Combined(0.5, halves[0], 0.5, halves[1]), plane.Combined(0.5, halves[0], -0.5, halves[1])
	return c, nil
}

// logarithm returns that of a frame's luma. Values that go below zero are raised first, and signed says so.
func logarithm(m *imgio.Image) (p plane.Plane, signed bool) {
	const black = 0.01 // of the mean, so that the darkest pixels' noise stays bounded
	p = plane.Component(m, 0)
	_, mean, _ := plane.Stats(p)
	low := min(0, float64(knownQuantile(p.Pix, 0.01)))
	floor := max(black*(mean-2*low), math.SmallestNonzeroFloat32)
	for i, v := range p.Pix {
		p.Pix[i] = float32(math.Log(max(float64(v)-2*low, 0) + floor))
	}
	return p, low < 0
}

// gradients returns those of p, with NaN where it is missing or clipped. A blown sky does not show that there is no dust.
func gradients(p plane.Plane) plane.Gradient {
	low, high := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	for _, v := range p.Pix {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	g := plane.GradientOf(p)
	for i, v := range p.Pix {
		if (v == low || v == high) && g[0].Pix[i] == 0 && g[1].Pix[i] == 0 {
			g[0].Pix[i] = plane.NaN
		}
	}
	return g
}

// gradientMean is a mean over frames, in which each counts most where it is smooth.
type gradientMean struct {
	sum    plane.Gradient
	weight plane.Plane
}

// add takes the gradients of a frame. Smoothness is judged after the expected ones, which may be nil, are taken off.
func (a *gradientMean) add(g plane.Gradient, expected *plane.Gradient) {
	const reach = 1.2 // pixels; a shorter one would favour the gradients that are small by chance
	if a.weight.Pix == nil {
		a.sum, a.weight = plane.Gradient{plane.Like(g[0]), plane.Like(g[0])}, plane.Like(g[0])
	}
	rest := g
	if expected != nil {
		rest = plane.Gradient{plane.Minus(g[0], expected[0]), plane.Minus(g[1], expected[1])}
	}
	energy := rest.Dot(rest)
	for i, busy := range plane.BlurKnown(energy, reach).Pix {
		if !plane.Missing(energy.Pix[i] + busy) {
			w := 1 / (busy + quietest*quietest)
			a.sum[0].Pix[i] += w * g[0].Pix[i]
			a.sum[1].Pix[i] += w * g[1].Pix[i]
			a.weight.Pix[i] += w
		}
	}
}

// mean returns the result, and leaves a empty.
func (a *gradientMean) mean() plane.Gradient {
	g := a.sum
	for i, w := range a.weight.Pix {
		if w > 0 {
			g[0].Pix[i] /= w
			g[1].Pix[i] /= w
		}
	}
	*a = gradientMean{}
	return g
}
