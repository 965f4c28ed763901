// Package mixing makes test cases with known answers: weighted sums of images,
// with noise and with missing pixels.
package mixing

import (
	"math"
	"math/rand/v2"

	"chilasso/imgio"
)

// Sum returns the weighted sum of images of one size. It has colour if any of
// them has, and is stored like the deepest image among those with most channels.
func Sum(images []*imgio.Image, weights []float64) *imgio.Image {
	pattern := images[0]
	for _, m := range images {
		if m.Channels > pattern.Channels || m.Channels == pattern.Channels && m.Bits() > pattern.Bits() {
			pattern = m
		}
	}
	sum := pattern.Like()
	for k, m := range images {
		for c := range sum.Channels {
			plane := sum.Plane(c)
			for i, v := range m.Plane(c % m.Channels) {
				plane[i] += float32(weights[k] * float64(v))
			}
		}
	}
	return sum
}

// AddNoise adds white Gaussian noise of the given standard deviation.
func AddNoise(m *imgio.Image, deviation float64, random *rand.Rand) {
	for i := range m.Pix {
		m.Pix[i] += float32(deviation * random.NormFloat64())
	}
}

// Drop makes a share of the pixels missing, chosen uniformly.
func Drop(m *imgio.Image, share float64, random *rand.Rand) {
	holes := make([]bool, m.Width*m.Height)
	wanted := int(math.Round(share * float64(len(holes))))
	for i := 0; wanted > 0; i++ {
		if holes[i] = random.IntN(len(holes)-i) < wanted; holes[i] {
			wanted--
		}
	}
	Punch(m, holes)
}

// Punch makes the pixels missing at which holes, row by row, is true.
func Punch(m *imgio.Image, holes []bool) {
	for c := range m.Channels {
		plane := m.Plane(c)
		for i, hole := range holes {
			if hole {
				plane[i] = float32(math.NaN())
			}
		}
	}
}

// Mask returns an 8-bit image that is white where m has a missing sample, and the number of such pixels.
func Mask(m *imgio.Image) (mask *imgio.Image, missing int) {
	mask = imgio.New(m.Width, m.Height, 1)
	mask.SetDepth(imgio.Uint8)
	for c := range m.Channels {
		for i, v := range m.Plane(c) {
			if math.IsNaN(float64(v)) && mask.Pix[i] == 0 {
				mask.Pix[i] = 1
				missing++
			}
		}
	}
	return mask, missing
}

// Blacken sets the missing samples to zero, for files that cannot hold NaN.
func Blacken(m *imgio.Image) {
	for i, v := range m.Pix {
		if math.IsNaN(float64(v)) {
			m.Pix[i] = 0
		}
	}
}
