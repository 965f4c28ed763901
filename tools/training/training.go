// Package training is what the commands that learn a network's weights share: their
// flags, the photographs, the optimizer and its checkpoints. No part of chilasso itself imports it.
package training

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"chilasso/internal/nn"
	"chilasso/internal/sys/atomicfile"
)

const (
	// PeakRate is the highest rate of learning. Larger learns faster at first and ends rougher.
	PeakRate  = 0.0022
	warmSteps = 100 // over which the rate rises
	fallShare = 0.6 // of the steps, over which it falls
	saveEvery = 250
)

// Example is an input with the truth about it.
type Example interface {
	Load(input *nn.Tensor)
	// Loss returns how wrong an output is, and sets slope, which is zero, to the derivative of that.
	Loss(output, slope *nn.Tensor) float64
}

// Course returns the examples of a step.
type Course func(step int) []Example

// Main is the whole of a command that trains a network.
//
//	train [-root FOLDER] [-steps N] [-rounds N] [-checkpoint FILE] OUTPUT
//
// It rewrites OUTPUT as it goes, so an interrupted run leaves usable weights.
// A run that goes on from its checkpoint ends with the same ones as an unbroken run.
func Main(t *Trainer, defaultSteps, defaultRounds int, prepare func(context.Context, []Photograph) (Course, error)) {
	root := flag.String("root", "/", "the `FOLDER` into which Debian's packages are installed or unpacked")
	steps := flag.Int("steps", defaultSteps, "train for `N` steps in each round")
	rounds := flag.Int("rounds", defaultRounds, "let the rate of learning rise and fall `N` times")
	checkpoint := flag.String("checkpoint", "", "keep the state in this `FILE`, and go on from it if it is there")
	if flag.Parse(); flag.NArg() != 1 || *steps < 1 || *rounds < 1 {
		fmt.Fprintln(os.Stderr, "usage: train [-root FOLDER] [-steps N] [-rounds N] [-checkpoint FILE] OUTPUT")
		os.Exit(2)
	}
	exitOn := func(err error) {
		if err != nil {
			fmt.Fprintln(os.Stderr, "train:", err)
			os.Exit(1)
		}
	}
	photographs, err := Photographs(context.Background(), *root)
	exitOn(err)
	course, err := prepare(context.Background(), photographs)
	exitOn(err)
	exitOn(t.run(course, *steps, *rounds, *checkpoint, flag.Arg(0)))
}

// Trainer is a network that is learning.
type Trainer struct {
	*optimizer
	pass  nn.Pass
	slope nn.Tensor
}

// New returns the trainer of a random network, whose outputs start around a bias.
func New(inputs, outputs int, bias float32) *Trainer {
	net := nn.New(inputs, outputs)
	net.Randomize(rand.New(rand.NewPCG(1, 1)))
	for i := range outputs {
		net.Layers[len(net.Layers)-1].Bias[i] = bias
	}
	return &Trainer{optimizer: newOptimizer(net)}
}

func (t *Trainer) run(course Course, round, rounds int, checkpoint, output string) error {
	if err := t.resume(checkpoint); err != nil {
		return err
	}
	total, steps := 0.0, round*rounds
	for step := t.steps + 1; step <= steps; step++ {
		total += t.Learn(course(step), rate((step-1)%round+1, round))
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

// rate rises, holds, and falls evenly to nothing over the last steps of a round.
func rate(step, steps int) float64 {
	return PeakRate * min(1, float64(step)/warmSteps, float64(steps-step+1)/(fallShare*float64(steps)))
}

// Learn takes one step, and returns the mean loss before it.
func (t *Trainer) Learn(examples []Example, rate float64) (mean float64) {
	gradient := t.net.NewGradient()
	for _, e := range examples {
		e.Load(&t.pass.Input)
		output := t.net.Forward(&t.pass)
		t.slope.Resize(output.Width, output.Height, output.Channels)
		mean += e.Loss(output, &t.slope) / float64(len(examples))
		gradient.Add(&t.pass, &t.slope)
	}
	t.step(gradient, rate)
	return mean
}

func (t *Trainer) save(w io.Writer) error {
	_, err := w.Write(t.net.Bytes())
	return err
}
