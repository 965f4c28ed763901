package main

import (
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"chilasso/internal/damage/synth"
	"chilasso/internal/kernel"
	"chilasso/samples"
)

func TestLearnsOneExample(t *testing.T) {
	var album synth.Album
	album.Add(samples.Scene(128, 128, 1), 1)
	examples, learner := []*synth.Example{synth.New(&album, 2)}, newTrainer()
	first, last := learner.learn(examples, peakRate), 0.0
	for range 20 {
		last = learner.learn(examples, peakRate)
	}
	if !(last < first/2) {
		t.Errorf("the loss went from %v to %v", first, last)
	}
}

func TestOrthogonalizeEvensTheSingularValues(t *testing.T) {
	x, random := kernel.NewMat(40, 8), rand.New(rand.NewPCG(1, 1))
	for i := range x.Data {
		x.Data[i] = float32(random.NormFloat64() * float64(1+4*(i%8)))
	}
	orthogonalize(x)
	dense := mat.NewDense(40, 8, nil)
	dense.Apply(func(i, j int, _ float64) float64 { return float64(x.Row(i)[j]) }, dense)
	if norm, ratio := mat.Norm(dense, 2), mat.Cond(dense, 2); norm < 1.8 || norm > 3.5 || ratio > 1.9 {
		t.Errorf("the norm is %v, and the condition number %v", norm, ratio)
	}
}

func TestMissingPhotographsNameThePackages(t *testing.T) {
	if err := run(t.TempDir(), 1, filepath.Join(t.TempDir(), "weights")); err == nil || !strings.Contains(err.Error(), packages) {
		t.Errorf("got %v", err)
	}
}
