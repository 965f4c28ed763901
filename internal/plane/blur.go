package plane

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// Mirror reflects an index into 0..n-1.
func Mirror(i, n int) int {
	if i = Wrap(i, 2*n); i >= n {
		return 2*n - 1 - i
	}
	return i
}

// Wrap takes an index modulo n, into 0..n-1.
func Wrap(i, n int) int { return (i%n + n) % n }

// gaussian returns the taps of a Gaussian filter, which add up to one.
func gaussian(sigma float64) []float32 {
	reach := int(math.Ceil(2.8 * sigma))
	taps, total := make([]float32, 2*reach+1), float32(0)
	for i := range taps {
		taps[i] = float32(math.Exp(-float64((i-reach)*(i-reach)) / (2*sigma*sigma + 1e-9)))
		total += taps[i]
	}
	Scale(taps, 1/total)
	return taps
}

// BlurAxes is a Gaussian blur with a sigma for each axis. Beyond the edges it reads where fold says.
func BlurAxes(p Plane, across, down float64, fold func(i, n int) int) Plane {
	horizontal, vertical := gaussian(across), gaussian(down)
	out, reach := Like(p), len(horizontal)/2
	line := make([]float32, p.Width+2*reach)
	inner := line[reach : reach+p.Width]
	for y := range p.Height {
		clear(inner)
		for k, w := range vertical {
			from := y + k - len(vertical)/2
			if from < 0 || from >= p.Height {
				from = fold(from, p.Height)
			}
			kernel.Axpy(inner, w, Row(p, from))
		}
		for k := 1; k <= reach; k++ {
			line[reach-k], line[reach+p.Width-1+k] = inner[fold(-k, p.Width)], inner[fold(p.Width-1+k, p.Width)]
		}
		for k, w := range horizontal {
			kernel.Axpy(Row(out, y), w, line[k:k+p.Width])
		}
	}
	return out
}

// LocalMean is the weighted mean of the values around each pixel. Where there
// is next to no weight it reaches further.
func LocalMean(values, weight Plane, sigma float64) Plane {
	return LocalRatio(Product(values, weight), weight, sigma)
}

// LocalRatio is LocalMean of values that have already been multiplied by their weights.
func LocalRatio(sums, weight Plane, sigma float64) Plane {
	const borrowed = 1e-3 // the weight of the wider mean, as a share of the mean weight
	var wider Plane
	if max(sums.Width, sums.Height) <= 4 {
		wider = Filled(sums.Width, sums.Height, Mean(sums.Pix)/(Mean(weight.Pix)+math.SmallestNonzeroFloat32))
	} else {
		wider = Spread(LocalRatio(Pooled(sums, 4, 4), Pooled(weight, 4, 4), max(1, sigma/2)), 4, sums.Width, sums.Height)
	}
	out, prior := Blur(sums, sigma), borrowed*Mean(weight.Pix)+1e-30
	for i, w := range Blur(weight, sigma).Pix {
		out.Pix[i] = (out.Pix[i] + prior*wider.Pix[i]) / (w + prior)
	}
	return out
}

// widestDirect is the widest blur that is done at full size. Wider ones are done at half the size, a little less exactly.
const widestDirect = 3.5

// Blur is a Gaussian blur of a plane that has no missing pixels, mirrored at the edges. Its cost does not grow with sigma.
func Blur(p Plane, sigma float64) Plane {
	if sigma > widestDirect {
		const resampling = 1 // the variance that halving and doubling add
		return Doubled(Blur(Halved(p), math.Sqrt(sigma*sigma-resampling)/2), p.Width, p.Height)
	}
	return BlurAxes(p, sigma, sigma, Mirror)
}

// BlurKnown returns the Gaussian mean of the known pixels around each pixel (normalized
// convolution). It is missing only where there are next to none.
func BlurKnown(p Plane, sigma float64) Plane {
	if !HasHoles(p.Pix) {
		return Blur(p, sigma)
	}
	return overKnown(p, 1e-6, func(p Plane) Plane { return Blur(p, sigma) })
}

// Peel returns what a blur takes off each of the channels, and replaces them by their blurs.
// A sigma of zero returns all that is left.
func Peel(channels []Plane, sigma float64) []Plane {
	if sigma == 0 {
		return channels
	}
	band := make([]Plane, len(channels))
	for c, p := range channels {
		channels[c] = Blur(p, sigma)
		band[c] = Sum(p, -1, channels[c])
	}
	return band
}
