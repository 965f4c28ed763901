package descreen

import (
	"image"
	"math"
	"testing"

	"chilasso/internal/clean/descreen"
	"chilasso/internal/nn"
	"chilasso/internal/sys/kernel"
	"chilasso/samples"
	"chilasso/tools/sim/press"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

func TestTheLossHasTheGradientThatItGives(t *testing.T) {
	d := training.NewDice(1)
	page := press.Print(d, scene.NewAlbum(samples.Scene(300, 300, 1)), image.Pt(pageSide, pageSide), 5)
	p := piece{newLesson(page, descreen.NewNotch()), training.NewView(d, pageSide, pieceSide)}
	var output, gradient, unused nn.Tensor
	loss := func(gradient *nn.Tensor) float64 {
		gradient.Resize(pieceSide, pieceSide, descreen.Outputs)
		return p.Loss(&output, gradient)
	}
	output.Resize(pieceSide, pieceSide, descreen.Outputs)
	before, want := loss(&gradient), 0.0
	const step = 10
	for y := range pieceSide {
		kernel.Axpy(output.Row(y), step, gradient.Row(y))
		want += step * float64(kernel.Dot(gradient.Row(y), gradient.Row(y)))
	}
	if got := loss(&unused) - before; !(math.Abs(got/want-1) < 0.05) {
		t.Errorf("the loss rises by %v along its gradient, want %v", got, want)
	}
}
