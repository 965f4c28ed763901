package patches

import (
	"image"
	"math"

	"chilasso/internal/sys/kernel"
)

// Average gathers overlapping patches of several layers and returns each
// layer's weighted mean. Within a patch the weight falls off towards the rim,
// where estimates are poorest, so patch borders leave no step in the result.
//
// If all the patches that cover a pixel agree on it, the mean is exactly that value.
type Average struct {
	side      int
	window    []float32
	share     []float32 // scratch: the part of each pixel's weight that the newest patch holds
	off, step []float32 // scratch: how far the patch is from a mean, and how far that moves
	weight    Plane
	means     []Plane
}

// NewAverage returns an Average of patches of the given side that writes to
// layers, which must be of one size. Pixels that no patch covers keep their
// values; the others are overwritten.
func NewAverage(side int, layers ...Plane) *Average {
	a := &Average{side: side, means: layers, window: make([]float32, side*side), share: make([]float32, side*side)}
	a.off, a.step = make([]float32, side*side), make([]float32, side*side)
	if len(layers) > 0 {
		a.weight = NewPlane(layers[0].Width, layers[0].Height)
	}
	arch := func(i int) float64 { return math.Sin(math.Pi * (float64(i) + 0.5) / float64(side)) }
	for i := range a.window {
		a.window[i] = float32(arch(i/side) * arch(i%side))
	}
	return a
}

// Add takes in the patches of all layers at one corner, one after another in
// values, with a positive weight. It must not be called concurrently.
func (a *Average) Add(at image.Point, weight float32, values []float32) {
	side, share := a.side, a.share[:len(a.window)]
	a.weight.Read(share, at, side)
	a.weight.add(at, side, weight, a.window)
	for y := range side {
		from, row := (at.Y+y)*a.weight.Width+at.X, share[y*side:][:side]
		for x, window := range a.window[y*side:][:side] {
			if row[x] == 0 {
				for _, mean := range a.means {
					mean.Pix[from+x] = 0
				}
			}
			w := float32(weight * window)
			row[x] = w / (row[x] + w)
		}
	}
	for l, mean := range a.means {
		mean.Read(a.off, at, side)
		kernel.Combine(a.off, 1, values[l*len(share):][:len(share)], -1, a.off)
		clear(a.step)
		kernel.AddProduct(a.step, share, a.off)
		mean.add(at, side, 1, a.step)
	}
}
