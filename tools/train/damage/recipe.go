// Package damage learns the weights of the damage finder, on one core, from free
// photographs that Debian ships and from generated damage.
package damage

import (
	"context"

	"chilasso/internal/nn"
	"chilasso/internal/repair/damage/sight"
	"chilasso/samples"
	"chilasso/tools/sim/synth"
	"chilasso/tools/training"
)

const (
	defaultSteps = 16000
	rounds       = 2
	batch        = 8    // examples in a step
	firstOdds    = -3.5 // the log odds of damage before anything is learned

	generatedSide   = 400
	generatedWeight = 0.25
	leafImages      = 8
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: defaultSteps, Rounds: rounds, Prepare: prepare}

func nets() []*nn.Net {
	return []*nn.Net{training.Random(nn.UNet(sight.Inputs, sight.Outputs), firstOdds)}
}

// prepare returns the course on the photographs and some generated pictures.
func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	photographs, err := library.Packaged(ctx)
	if err != nil {
		return nil, err
	}
	album := &synth.Album{}
	for _, p := range photographs {
		album.Add(p.Image, p.Weight, p.Foci...)
	}
	for seed := range uint64(leafImages) {
		album.Add(samples.Leaves(generatedSide, generatedSide, 3, seed), generatedWeight)
	}
	for _, name := range samples.Names() {
		m, err := samples.Texture(name, generatedSide, generatedSide, 0)
		if err != nil {
			return nil, err
		}
		album.Add(m, generatedWeight)
	}
	return func(step int) []training.Example {
		examples := make([]training.Example, batch)
		for i := range examples {
			examples[i] = training.Simple(example{synth.New(album, uint64(step*batch+i))})
		}
		return examples
	}, nil
}
