package separate

import (
	"context"

	"chilasso/dictlearn"
	"chilasso/imgio"
)

// Separate returns the layers of images, which form one collection: they share
// their sources and gains. To treat images apart, call it once for each.
//
// Each layer is its source as it occurs in the image, and the layers add up to the image.
func Separate(ctx context.Context, images []*imgio.Image, model *dictlearn.Model, s Settings) (*Result, error) {
	j, choice, err := begin(ctx, images, model, s)
	if err != nil {
		return nil, err
	}
	if err := j.solve(ctx); err != nil {
		return nil, err
	}
	return j.result(ctx, choice)
}

// Identify returns the sources that the collection of images holds.
func Identify(ctx context.Context, images []*imgio.Image, model *dictlearn.Model, s Settings) (*Choice, error) {
	j, choice, err := begin(ctx, images, model, s)
	if err != nil {
		return nil, err
	}
	if j.generic() >= 0 { // beside a picture, gains only show while separating
		if err := j.solve(ctx); err != nil {
			return nil, err
		}
	}
	choice.Sources = j.found()
	return &choice, nil
}

// begin prepares the images and finds which sources they hold, and how strongly.
func begin(ctx context.Context, images []*imgio.Image, model *dictlearn.Model, s Settings) (*job, Choice, error) {
	if err := s.CheckModel(model); err != nil {
		return nil, Choice{}, err
	}
	j, err := newJob(images, sideOf(model), s)
	if err != nil {
		return nil, Choice{}, err
	}
	choice, err := j.choose(ctx, model)
	return j, choice, err
}

// solve estimates the luma layers of the chosen parts.
func (j *job) solve(ctx context.Context) error {
	if err := j.loadBlocks(ctx); err != nil {
		return err
	}
	j.guessGainsBesidePicture()
	j.measureLinearError()
	plan := j.plan()
	for _, f := range j.frames {
		j.startLayers(&f.component)
	}
	if err := j.guideDeepHoles(ctx, plan); err != nil {
		return err
	}
	if err := j.code(ctx, plan, everywhere); err != nil {
		return err
	}
	j.bound()
	return j.refit(ctx, plan.passes, everywhere)
}
