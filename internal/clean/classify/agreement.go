package classify

import (
	"math"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// Agreement says how far the tiles of a level share a period and an angle, as those of an overlay do and those of a building do not.
// The heights are in octaves of power over the bins around.
type Agreement struct {
	Shared float32 // the highest peak of their mean log spectrum
	Own    float32 // the mean of each tile's highest peak
	Ridge  float32 // the highest narrow ridge of their mean log spectrum, which straight streaks make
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
	a.Shared, a.Ridge = mean.highest(), mean.ridge()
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

// ridge returns the most by which the luma's spectrum stands higher along a ray than a little to either side of it.
// Rays along the axes do not count, since most pictures have edges there.
func (s *halfSpectrum) ridge() (height float32) {
	const rays, aside, nearest, furthest = 120, 9, 5, 24
	p := plane.Plane{Width: Side, Height: Side / 2, Pix: s[0][:]}
	var means [rays]float32
	for i := range means {
		sin, cos := math.Sincos(math.Pi * float64(i) / rays)
		for r := float64(nearest); r < furthest; r++ {
			means[i] += plane.Bilinear(p, float32(Side/2+r*cos), float32(r*sin)) / (furthest - nearest)
		}
	}
	for i, v := range means {
		if (i+2)%(rays/2) > 4 {
			height = max(height, v-max(means[(i+aside)%rays], means[(i+rays-aside)%rays]))
		}
	}
	return height / perOctave
}
