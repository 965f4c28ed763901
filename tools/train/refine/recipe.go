// Package refine learns the weights of the residual network. It lifts generated textures off free
// photographs that Debian ships, and learns from the mistakes.
package refine

import (
	"context"
	"errors"
	"slices"

	"chilasso/internal/clean/refine"
	"chilasso/internal/nn"
	"chilasso/internal/sys/parallel"
	"chilasso/tools/training"
)

const (
	defaultSteps = 16000
	batch        = 8 // examples in a step
	textures     = 400
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: defaultSteps, Rounds: 1, Prepare: prepare}

func nets() []*nn.Net { return []*nn.Net{training.Random(nn.UNet(refine.Inputs, 1), 0)} }

// prepare returns the course on the lifts of all textures.
func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	photographs, err := library.Packaged(ctx)
	if err != nil {
		return nil, err
	}
	s, err := newStudio(photographs)
	if err != nil {
		return nil, err
	}
	each, errs := make([][]*lesson, textures), make([]error, textures)
	err = parallel.For(ctx, 0, textures, func(_, i int) { each[i], errs[i] = lessonsOf(s.lifts(ctx, uint64(i))) })
	lessons := slices.Concat(each...)
	return func(step int) []training.Example {
		d, examples := training.NewDice(uint64(step)), make([]training.Example, batch)
		for i := range examples {
			examples[i] = training.Simple(lessons[d.IntN(len(lessons))].piece(d))
		}
		return examples
	}, errors.Join(append(errs, err)...)
}
