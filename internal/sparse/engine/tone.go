package engine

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
// What that leaves goes to the host, or else to those that are everywhere.
func (e *Engine) tones(axis int, mean float32) []tone {
	tones, claims := make([]tone, len(e.Parts)), make([]float32, len(e.Parts))
	allVary := !slices.ContainsFunc(e.Parts, func(p *Part) bool { return !p.Varies })
	var total float32
	for k, p := range e.Parts {
		if !p.Generic && !e.recipe.Toneless {
			tones[k] = e.ownTone(k, axis)
		}
		if mean -= tones[k].steady + tones[k].step*tones[k].usual; !p.Varies || allVary {
			claims[k] = e.claim(k, 1)
		}
		total += claims[k]
	}
	for k := range tones {
		tones[k].steady += mean * claims[k] / total
	}
	return tones
}

// claim is the weight of part k, at a strength, in sharing out what belongs to no part.
func (e *Engine) claim(k int, strength float32) float32 {
	if host := e.recipe.Host; host >= 0 && k != host {
		return 0
	}
	return strength*e.Parts[k].Gain + 1e-9
}

// ownTone returns the tone that part k brings with it. Of a texture that comes
// and goes, the step can be seen: it is the shade that comes and goes with it.
func (e *Engine) ownTone(k, axis int) tone {
	p := e.Parts[k]
	own := p.Gain * float32(e.spread/p.Spread) * p.trainingMean(axis)
	switch {
	case !p.Varies || e.recipe.Host >= 0:
		return tone{steady: own}
	case p.Aligned:
		return tone{step: own, usual: e.meanStrength(k)}
	}
	var n, variance, covariance float64
	mean := e.meanStrength(k)
	for _, f := range e.Frames {
		for i, shade := range f.on(axis).layers[len(e.Parts)].Pix {
			d := float64(e.strengthAt(f, k, i) - mean)
			n, variance, covariance = n+1, variance+d*d, covariance+d*float64(shade)
		}
	}
	const leastVariance = 0.01 // of the strength; with less the slope means nothing
	if variance < leastVariance*n {
		return tone{steady: own}
	}
	t := tone{step: float32(covariance / variance * e.spread), usual: mean}
	if axis == 0 && own > 0 {
		t.steady = max(0, own-t.step) // keeps the layer above black
	}
	return t
}

// brighten turns the parts' layers into the image's units and gives them their
// tones. The shade that those do not explain, and the noise, are shared among
// the parts by their strength at each pixel.
func (e *Engine) brighten(f *Frame, layers []patches.Plane, noise patches.Plane, tones []tone) {
	unit, bases, claims := float32(e.Unit()), make([]float32, len(tones)), make([]float32, len(tones))
	varying := f.strength != nil && e.recipe.Host < 0
	var total, explained float32
	for n, rest := range noise.Pix {
		if n == 0 || varying {
			total, explained = 0, 0
			for k, t := range tones {
				strength := e.strengthAt(f, k, n)
				bases[k], claims[k] = t.steady+t.step*strength, e.claim(k, strength)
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
func (p *Part) trainingMean(axis int) float32 {
	if axis == 0 {
		return float32(p.Mean)
	}
	return p.Colour[axis-1]
}

// strengthAt returns the strength of part k at pixel number n.
func (e *Engine) strengthAt(f *Frame, k, n int) float32 {
	return spot{f, image.Pt(n%f.y.Width-e.Side/2, n/f.y.Width-e.Side/2)}.strengthOf(k)
}

func (e *Engine) meanStrength(k int) float32 {
	var n, sum float64
	for _, f := range e.Frames {
		for i := range f.y.Pix {
			n, sum = n+1, sum+float64(e.strengthAt(f, k, i))
		}
	}
	return float32(sum / n)
}
