package inpaint

import (
	"context"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sparse/guide"
	"chilasso/internal/sys/kernel"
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
	out.Pix = slices.Repeat([]float32{plane.NaN}, len(out.Pix))
	for c := range m.Channels {
		for y := range min(m.Height, height) {
			copy(out.Plane(c)[y*width:][:width], m.Plane(c)[y*m.Width:][:m.Width])
		}
	}
	return out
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
	step := func(at *engine.Engine) error { return s.firstFill(ctx, at, at == e) }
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
