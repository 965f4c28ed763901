package stripes

import (
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

// paletteSteps is the number of lumas at which a palette is kept.
const paletteSteps = 64

// palette gives the chromas of a tinted or false-colour picture by its luma. Such a picture has one channel of data.
type palette struct {
	low, perLuma float32
	chromas      []plane.Plane // a row of paletteSteps for each
}

// paletteOf returns a frame's palette, or nil if it is gray or has colours of its own.
func paletteOf(f *frame.Frame) *palette {
	const mostMiss = 0.015 // of the range, which compression may add
	luma := f.Planes[0].Pix
	low, high := slices.Min(luma), slices.Max(luma)
	if len(f.Planes) == 1 || high <= low {
		return nil
	}
	p := &palette{low: low, perLuma: (paletteSteps - 1) / (high - low)}
	for _, chroma := range f.Planes[1:] {
		sums, counts := plane.Filled(paletteSteps, 1, 0), plane.Filled(paletteSteps, 1, 0)
		for i, v := range luma {
			step := int((v-low)*p.perLuma + 0.5)
			sums.Pix[step], counts.Pix[step] = sums.Pix[step]+chroma.Pix[i], counts.Pix[step]+1
		}
		for step, n := range counts.Pix {
			if sums.Pix[step] /= n; n == 0 {
				sums.Pix[step] = sums.Pix[step-1]
			}
		}
		var miss float64
		for i, v := range luma {
			d := float64(chroma.Pix[i] - p.at(sums, v))
			miss += d * d
		}
		// Stripes of colour on a gray picture are no palette, however faint.
		if _, _, spread := plane.Stats(chroma); miss/float64(len(luma)) > min(mostMiss*mostMiss, max(spread*spread/4, frame.NoiseFloor*frame.NoiseFloor)) {
			return nil
		}
		p.chromas = append(p.chromas, sums)
	}
	return p
}

func (p *palette) at(chroma plane.Plane, luma float32) float32 {
	return plane.Bilinear(chroma, (luma-p.low)*p.perLuma, 0)
}

// recoloured returns the planes of a frame with a new luma, and the chromas that go with it.
func (p *palette) recoloured(f *frame.Frame, luma plane.Plane) []plane.Plane {
	out := []plane.Plane{luma}
	for c, table := range p.chromas {
		chroma := plane.Clone(f.Planes[c+1])
		for i, v := range luma.Pix {
			chroma.Pix[i] += p.at(table, v) - p.at(table, f.Planes[0].Pix[i])
		}
		out = append(out, chroma)
	}
	return out
}
