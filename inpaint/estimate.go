package inpaint

import (
	"context"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/engine"
	"chilasso/internal/guide"
	"chilasso/separate"
)

// fromPicture estimates every pixel of an image as the model's one generic source, adapted to the image.
func fromPicture(ctx context.Context, damaged *imgio.Image, model *dictlearn.Model, s separate.Settings) (*Result, error) {
	e, err := engine.New([]*imgio.Image{damaged}, model.Patch, engine.Options{
		Method: string(s.Method), Quality: string(s.Quality), Lambda1: s.Lambda1, Lambda2: s.Lambda2, Noise: s.Noise,
		AroundHoles: s.OnlyHoles, Seed: s.Seed, Threads: s.Threads, Progress: s.Progress,
	})
	if err != nil {
		return nil, err
	}
	e.SetParts(engine.NewPart(model.Sources[0]))
	if err := e.Start(ctx, engine.PictureAlone()); err != nil {
		return nil, err
	}
	if err := guide.FromCoarse(ctx, e, model.Sources[0]); err != nil {
		return nil, err
	}
	if err := e.Estimate(ctx); err != nil {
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
func fromModel(ctx context.Context, damaged *imgio.Image, model *dictlearn.Model, s separate.Settings) (*Result, error) {
	split, err := separate.Separate(ctx, []*imgio.Image{damaged}, model, s)
	if err != nil {
		return nil, err
	}
	return &Result{Choice: split.Choice, Layers: split.Layers[0], Activity: split.Activity}, nil
}
