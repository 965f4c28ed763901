package engine

import (
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
)

const (
	// guessPatches is the size of the sample from which a gain is guessed.
	guessPatches = 2000
	// guessDirections is few enough to shut the picture out, yet sees every phase of the texture.
	guessDirections = 8
	// strongQuantile marks the patches that the ladder of strengths must reach, even
	// if most are clean. Higher finds smaller textured areas, and busy picture too.
	strongQuantile = 0.85
	// The gauge takes some of a busy picture for texture. So a texture that covers everywhereShare of it is held to
	// guessExcess times its guess, which the picture can only have raised, and its strengths to a power.
	everywhereShare, guessExcess, steadying = 0.9, 0.9, 0.6
)

// guessGainsOnHost gives each texture that lies on the host a first
// gain, around which gauge then finds its local strength.
func (e *Engine) guessGainsOnHost() {
	host := e.recipe.Host
	if host >= 0 && e.spread == 0 {
		e.Parts[host].Gain = 0
	}
	for k, p := range e.Parts {
		if host >= 0 && k != host && !p.fixed {
			p.guess = e.guessGain(p, e.Parts[host])
			p.Varies, p.Gain = true, p.guess
		}
	}
}

// guessGain looks in the few directions in which the texture most outweighs a
// picture, and compares a typical patch's energy there with the texture's own.
func (e *Engine) guessGain(texture, picture *Part) float32 {
	rival := picture.pooled.AboutZero().Cov
	for i := range rival.Data {
		rival.Data[i]++ // a picture has any brightness
	}
	filters := gmm.Telling(texture.pooled.AboutZero().Cov, rival, guessDirections)
	spots, _ := e.sample(e.spots(e.Side/2, 0), guessPatches)
	y, energies := make([]float32, e.dim()), []float32{}
	for _, at := range spots {
		at.y.Read(y, at.at, e.Side)
		plane.Centre(y)
		plane.ZeroHoles(y)
		known := float32(e.dim()-at.Holes.Within(at.at, e.Side)) / float32(e.dim())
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
func (e *Engine) recentre(k int) {
	var all []float32
	for _, f := range e.Frames {
		all = append(all, f.strength[k].Pix...)
	}
	slices.Sort(all)
	absent, _ := slices.BinarySearch(all, faintest)
	e.Parts[k].Coverage = 1 - float64(absent)/float64(len(all))
	if absent == len(all) {
		return
	}
	typical := all[(absent+len(all))/2]
	e.Parts[k].Gain *= typical
	for _, f := range e.Frames {
		kernel.Combine(f.strength[k].Pix, 1/typical, f.strength[k].Pix, 0, f.strength[k].Pix)
	}
	if p := e.Parts[k]; p.Coverage > everywhereShare {
		p.Gain = min(p.Gain, guessExcess*p.guess)
		for _, f := range e.Frames {
			for i, v := range f.strength[k].Pix {
				f.strength[k].Pix[i] = float32(math.Pow(float64(v), steadying))
			}
		}
	}
}
