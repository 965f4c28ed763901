// Command train learns the weights of the damage finder, on one core, from free
// photographs that Debian ships and from generated damage. training.Main has its flags.
package main

import (
	"context"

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

func main() { training.Main(newTrainer(), defaultSteps, rounds, prepare) }

func newTrainer() *training.Trainer { return training.New(sight.Inputs, sight.Outputs, firstOdds) }

// prepare returns the course on the photographs and some generated pictures.
func prepare(_ context.Context, photographs []training.Photograph) (training.Course, error) {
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
			examples[i] = example{synth.New(album, uint64(step*batch+i))}
		}
		return examples
	}, nil
}
