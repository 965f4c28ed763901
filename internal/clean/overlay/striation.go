package overlay

import (
	"math"
	"slices"

	"chilasso/internal/plane"
)

const (
	// stripeBlock is the side of the blocks in which stripes are looked for, in pixels.
	stripeBlock = 40
	// stripeContrast is how much more must survive averaging along stripes than along nearby directions.
	stripeContrast = 1.5
)

// strongestRidge returns the direction in which the spectrum stands highest, and the mean logarithm of its height.
func (sp *spectrum) strongestRidge() (across vec, height float64) {
	ratio, steps := sp.ratios[0], 2*int(2/sp.bin)
	heights := make([]float64, steps)
	direction := func(i float64) vec {
		sin, cos := math.Sincos(math.Pi * i / float64(steps))
		return vec{cos, sin}
	}
	for i := range heights {
		d, n := direction(float64(i)), 0.0
		for f := 0.04; f < 0.35; f, n = f+2*sp.bin, n+1 {
			heights[i] += math.Log(float64(binAt(ratio, d.times(f))) + 0.3)
		}
		heights[i] /= n
	}
	top := slices.Index(heights, slices.Max(heights))
	var moment, total float64
	for k := -steps / 100; k <= steps/100; k++ {
		w := max(0, heights[wrap(top+k, steps)]-0.7*heights[top])
		moment, total = moment+w*float64(k), total+w
	}
	return direction(float64(top) + moment/(total+1e-9)), heights[top]
}

// stripeCoverage returns the share of a whitened plane's blocks in which most lines across a direction hold a stripe.
// A picture's own edges, however straight, are few in a block.
func stripeCoverage(whitened Plane, across vec) float64 {
	const aside = 0.17 // radians
	var sums []float32
	typical := func(centre, across vec) float32 {
		sums = sums[:0]
		for i := range stripeBlock {
			var sum float32
			for j := range stripeBlock {
				at := centre.plus(across.times(float64(i - stripeBlock/2))).plus(across.turned().times(float64(j - stripeBlock/2)))
				sum += plane.Bilinear(whitened, float32(at.x), float32(at.y))
			}
			sums = append(sums, abs(sum))
		}
		return quantile(sums, 0.5)
	}
	var blocks, striped float64
	const most = 9 // blocks each way
	nx, ny := min(most, whitened.Width/stripeBlock), min(most, whitened.Height/stripeBlock)
	for i := range nx * ny {
		// Half pixels blur every direction alike.
		centre := vec{float64((2*(i%nx)+1)*whitened.Width/(2*nx)) + 0.25, float64((2*(i/nx)+1)*whitened.Height/(2*ny)) + 0.25}
		beside := (typical(centre, across.plus(across.turned().times(aside)).unit()) + typical(centre, across.minus(across.turned().times(aside)).unit())) / 2
		if beside > quietest/10 {
			if blocks++; typical(centre, across) > stripeContrast*beside {
				striped++
			}
		}
	}
	return striped / max(1, blocks)
}

// persistence returns how alike the stripes of the columns are in stretches far apart, from zero to one.
func persistence(whitened Plane) float64 {
	const n = 4
	means := pooled(whitened, 1, (whitened.Height+n-1)/n)
	var far, own float32
	for k := range means.Height {
		own += meanSquare(row(means, k))
		far += mean(product(Plane{Width: means.Width, Height: 1, Pix: row(means, k)}, Plane{Width: means.Width, Height: 1, Pix: row(means, (k+n/2)%means.Height)}).Pix)
	}
	return float64(far / (own + 1e-30))
}

// lettered reports whether the lines across an axis are busy and blank by turns, as those of text are.
// A sensor's stripes do not change how rough a line is along its length.
func lettered(s *sheet, axis vec) bool {
	const reach = 24 // lines, within which text has a blank one
	y := s.y[0]
	if axis.y == 0 {
		y = transposed(y)
	}
	along, over := difference(y, 1, 0), difference(y, 0, 1)
	// Things on a ground with no noise are no letters if the stripes are far stronger than they.
	floor := quietest*quietest + quantile(product(over, over).Pix, 0.5)/letteringContrast
	energy, rough := pooled(product(along, along), 16, 1), make([]float32, y.Height)
	for i := range rough {
		rough[i] = quantile(row(energy, i), 0.5)/16 + floor
	}
	busy := 0
	for i, v := range rough {
		if v > letteringContrast*slices.Min(rough[max(0, i-reach):i+1]) && v > letteringContrast*slices.Min(rough[i:min(len(rough), i+reach)]) {
			busy++
		}
	}
	return busy > len(rough)/6
}

// steadiness returns the share of the columns whose stripe has one sign in four stretches, beyond the share that chance gives.
func steadiness(whitened Plane) float64 {
	const n, chance = 4, 0.125
	means, steady := pooled(whitened, 1, (whitened.Height+n-1)/n), 0.0
	for x := range means.Width {
		low, high := means.Pix[x], means.Pix[x]
		for k := range means.Height {
			low, high = min(low, row(means, k)[x]), max(high, row(means, k)[x])
		}
		if low*high > 0 {
			steady++
		}
	}
	return (steady/float64(means.Width) - chance) / (1 - chance)
}
