package damage

import (
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

const (
	// In a dark field, a share of the pixels lies within darkBand of the range from black. That is
	// deepDark for floats and deep gray files, which are mostly measurements, and plainDark for others.
	darkBand, deepDark, plainDark = 0.07, 0.5, 0.85
	// Its background is under this share of its brightest things.
	darkLevel = 0.3

	// A hot pixel stands so many noise deviations above the ground; the boldest setting divides that by boldFactor.
	hotSpreads = 6
	// No lens has spread it: its neighbours have under wingShare of its height, or are within wingSpreads of the ground.
	wingShare, wingSpreads = 0.03, 2
)

// isDarkField reports whether an image shows small bright sources on a dark ground, as a star field or a fluorescence micrograph does.
func isDarkField(m *imgio.Image) bool {
	tones := sampled(m.Plane(m.Channels / 2))
	share := plainDark
	if m.IsFloat() || m.Bits() > 8 && m.Channels == 1 {
		share = deepDark
	}
	black, top := quantile(tones, 0.02), quantile(tones, 0.9995)
	return quantile(tones, share)-black < darkBand*(top-black) && median(tones) < darkLevel*top
}

// markHotPixels marks the spikes that are narrower than any point source can be.
func markHotPixels(mask []bool, m *imgio.Image, boldness float64) {
	spreads := float32(hotSpreads * math.Pow(boldFactor, -boldness))
	for c := range m.Channels {
		p := plane.Channel(m, c)
		at := func(x, y int) float32 { return p.Pix[inside(y, p.Height)*p.Width+inside(x, p.Width)] }
		noise := noiseOf(p)
		if !m.IsFloat() {
			noise = max(noise, 1/float32(int(1)<<m.Bits()))
		}
		var ring []float32
		for y := range p.Height {
			for x, v := range plane.Row(p, y) {
				if !(v-(at(x-1, y)+at(x+1, y))/2 > spreads*noise/2) {
					continue
				}
				ring = ring[:0]
				for k := -2; k < 2; k++ {
					ring = append(ring, at(x+k, y-2), at(x+2, y+k), at(x-k, y+2), at(x-2, y-k))
				}
				beside := []float32{at(x-1, y), at(x+1, y), at(x, y-1), at(x, y+1)}
				slices.Sort(ring)
				slices.Sort(beside)
				ground, local := median(ring), max(noise, (ring[12]-ring[3])/1.6)
				if wing := (beside[1]+beside[2])/2 - ground; v-ground > spreads*local && wing < max(wingShare*(v-ground), wingSpreads*local) {
					mask[y*p.Width+x] = true
				}
			}
		}
	}
}

// inside reflects an index about the first and the last, so that no pixel is its own neighbour.
func inside(i, n int) int {
	if i < 0 {
		return min(-i, n-1)
	} else if i >= n {
		return max(2*n-2-i, 0)
	}
	return i
}

// noiseOf returns the deviation of a plane's noise, from the median step between neighbours.
func noiseOf(p plane.Plane) float32 {
	var steps []float32
	for i := 1; i < len(p.Pix); i += sampleStep(len(p.Pix)) {
		steps = append(steps, plane.Abs(p.Pix[i]-p.Pix[i-1]))
	}
	const medianStep = 0.954 // of Gaussian noise, in deviations
	return median(sampled(steps)) / medianStep
}
