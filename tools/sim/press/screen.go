package press

import (
	"cmp"
	"image"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"chilasso/internal/plane"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

const (
	tableSide = 64  // of a spot function's table
	noiseSide = 256 // of the tables of noise
)

// ranked replaces each value by the share of the values that lie below it.
func ranked(p plane.Plane) []float32 {
	order, ranks := make([]int, len(p.Pix)), make([]float32, len(p.Pix))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.Pix[a], p.Pix[b]) })
	for rank, i := range order {
		ranks[i] = (float32(rank) + 0.5) / float32(len(order))
	}
	return ranks
}

// thresholds is a repeating table of the covers at which each place takes ink.
type thresholds struct {
	values  []float32
	side    int
	periods float64 // how many the table holds each way
}

// spots are the Euclidean dot, which is the commonest, and the round, elliptical, square, line and inverted round ones.
var spots = sync.OnceValue(func() (all []thresholds) {
	cos := func(u float64) float64 { return math.Cos(2 * math.Pi * u) }
	euclid := func(u, v float64) float64 { return -cos(u) - cos(v) }
	for _, spot := range []func(u, v float64) float64{
		euclid, euclid, euclid, euclid, euclid, math.Hypot, math.Hypot,
		func(u, v float64) float64 { return -cos(u) - 0.7*cos(v) },
		func(u, v float64) float64 { return math.Abs(u) + 0.85*math.Abs(v) },
		func(u, v float64) float64 { return math.Abs(u) + 0.02*math.Abs(v) },
		func(u, v float64) float64 { return -math.Hypot(u, v) },
	} {
		table := scene.Draw(image.Pt(tableSide, tableSide), func(z complex128) float64 { return spot((real(z)+0.4)/tableSide-0.5, (imag(z)+0.45)/tableSide-0.5) })
		all = append(all, thresholds{ranked(table), tableSide, 1})
	}
	return all
})

func wrapped(p plane.Plane, sigma float64) plane.Plane {
	return plane.BlurAxes(p, sigma, sigma, plane.Wrap)
}

// stochastic is the table of a frequency-modulated screen: band-passed noise.
var stochastic = sync.OnceValue(func() thresholds {
	p := scene.White(training.NewDice(1), image.Pt(noiseSide, noiseSide))
	for range 4 {
		p = plane.Minus(wrapped(p, 0.7), wrapped(p, 1.1))
		p.Pix = ranked(p)
	}
	return thresholds{p.Pix, noiseSide, noiseSide / 4.0}
})

// roughness makes the edges of dots ragged.
var roughness = sync.OnceValue(func() []float32 {
	return scene.Standard(wrapped(scene.White(training.NewDice(2), image.Pt(noiseSide, noiseSide)), 1.5)).Pix
})

// screen is how one ink's cover becomes dots.
type screen struct {
	thresholds
	period, angle float64
	ragged        float32 // the spread of the thresholds
	fine          int     // samples each way in a pixel
	aperture      float64 // the share of a pixel's width that they span; a small one aliases
}

// print returns which of the samples of each pixel take ink, given the cover and how far the paper has moved.
// Pixels whose entry in where is zero are skipped.
func (s screen) print(d scene.Dice, cover, where plane.Plane, drift [2]plane.Plane) []uint16 {
	const fraction = 16 // bits
	dots, rough, mask := make([]uint16, len(cover.Pix)), roughness(), s.side-1
	turn := cmplx.Rect(float64(s.side<<fraction)/s.periods/s.period, s.angle)
	origin, shift := complex(d.Float64(), d.Float64())*complex(float64(s.side<<fraction), 0), d.IntN(len(rough))
	var offsets [16][2]int
	for k := range s.fine * s.fine {
		z := turn * complex(float64(k%s.fine), float64(k/s.fine)) * complex(s.aperture/float64(s.fine), 0)
		offsets[k] = [2]int{int(real(z)), int(imag(z))}
	}
	for y := range cover.Height {
		for x := range cover.Width {
			i := y*cover.Width + x
			c := cover.Pix[i]
			if where.Pix[i] == 0 || c <= 0.002 {
				continue
			}
			z := origin + turn*complex(float64(x)+float64(drift[0].Pix[i]), float64(y)+float64(drift[1].Pix[i]))
			u, v, ragged := int(real(z)), int(imag(z)), s.ragged*min(1, 12*c, 12*(1-c))
			for k, o := range offsets[:s.fine*s.fine] {
				noise := rough[(shift+(y*s.fine+k/s.fine)*noiseSide+x*s.fine+k%s.fine)&(noiseSide*noiseSide-1)]
				if s.values[((v+o[1])>>fraction&mask)*s.side+(u+o[0])>>fraction&mask]+ragged*noise < c {
					dots[i] |= 1 << k
				}
			}
		}
	}
	return dots
}

// dithered returns a cover as one bit a pixel, by error diffusion or by Bayer's matrix.
func dithered(cover plane.Plane, ordered bool) []uint16 {
	dots, left := make([]uint16, len(cover.Pix)), append(slices.Clone(cover.Pix), make([]float32, cover.Width+2)...)
	for i := range dots {
		threshold := float32(0.5)
		if ordered {
			x, y, rank := i%cover.Width, i/cover.Width, 0
			for bit := range 3 {
				rank = rank<<2 | ((x^y)>>bit&1)<<1 | y>>bit&1
			}
			threshold = (float32(rank) + 0.5) / 64
		}
		if left[i] > threshold {
			dots[i] = 1
		}
		if miss := (left[i] - float32(dots[i])) / 16; !ordered {
			left[i+1] += 7 * miss
			left[i+cover.Width-1] += 3 * miss
			left[i+cover.Width] += 5 * miss
			left[i+cover.Width+1] += miss
		}
	}
	return dots
}
