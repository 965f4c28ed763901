package tiles

import (
	"image"
	"testing"

	"chilasso/internal/clean/classify"
	"chilasso/samples"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

func TestLearnsTheTilesOfOneScan(t *testing.T) {
	album, trainer := scene.NewAlbum(samples.Scene(300, 300, 1)), training.New(nets()...)
	scan := overlays.New(training.NewDice(2), album, image.Pt(100, 100))
	levels, err := classify.Cut(t.Context(), scan.Image(), image.Rect(0, 0, 100, 100), 1, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	examples := []training.Example{newLesson(scan, levels[0], levels[0].Tiles[0]).teach}
	first, last := trainer.Learn(examples, training.PeakRate), 0.0
	for range 8 {
		last = trainer.Learn(examples, training.PeakRate)
	}
	if !(last < first/4) {
		t.Errorf("the loss went from %v to %v", first, last)
	}
}
