// Package damage learns the weights of the damage finder, on one core, from free
// photographs that Debian ships and from generated damage.
package damage

import (
	"context"

	"chilasso/internal/nn"
	"chilasso/internal/repair/damage/sight"
	"chilasso/tools/sim/synth"
	"chilasso/tools/training"
)

const (
	defaultSteps = 16000
	rounds       = 2
	batch        = 8    // examples in a step
	firstOdds    = -3.5 // the log odds of damage before anything is learned
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: defaultSteps, Rounds: rounds, Prepare: prepare}

func nets() []*nn.Net {
	return []*nn.Net{training.Random(nn.UNet(sight.Inputs, sight.Outputs), firstOdds)}
}

// prepare returns the course, which returns often to where the embedded network makes false marks.
func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := newAlbum(ctx, library, true)
	if err != nil {
		return nil, err
	}
	return func(step int) []training.Example {
		examples := make([]training.Example, batch)
		for i := range examples {
			examples[i] = training.Simple(example{synth.New(album, uint64(step*batch+i))})
		}
		return examples
	}, nil
}
