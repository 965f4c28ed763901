package inpaint

import (
	"context"
	"image"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/engine"
	"chilasso/internal/guide"
	"chilasso/internal/kernel"
	"chilasso/internal/planes"
	"chilasso/separate"
)

// estimate returns as its Image the sum of the layers that a model, or with none the picture source, makes of an image.
func estimate(ctx context.Context, damaged *imgio.Image, model *dictlearn.Model, s Settings) (*Result, error) {
	side, split := dictlearn.DefaultPatch, fromPicture
	if model != nil {
		side, split = model.Patch, func(ctx context.Context, m *imgio.Image, s Settings) (*Result, error) {
			return fromModel(ctx, m, model, s)
		}
	}
	grown := resized(damaged, max(damaged.Width, side), max(damaged.Height, side))
	r, err := split(ctx, grown, s)
	if err != nil {
		return nil, err
	}
	sum := r.Layers[0]
	if len(r.Layers) > 1 {
		sum = sum.Clone()
		for _, layer := range r.Layers[1:] {
			kernel.Axpy(sum.Pix, 1, layer.Pix)
		}
	}
	if r.Image = resized(sum, damaged.Width, damaged.Height); len(r.Layers) == 1 || grown != damaged {
		r.Layers = nil
	}
	return r, nil
}

// resized returns m if it has the given size, or else a copy that is cut off or grown with missing pixels.
func resized(m *imgio.Image, width, height int) *imgio.Image {
	if m.Width == width && m.Height == height {
		return m
	}
	out := imgio.New(width, height, m.Channels)
	out.Pix = slices.Repeat([]float32{planes.NaN}, len(out.Pix))
	for c := range m.Channels {
		for y := range min(m.Height, height) {
			copy(out.Plane(c)[y*width:][:width], m.Plane(c)[y*m.Width:][:m.Width])
		}
	}
	return out
}

// A sketch is so many passes at this stride, in twelfths of a side. It takes a fifth of the time of a full estimate.
const sketchStride, sketchPasses = 6, 2

// sketches reports whether a sketch of a frame is enough. Where patches see their holes well, similar
// patches reach the same result from it, and grafted texture replaces the faint detail that it misses.
func (s Settings) sketches(f *engine.Frame) bool {
	return s.refits() && !s.denoises() && s.Quality != separate.Best && (s.Fill == Textured || wellSeen(f))
}

// wellSeen reports whether nearly every missing pixel has many known ones in the patch around it.
func wellSeen(f *engine.Frame) bool {
	const side, leastKnown, mostBlind = dictlearn.DefaultPatch, 0.3, 0.05
	blind := 0
	for i, v := range f.Image.Plane(0) {
		if planes.Missing(v) && float64(f.Holes.Within(image.Pt(i%f.Image.Width-side/2, i/f.Image.Width-side/2), side)) > (1-leastKnown)*side*side {
			blind++
		}
	}
	return float64(blind) <= mostBlind*float64(f.Holes.Count)
}

// fromPicture estimates every pixel of an image as the generic source, adapted to the image.
func fromPicture(ctx context.Context, damaged *imgio.Image, s Settings) (*Result, error) {
	e, err := engine.New([]*imgio.Image{damaged}, dictlearn.DefaultPatch, engine.Options{
		Method: string(s.Method), Quality: string(s.Quality), Lambda1: s.Lambda1, Lambda2: s.Lambda2, Noise: s.Noise,
		AroundHoles: s.OnlyHoles, Seed: s.Seed, Threads: s.Threads, Progress: s.Progress,
	})
	if err != nil {
		return nil, err
	}
	e.SetParts(engine.NewPart(dictlearn.Picture()))
	if err := e.Start(ctx, engine.PictureAlone()); err != nil {
		return nil, err
	}
	step := func(e *engine.Engine) error {
		if s.sketches(e.Frames[0]) {
			return e.Sketch(ctx, sketchStride, sketchPasses, func(*engine.Frame, image.Point) bool { return true })
		}
		return e.Estimate(ctx)
	}
	if err := guide.FromCoarseBy(ctx, e, dictlearn.Picture(), step); err != nil {
		return nil, err
	}
	if err := step(e); err != nil {
		return nil, err
	}
	done, err := e.Finish(ctx)
	if err != nil {
		return nil, err
	}
	choice := separate.Choice{Sources: []separate.Found{separate.Found(e.Found()[0])}, Noise: e.NoiseLevel(), Clarity: 1}
	return &Result{Choice: choice, Layers: done.Layers[0], Activity: separate.Activity(e.Activity)}, nil
}

// fromModel estimates every pixel of an image as a sum of the sources that it finds there.
func fromModel(ctx context.Context, damaged *imgio.Image, model *dictlearn.Model, s Settings) (*Result, error) {
	split, err := separate.Separate(ctx, []*imgio.Image{damaged}, model, s.Settings)
	if err != nil {
		return nil, err
	}
	return &Result{Choice: split.Choice, Layers: split.Layers[0], Activity: split.Activity}, nil
}
