package stripes

import (
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

const (
	// stripeBlock is the side of the blocks in which stripes are looked for, in pixels.
	stripeBlock = 40
	// stripeContrast is how much more must survive averaging along stripes than along nearby directions.
	stripeContrast = 1.5
)

// stripeCoverage returns the share of a whitened plane's blocks in which most lines across a direction hold a stripe.
// A picture's own edges, however straight, are few in a block.
func stripeCoverage(whitened plane.Plane, across spectrum.Vec) float64 {
	const aside = 0.17 // radians
	var sums []float32
	typical := func(centre, across spectrum.Vec) float32 {
		sums = sums[:0]
		for i := range stripeBlock {
			var sum float32
			for j := range stripeBlock {
				at := centre.Plus(across.Times(float64(i - stripeBlock/2))).Plus(across.Turned().Times(float64(j - stripeBlock/2)))
				sum += plane.Bilinear(whitened, float32(at.X), float32(at.Y))
			}
			sums = append(sums, plane.Abs(sum))
		}
		return plane.Quantile(sums, 0.5)
	}
	var blocks, striped float64
	const most = 9 // blocks each way
	nx, ny := min(most, whitened.Width/stripeBlock), min(most, whitened.Height/stripeBlock)
	for i := range nx * ny {
		// Half pixels blur every direction alike.
		centre := spectrum.Vec{X: float64((2*(i%nx)+1)*whitened.Width/(2*nx)) + 0.25, Y: float64((2*(i/nx)+1)*whitened.Height/(2*ny)) + 0.25}
		beside := (typical(centre, across.Plus(across.Turned().Times(aside)).Unit()) + typical(centre, across.Minus(across.Turned().Times(aside)).Unit())) / 2
		if beside > frame.NoiseFloor/10 {
			if blocks++; typical(centre, across) > stripeContrast*beside {
				striped++
			}
		}
	}
	return striped / max(1, blocks)
}

// lettered reports whether the lines across an axis are busy and blank by turns, as those of text are.
// A sensor's stripes do not change how rough a line is along its length.
func lettered(s *frame.Frame, axis spectrum.Vec) bool {
	const reach = 24 // lines, within which text has a blank one
	y := s.Planes[0]
	if axis.Y == 0 {
		y = plane.Transposed(y)
	}
	along, over := plane.Difference(y, 1, 0), plane.Difference(y, 0, 1)
	// Things on a ground with no noise are no letters if the stripes are far stronger than they.
	floor := frame.NoiseFloor*frame.NoiseFloor + plane.Quantile(plane.Product(over, over).Pix, 0.5)/frame.LetteringContrast
	energy, rough := plane.Pooled(plane.Product(along, along), 16, 1), make([]float32, y.Height)
	for i := range rough {
		rough[i] = plane.Quantile(plane.Row(energy, i), 0.5)/16 + floor
	}
	busy := 0
	for i, v := range rough {
		if v > frame.LetteringContrast*slices.Min(rough[max(0, i-reach):i+1]) && v > frame.LetteringContrast*slices.Min(rough[i:min(len(rough), i+reach)]) {
			busy++
		}
	}
	return busy > len(rough)/6
}
