package separate

import (
	"context"

	"chilasso/imgio"
	"chilasso/internal/kernel"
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
func (j *job) deal(r *Result, axis int, mean float32) {
	tones := j.tones(axis, mean)
	for i, f := range j.frames {
		c := f.on(axis)
		if j.Normalize {
			j.normalize(r.Layers[i], c, axis, mean)
		}
		noise := c.y // becomes what the layers leave of it
		for _, layer := range c.layers {
			kernel.Axpy(noise.Pix, -1, layer.Pix)
		}
		if planes.ZeroHoles(noise.Pix); r.Remainders != nil {
			addComponent(r.Remainders[i], axis, noise, float32(j.unit()), 0)
			clear(noise.Pix)
		}
		if !j.Normalize {
			j.brighten(f, c.layers, noise, tones)
			for k, m := range r.Layers[i] {
				addComponent(m, axis, c.layers[k], 1, 0)
			}
		}
	}
}

func addComponent(m *imgio.Image, axis int, p patches.Plane, gain, offset float32) {
	if axis == 0 || m.Channels == 3 {
		planes.AddComponent(m, axis, p, gain, offset)
	}
}

// normalize adds a component to the images of its parts, each at the brightness and contrast of its training.
func (j *job) normalize(images []*imgio.Image, c *component, axis int, mean float32) {
	for k, p := range j.parts {
		gain, offset := float32(j.unit()), mean
		if !p.Generic {
			gain, offset = float32(p.Spread)/max(p.gain, 1e-6), p.trainingMean(axis)
		}
		addComponent(images[k], axis, c.layers[k], gain, offset)
	}
}
