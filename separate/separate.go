package separate

import (
	"context"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/sparse/choose"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sparse/guide"
	"chilasso/internal/sparse/learned"
)

// Separate returns the layers of images, which form one collection: they share
// their sources and gains. To treat images apart, call it once for each.
//
// Each layer is its source as it occurs in the image, and the layers add up to the image.
func Separate(ctx context.Context, images []*imgio.Image, model *dictlearn.Model, s Settings) (*Result, error) {
	e, verdict, err := begin(ctx, images, model, s)
	if err != nil {
		return nil, err
	}
	if err := guide.Solve(ctx, e, recipeFor(e)); err != nil {
		return nil, err
	}
	return finish(ctx, e, verdict)
}

// Identify returns the sources that the collection of images holds.
func Identify(ctx context.Context, images []*imgio.Image, model *dictlearn.Model, s Settings) (*Choice, error) {
	e, verdict, err := begin(ctx, images, model, s)
	if err != nil {
		return nil, err
	}
	if recipe := recipeFor(e); recipe.Host >= 0 { // beside a picture, gains only show while separating
		if err := guide.Solve(ctx, e, recipe); err != nil {
			return nil, err
		}
	}
	return new(choiceOf(e, verdict)), nil
}

// begin prepares the images and finds which sources they hold, and how strongly.
func begin(ctx context.Context, images []*imgio.Image, model *dictlearn.Model, s Settings) (*engine.Engine, choose.Verdict, error) {
	if err := s.CheckModel(model); err != nil {
		return nil, choose.Verdict{}, err
	}
	e, err := engine.New(images, learned.Of(model.Sources[0]).Side, s.options())
	if err != nil {
		return nil, choose.Verdict{}, err
	}
	verdict, err := choose.Sources(ctx, e, model, s.Sources, s.Count)
	return e, verdict, err
}

// recipeFor returns the recipe that suits the sources that were found.
func recipeFor(e *engine.Engine) engine.Recipe {
	host := slices.IndexFunc(e.Parts, func(p *engine.Part) bool { return p.Generic })
	switch {
	case host >= 0 && len(e.Parts) == 1:
		return engine.PictureAlone()
	case host >= 0:
		return engine.OnPicture(host)
	case slices.ContainsFunc(e.Parts, func(p *engine.Part) bool { return !p.Aligned }),
		slices.ContainsFunc(e.Frames, func(f *engine.Frame) bool { return max(f.Image.Width, f.Image.Height) > e.Side }):
		return engine.Textures()
	}
	return engine.Digits()
}

// finish turns the layers into images, and says what they are.
func finish(ctx context.Context, e *engine.Engine, verdict choose.Verdict) (*Result, error) {
	done, err := e.Finish(ctx)
	if err != nil {
		return nil, err
	}
	return &Result{Choice: choiceOf(e, verdict), Layers: done.Layers, Remainders: done.Remainders, Activity: Activity(e.Activity), Scale: 1}, nil
}

func choiceOf(e *engine.Engine, v choose.Verdict) Choice {
	c := Choice{Noise: e.NoiseLevel(), RunnerUp: v.RunnerUp, Clarity: v.Clarity, Close: v.Close, Unexplained: v.Unexplained}
	for _, found := range e.Found() {
		c.Sources = append(c.Sources, Found(found))
	}
	return c
}
