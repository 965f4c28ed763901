package separate

import (
	"image"
	"slices"

	"chilasso/patches"
)

// tone is the brightness of a part, in the images' units: steady everywhere,
// plus step times its local strength, whose mean is usual.
type tone struct{ steady, step, usual float32 }

// tones divides the mean of a component among the parts. No mixture shows how
// it divides, so each part gets the mean of its training images, at its gain.
// What that leaves goes to a generic part, or else to those that are everywhere.
func (j *job) tones(axis int, mean float32) []tone {
	tones, claims := make([]tone, len(j.parts)), make([]float32, len(j.parts))
	allVary := !slices.ContainsFunc(j.parts, func(p *part) bool { return !p.varies })
	var total float32
	for k, p := range j.parts {
		if !p.Generic && !j.lifting {
			tones[k] = j.ownTone(k, axis)
		}
		if mean -= tones[k].steady + tones[k].step*tones[k].usual; !p.varies || allVary {
			claims[k] = j.claim(k, 1)
		}
		total += claims[k]
	}
	for k := range tones {
		tones[k].steady += mean * claims[k] / total
	}
	return tones
}

// claim is the weight of part k, at a strength, in sharing out what belongs to no part.
func (j *job) claim(k int, strength float32) float32 {
	if generic := j.generic(); generic >= 0 && k != generic {
		return 0
	}
	return strength*j.parts[k].gain + 1e-9
}

// ownTone returns the tone that part k brings with it. Of a texture that comes
// and goes, the step can be seen: it is the shade that comes and goes with it.
func (j *job) ownTone(k, axis int) tone {
	p := j.parts[k]
	own := p.gain * float32(j.spread/p.Spread) * p.trainingMean(axis)
	switch {
	case !p.varies || j.generic() >= 0:
		return tone{steady: own}
	case p.Aligned:
		return tone{step: own, usual: j.meanStrength(k)}
	}
	var n, variance, covariance float64
	mean := j.meanStrength(k)
	for _, f := range j.frames {
		for i, shade := range f.on(axis).layers[len(j.parts)].Pix {
			d := float64(j.strengthAt(f, k, i) - mean)
			n, variance, covariance = n+1, variance+d*d, covariance+d*float64(shade)
		}
	}
	const leastVariance = 0.01 // of the strength; with less the slope means nothing
	if variance < leastVariance*n {
		return tone{steady: own}
	}
	t := tone{step: float32(covariance / variance * j.spread), usual: mean}
	if axis == 0 && own > 0 {
		t.steady = max(0, own-t.step) // keeps the layer above black
	}
	return t
}

// brighten turns the parts' layers into the image's units and gives them their
// tones. The shade that those do not explain, and the noise, are shared among
// the parts by their strength at each pixel.
func (j *job) brighten(f *frame, layers []patches.Plane, noise patches.Plane, tones []tone) {
	unit, bases, claims := float32(j.unit()), make([]float32, len(tones)), make([]float32, len(tones))
	varying := f.strength != nil && j.generic() < 0
	var total, explained float32
	for n, rest := range noise.Pix {
		if n == 0 || varying {
			total, explained = 0, 0
			for k, t := range tones {
				strength := j.strengthAt(f, k, n)
				bases[k], claims[k] = t.steady+t.step*strength, j.claim(k, strength)
				total, explained = total+claims[k], explained+t.step*(strength-t.usual)
			}
		}
		if len(layers) > len(tones) {
			rest += layers[len(tones)].Pix[n]
		}
		rest = (unit*rest - explained) / total
		for k := range tones {
			layers[k].Pix[n] = unit*layers[k].Pix[n] + bases[k] + claims[k]*rest
		}
	}
}

// trainingMean is the mean of a part's training images along an axis.
func (p *part) trainingMean(axis int) float32 {
	if axis == 0 {
		return float32(p.Mean)
	}
	return p.Colour[axis-1]
}

// strengthAt returns the strength of part k at pixel number n.
func (j *job) strengthAt(f *frame, k, n int) float32 {
	return spot{f, image.Pt(n%f.y.Width-j.side/2, n/f.y.Width-j.side/2)}.strengthOf(k)
}

func (j *job) meanStrength(k int) float32 {
	var n, sum float64
	for _, f := range j.frames {
		for i := range f.y.Pix {
			n, sum = n+1, sum+float64(j.strengthAt(f, k, i))
		}
	}
	return float32(sum / n)
}
