// Command train learns the weights of the damage finder, on one core, from free
// photographs that Debian ships and from generated damage.
//
//	train [-root FOLDER] [-steps N] [-checkpoint FILE] OUTPUT
//
// It rewrites OUTPUT as it goes, so an interrupted run leaves usable weights.
// A run that goes on from its checkpoint ends with the same ones as an unbroken run.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"chilasso/internal/atomicfile"
	"chilasso/internal/damage/synth"
	"chilasso/internal/damage/unet"
)

const (
	defaultSteps = 16000
	batch        = 8      // examples in a step
	peakRate     = 0.0022 // larger learns faster at first and ends rougher
	warmSteps    = 100    // over which the rate rises
	fallShare    = 0.6    // of the steps, over which it falls
	saveEvery    = 250
	firstOdds    = -3.5 // the log odds of damage before anything is learned
)

func main() {
	root := flag.String("root", "/", "the `FOLDER` into which Debian's packages are installed or unpacked")
	steps := flag.Int("steps", defaultSteps, "train for `N` steps")
	checkpoint := flag.String("checkpoint", "", "keep the state in this `FILE`, and go on from it if it is there")
	if flag.Parse(); flag.NArg() != 1 || *steps < 1 {
		fmt.Fprintln(os.Stderr, "usage: train [-root FOLDER] [-steps N] [-checkpoint FILE] OUTPUT")
		os.Exit(2)
	}
	album, err := readAlbum(context.Background(), *root)
	if err == nil {
		err = train(album, *steps, *checkpoint, flag.Arg(0))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "train:", err)
		os.Exit(1)
	}
}

func train(album *synth.Album, steps int, checkpoint, output string) error {
	t, total := newTrainer(), 0.0
	if err := t.resume(checkpoint); err != nil {
		return err
	}
	for step := t.steps + 1; step <= steps; step++ {
		total += t.learn(lesson(album, step), rate(step, steps))
		if step%saveEvery != 0 || step == steps {
			continue
		}
		fmt.Printf("step %d of %d: loss %.4f\n", step, steps, total/saveEvery)
		total = 0
		if err := errors.Join(atomicfile.Write(output, t.save), t.keep(checkpoint)); err != nil {
			return err
		}
	}
	return atomicfile.Write(output, t.save)
}

// rate rises, holds, and falls evenly to nothing over the last steps.
func rate(step, steps int) float64 {
	return peakRate * min(1, float64(step)/warmSteps, float64(steps-step+1)/(fallShare*float64(steps)))
}

// lesson returns the examples of a step.
func lesson(album *synth.Album, step int) []*synth.Example {
	examples := make([]*synth.Example, batch)
	for i := range examples {
		examples[i] = synth.New(album, uint64(step*batch+i))
	}
	return examples
}

type trainer struct {
	*optimizer
	pass  unet.Pass
	slope unet.Tensor
}

func newTrainer() *trainer {
	net := unet.New(unet.Inputs, unet.Outputs)
	net.Randomize(rand.New(rand.NewPCG(1, 1)))
	for shade := range unet.Outputs {
		net.Layers[len(net.Layers)-1].Bias[shade] = firstOdds
	}
	return &trainer{optimizer: newOptimizer(net)}
}

// learn takes one step, and returns the mean loss before it.
func (t *trainer) learn(examples []*synth.Example, rate float64) (mean float64) {
	gradient := t.net.NewGradient()
	for _, e := range examples {
		t.pass.Load(e.Scan, e.Strokes)
		mean += loss(t.net.Forward(&t.pass), e, &t.slope) / float64(len(examples))
		gradient.Add(&t.pass, &t.slope)
	}
	t.step(gradient, rate)
	return mean
}

func (t *trainer) save(w io.Writer) error {
	_, err := w.Write(t.net.Bytes())
	return err
}
