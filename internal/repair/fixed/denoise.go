package fixed

import (
	"math/rand/v2"

	"chilasso/internal/plane"
)

// bandSigmas are the successive blurs that cut a blank into bands. What the last leaves has next to no noise.
var bandSigmas = []float64{0.7, 1.2, 2.4, 5}

const (
	// overshoot is how much more than the noise's energy is taken off a band's. At 1, a fifth of the noise would stay.
	overshoot = 1.6
	// leastWhite is how much stronger than white noise a lone blank's noise may be in its broader bands, after demosaicing or JPEG.
	leastWhite = 2.5
)

// denoise returns a blank without its noise, by a local Wiener filter in each band. noise is a sample of that,
// from which a fixed pattern of single pixels can be told. If it is empty, what is fine and everywhere counts as noise.
func denoise(blank, noise plane.Plane) plane.Plane {
	out, rest := plane.Like(blank), []plane.Plane{blank, noise}
	lone := noise.Pix == nil
	if lone {
		rest[1] = whiteNoise()
	}
	var finest float32 // the level of a lone blank's noise, by its finest band
	for b, sigma := range bandSigmas {
		bands := plane.Peel(rest, sigma)
		var noisy plane.Plane
		if lone {
			own, white := typicalSize(bands[0]), typicalSize(bands[1])
			if b == 0 {
				finest = own / white
			}
			level := min(own, leastWhite*finest*white)
			noisy = plane.Filled(blank.Width, blank.Height, level*level)
		} else {
			noisy = plane.Blur(plane.Product(bands[1], bands[1]), 12*sigma)
		}
		for i, energy := range plane.Blur(plane.Product(bands[0], bands[0]), 1+1.5*sigma).Pix {
			if least := overshoot * noisy.Pix[i]; energy > least {
				out.Pix[i] += bands[0].Pix[i] * (1 - least/energy)
			}
		}
	}
	return plane.Sum(out, 1, rest[0])
}

// lines returns the fine offsets of whole rows and columns. They are too faint for a local filter, but plain along their length.
func lines(p plane.Plane) plane.Plane {
	detail, out := plane.Minus(p, plane.Blur(p, 3)), plane.Like(p)
	for range 2 {
		for y := range detail.Height {
			offset := plane.Quantile(plane.Row(detail, y), 0.5)
			for x := range detail.Width {
				plane.Row(out, y)[x] += offset
			}
		}
		detail, out = plane.Transposed(detail), plane.Transposed(out)
	}
	return out
}

// typicalSize is the standard deviation of the noise in p, whatever a few of its pixels hold.
func typicalSize(p plane.Plane) float32 { return plane.Quantile(sizes(p).Pix, 0.5) / 0.6745 }

func whiteNoise() plane.Plane {
	p, random := plane.Filled(192, 192, 0), rand.New(rand.NewPCG(1, 1))
	for i := range p.Pix {
		p.Pix[i] = float32(random.NormFloat64())
	}
	return p
}
