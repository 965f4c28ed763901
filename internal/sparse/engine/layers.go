package engine

import (
	"context"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Result holds the finished layers.
type Result struct {
	Layers     [][]*imgio.Image // of each image and part
	Remainders []*imgio.Image   // the noise in each image, if Options.Noise was given
}

// Finish splits the chromas as Estimate split the luma, and turns the layers into images. It uses the engine up.
func (e *Engine) Finish(ctx context.Context) (*Result, error) {
	r := new(Result)
	for _, f := range e.Frames {
		var layers []*imgio.Image
		for range e.Parts {
			layers = append(layers, f.Image.Like())
		}
		if r.Layers = append(r.Layers, layers); e.Noise != nil {
			r.Remainders = append(r.Remainders, aroundZero(f.Image.Like()))
		}
	}
	if e.coloured() {
		means, err := e.splitChromas(ctx)
		if err != nil {
			return nil, err
		}
		for i, axis := range chromas {
			e.deal(r, axis, means[i])
		}
	}
	e.deal(r, 0, float32(e.mean))
	e.Meter.Step(1)
	e.Meter.Within(1)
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
func (e *Engine) deal(r *Result, axis int, mean float32) {
	tones := e.tones(axis, mean)
	for i, f := range e.Frames {
		c := f.on(axis)
		if e.Normalize {
			e.normalize(r.Layers[i], c, axis, mean)
		}
		noise := c.y // becomes what the layers leave of it
		for _, layer := range c.layers {
			kernel.Axpy(noise.Pix, -1, layer.Pix)
		}
		if plane.ZeroHoles(noise.Pix); r.Remainders != nil {
			addComponent(r.Remainders[i], axis, noise, float32(e.Unit()), 0)
			clear(noise.Pix)
		}
		if !e.Normalize {
			e.brighten(f, c.layers, noise, tones)
			for k, m := range r.Layers[i] {
				addComponent(m, axis, c.layers[k], 1, 0)
			}
		}
	}
}

func addComponent(m *imgio.Image, axis int, p patches.Plane, gain, offset float32) {
	if axis == 0 || m.Channels == 3 {
		plane.AddComponent(m, axis, p, gain, offset)
	}
}

// normalize adds a component to the images of its parts, each at the brightness and contrast of its training.
func (e *Engine) normalize(images []*imgio.Image, c *component, axis int, mean float32) {
	for k, p := range e.Parts {
		gain, offset := float32(e.Unit()), mean
		if !p.Generic {
			gain, offset = float32(p.Spread)/max(p.Gain, 1e-6), p.trainingMean(axis)
		}
		addComponent(images[k], axis, c.layers[k], gain, offset)
	}
}
