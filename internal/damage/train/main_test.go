package main

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"reflect"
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
	if _, err := readAlbum(t.Context(), t.TempDir()); err == nil || !strings.Contains(err.Error(), packages) {
		t.Errorf("got %v", err)
	}
}

func TestACheckpointChangesNothing(t *testing.T) {
	var album synth.Album
	album.Add(samples.Scene(128, 128, 1), 1)
	path, unbroken, resumed := filepath.Join(t.TempDir(), "state"), newTrainer(), newTrainer()
	unbroken.learn(lesson(&album, 1)[:1], peakRate)
	if err := errors.Join(unbroken.keep(path), resumed.resume(path)); err != nil {
		t.Fatal(err)
	}
	for _, learner := range []*trainer{unbroken, resumed} {
		learner.learn(lesson(&album, 2)[:1], peakRate)
	}
	if !reflect.DeepEqual(resumed.net.Parameters(), unbroken.net.Parameters()) {
		t.Error("the resumed run has other weights")
	}
}
