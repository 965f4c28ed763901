package lattice

import (
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// narrowestTones is the least range over which an overlay may change its look. Less lets it follow the noise of a blank page.
const narrowestTones = 0.3

// tones describes the picture under each pixel by a few polynomials of its colour. An overlay's look is a sum of them.
type tones struct {
	degree      int       // in the luma
	centre, per []float32 // take each component to -1..1
}

func newTones(scan []plane.Plane, blur float64, degree int) *tones {
	t := &tones{degree: degree}
	for _, p := range scan {
		p = plane.Blur(p, blur)
		low, high := plane.Quantile(p.Pix, 0.001), plane.Quantile(p.Pix, 0.999)
		t.centre, t.per = append(t.centre, (low+high)/2), append(t.per, 2/max(1.1*(high-low), narrowestTones))
	}
	return t
}

// Of returns a row of terms for each pixel.
func (t *tones) Of(picture []plane.Plane) kernel.Mat {
	var terms []float32
	var out kernel.Mat
	for i := range picture[0].Pix {
		held := func(c int) float32 { return max(-1, min(1, (picture[c].Pix[i]-t.centre[c])*t.per[c])) }
		luma := held(0)
		terms = append(terms[:0], 1, luma)
		for k := 2; k <= t.degree; k++ { // Chebyshev's, which stay apart in float32
			terms = append(terms, 2*luma*terms[k-1]-terms[k-2])
		}
		for c := 1; c < len(picture); c++ {
			chroma := held(c)
			if terms = append(terms, chroma); t.degree > 2 {
				terms = append(terms, chroma*luma, chroma*terms[2])
				for d := 1; d <= c; d++ {
					terms = append(terms, chroma*held(d), chroma*held(d)*luma, chroma*chroma*held(d))
				}
			}
		}
		if i == 0 {
			out = kernel.NewMat(len(picture[0].Pix), len(terms))
		}
		copy(out.Data[i*len(terms):], terms)
	}
	return out
}
