package classify

import (
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// Agreement says how far the tiles of a level share a period and an angle, as those of an overlay do and those of a building do not.
// Both heights are in octaves of power over the bins around.
type Agreement struct {
	Shared float32 // the highest peak of their mean log spectrum
	Own    float32 // the mean of each tile's highest peak
}

func agreementOf(tiles []*Tile) (a Agreement) {
	var mean halfSpectrum
	for _, t := range tiles {
		for k := range mean {
			kernel.Axpy(mean[k][:], 1/float32(len(tiles)), t.spectrum[k][:])
		}
	}
	some := tiles[:0:0]
	for i := 0; i < len(tiles); i += 1 + len(tiles)/12 {
		some = append(some, tiles[i])
	}
	for _, t := range some {
		a.Own += t.spectrum.highest() / float32(len(some))
	}
	a.Shared = mean.highest()
	return a
}

// highest returns the height of the highest peak. A ridge along an axis, as an edge or a line of text makes, is none.
func (s *halfSpectrum) highest() (height float32) {
	const lowest, reach = 3, 4 // bins
	for k := range s {
		p := plane.Plane{Width: Side, Height: Side / 2, Pix: s[k][:]}
		across, down := plane.BlurAxes(p, reach, 0.6, plane.Mirror), plane.BlurAxes(p, 0.6, reach, plane.Mirror)
		for i, v := range plane.Blur(p, 0.6).Pix {
			if x := i%Side - Side/2; i >= lowest*Side || max(x, -x) >= lowest {
				height = max(height, v-max(across.Pix[i], down.Pix[i]))
			}
		}
	}
	return height / perOctave
}
