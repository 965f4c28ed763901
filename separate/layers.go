package separate

import (
	"context"
	"image"

	"chilasso/imgio"
	"chilasso/internal/planes"
	"chilasso/patches"
)

// result turns the job's layers into images.
func (j *job) result(ctx context.Context, choice Choice) (*Result, error) {
	r := &Result{Choice: choice, Activity: j.activity, Scale: 1}
	r.Sources = j.found()
	for _, f := range j.frames {
		var layers []*imgio.Image
		for range j.parts {
			layers = append(layers, f.image.Like())
		}
		if r.Layers = append(r.Layers, layers); j.Noise != nil {
			r.Remainders = append(r.Remainders, aroundZero(f.image.Like()))
		}
	}
	for _, axis := range j.chromaAxes() {
		mean, err := j.splitChroma(ctx, axis)
		if err != nil {
			return nil, err
		}
		j.deal(r, axis, mean)
	}
	j.deal(r, 0, float32(j.mean))
	j.meter.step(1)
	j.meter.within(1)
	return r, ctx.Err()
}

// aroundZero readies an empty image for values of either sign: formats of integers store zero as mid-gray.
func aroundZero(m *imgio.Image) *imgio.Image {
	if !m.IsFloat() {
		for i := range m.Pix {
			m.Pix[i] = 0.5
		}
	}
	return m
}

// deal adds the component on an axis, whose mean is given, to the result's
// images. It uses the component up.
//
// No mixture shows how its brightness divides. Each part gets that of its
// training images at its gain. What is left over, with the shade and any noise
// that has no layer, is shared among the parts by their strength at each pixel.
func (j *job) deal(r *Result, axis int, mean float32) {
	unit, own := float32(j.unit()), make([]float32, len(j.parts))
	for k, p := range j.parts {
		if !p.Generic && !j.lifting {
			own[k] = j.brightness(k, axis)
		}
	}
	for i, f := range j.frames {
		layers := f.on(axis).layers
		if j.Normalize {
			j.normalize(r.Layers[i], f, axis, mean)
			continue
		}
		noise := f.on(axis).y // becomes what the layers leave of it
		for n, v := range noise.Pix {
			for _, layer := range layers {
				v -= layer.Pix[n]
			}
			if noise.Pix[n] = v; planes.Missing(v) {
				noise.Pix[n] = 0
			}
		}
		if r.Remainders != nil {
			addComponent(r.Remainders[i], axis, noise, unit, 0)
			clear(noise.Pix)
		}
		j.share(f, layers, noise, own, mean)
		for k, m := range r.Layers[i] {
			addComponent(m, axis, layers[k], 1, 0)
		}
	}
}

func addComponent(m *imgio.Image, axis int, p patches.Plane, gain, offset float32) {
	if axis == 0 || m.Channels == 3 {
		planes.AddComponent(m, axis, p, gain, offset)
	}
}

// share turns the parts' layers into the image's units, and deals brightness, shade and noise out among them.
func (j *job) share(f *frame, layers []patches.Plane, noise patches.Plane, own []float32, mean float32) {
	unit, generic := float32(j.unit()), j.generic()
	strengths, claims := make([]float32, len(j.parts)), make([]float32, len(j.parts))
	var total, owned float32
	for n, rest := range noise.Pix {
		if n == 0 || f.strength != nil {
			total, owned = 0, 0
			for k, p := range j.parts {
				strengths[k] = j.strengthAt(f, k, n)
				if claims[k] = strengths[k]*p.gain + 1e-9; generic >= 0 && k != generic {
					claims[k] = 0
				}
				total, owned = total+claims[k], owned+strengths[k]*own[k]
			}
		}
		if generic < 0 {
			rest += layers[len(j.parts)].Pix[n]
		}
		rest = mean - owned + unit*rest
		for k := range j.parts {
			layers[k].Pix[n] = unit*layers[k].Pix[n] + strengths[k]*own[k] + claims[k]/total*rest
		}
	}
}

// strengthAt returns the strength of part k at pixel number n.
func (j *job) strengthAt(f *frame, k, n int) float32 {
	return spot{f, image.Pt(n%f.y.Width-j.side/2, n/f.y.Width-j.side/2)}.strengthOf(k)
}

// trainingMean is the mean of a part's training images along an axis.
func (p *part) trainingMean(axis int) float32 {
	if axis == 0 {
		return float32(p.Mean)
	}
	return p.Colour[axis-1]
}

// brightness returns the mean that part k brings into a component, in the images' units.
// For a part that comes and goes it can be seen, as the shade that comes and goes with it.
func (j *job) brightness(k, axis int) float32 {
	p := j.parts[k]
	if p.varies && j.generic() < 0 {
		var n, sx, sy, sxx, sxy float64
		for _, f := range j.frames {
			for i, shade := range f.on(axis).layers[len(j.parts)].Pix {
				x, y := float64(j.strengthAt(f, k, i)), float64(shade)
				n, sx, sy, sxx, sxy = n+1, sx+x, sy+y, sxx+x*x, sxy+x*y
			}
		}
		const leastVariance = 0.01 // of the strength; with less the slope means nothing
		if spread := sxx - sx*sx/n; spread > leastVariance*n && !p.Aligned {
			return float32((sxy - sx*sy/n) / spread * j.spread)
		}
	}
	return p.gain * float32(j.spread/p.Spread) * p.trainingMean(axis)
}

// normalize adds a component to a frame's images, each at the brightness and contrast of its training.
func (j *job) normalize(images []*imgio.Image, f *frame, axis int, mean float32) {
	for k, p := range j.parts {
		gain, offset := float32(j.unit()), mean
		if !p.Generic {
			gain, offset = float32(p.Spread)/max(p.gain, 1e-6), p.trainingMean(axis)
		}
		addComponent(images[k], axis, f.on(axis).layers[k], gain, offset)
	}
}
