package separate

import (
	"math"
	"slices"

	"chilasso/internal/gauss"
	"chilasso/internal/kernel"
	"chilasso/internal/planes"
)

const (
	// guessPatches is the size of the sample from which a gain is guessed.
	guessPatches = 2000
	// guessDirections is few enough to shut the picture out, yet sees every phase of the texture.
	guessDirections = 8
	// strongQuantile marks the patches that the ladder of strengths must reach, even
	// if most are clean. Higher finds smaller textured areas, and busy picture too.
	strongQuantile = 0.85
)

// guessGainsBesidePicture gives each texture that lies on a picture a first
// gain, around which gauge then finds its local strength.
func (j *job) guessGainsBesidePicture() {
	generic := j.generic()
	if generic >= 0 && j.spread == 0 {
		j.parts[generic].gain = 0
	}
	for k, p := range j.parts {
		if generic >= 0 && k != generic {
			p.varies, p.gain = true, j.guessGain(p, j.parts[generic])
		}
	}
}

// guessGain looks in the few directions in which the texture most outweighs a
// picture, and compares a typical patch's energy there with the texture's own.
func (j *job) guessGain(texture, picture *part) float32 {
	rival := picture.pooled.AboutZero().Cov
	for i := range rival.Data {
		rival.Data[i]++ // a picture has any brightness
	}
	filters := gauss.Telling(texture.pooled.AboutZero().Cov, rival, guessDirections)
	spots, _ := j.sample(j.spots(j.side/2, 0), guessPatches)
	y, energies := make([]float32, j.dim()), []float32{}
	for _, at := range spots {
		at.y.Read(y, at.at, j.side)
		planes.Centre(y)
		planes.ZeroHoles(y)
		known := float32(j.dim()-at.holes.Within(at.at, j.side)) / float32(j.dim())
		var energy float32
		for i := range filters.Rows {
			response := kernel.Dot(filters.Row(i), y)
			energy += response * response
		}
		if known > 0 {
			energies = append(energies, energy/float32(filters.Rows)/(known*known))
		}
	}
	if len(energies) == 0 {
		return 0
	}
	slices.Sort(energies)
	typical, strong := energies[len(energies)/2], energies[int(strongQuantile*float64(len(energies)))]
	top := slices.Max(gradation.rungs)
	return float32(math.Sqrt(float64(max(typical, strong/(top*top)))))
}

// recentre sets the gain of part k to its median where the part is present, so
// that the ladder of strengths fits it, and notes how much the part covers.
func (j *job) recentre(k int) {
	var all []float32
	for _, f := range j.frames {
		all = append(all, f.strength[k].Pix...)
	}
	slices.Sort(all)
	absent, _ := slices.BinarySearch(all, faintest)
	j.parts[k].coverage = 1 - float64(absent)/float64(len(all))
	if absent == len(all) {
		return
	}
	typical := all[(absent+len(all))/2]
	j.parts[k].gain *= typical
	for _, f := range j.frames {
		kernel.Combine(f.strength[k].Pix, 1/typical, f.strength[k].Pix, 0, f.strength[k].Pix)
	}
}
