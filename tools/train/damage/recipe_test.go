package damage

import (
	"testing"

	"chilasso/samples"
	"chilasso/tools/sim/synth"
	"chilasso/tools/training"
)

func TestLearnsOneExample(t *testing.T) {
	var album synth.Album
	album.Add(samples.Scene(128, 128, 1), 1)
	examples, learner := []training.Example{training.Simple(example{synth.New(&album, 1)})}, training.New(nets()...)
	first, last := learner.Learn(examples, training.PeakRate), 0.0
	for range 20 {
		last = learner.Learn(examples, training.PeakRate)
	}
	if !(last < first/2) {
		t.Errorf("the loss went from %v to %v", first, last)
	}
}
