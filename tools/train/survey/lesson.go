package survey

import (
	"image"

	"chilasso/imgio"
	"chilasso/internal/clean/classify"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

// lesson is a scan that tiles are cut from.
type lesson struct {
	overlays.Scan
	image  *imgio.Image
	unit   float64
	levels []*classify.Level
}

// teach runs a random tile forward and backward.
func (l *lesson) teach(d training.Dice, cutter *classify.Cutter, learners []*training.Learner) (loss float64) {
	level := l.levels[min(len(l.levels)-1, scene.Pick(d, 0, 0, 0, 0, 1, 1, 2))]
	side := classify.Side * level.Scale
	tile := cutter.Cut(l.image, image.Pt(d.IntN(max(0, l.image.Width-side)+1), d.IntN(max(0, l.image.Height-side)+1)), level.Scale, l.unit)
	if tile == nil {
		return 0
	}
	tile.Load(&learners[classify.PixelNet].Input, &learners[classify.SpectrumNet].Input, level.Mean)
	var branches, backs [2]*nn.Tensor
	for k := range branches {
		branches[k], backs[k] = learners[k].Forward()
	}
	head := learners[classify.TileNet]
	tile.Join(&head.Input, branches)
	output, gradient := head.Forward()
	for c, odds := range output.Row(0) {
		truth, certain := l.Has[c], true
		if classify.Class(c) == classify.Screen && truth {
			truth, certain = l.screened(tile.Rectangle, level.Scale)
		}
		if own, by := crossEntropy(odds, truth); certain {
			loss, gradient.Row(0)[c] = loss+own, by
		}
	}
	byJoined := head.BackwardToInput().Row(0)
	for k, out := range branches {
		unpool(backs[k], out, head.Input.Row(0)[(2*k+1)*out.Channels:], byJoined[2*k*out.Channels:])
		learners[k].Backward()
	}
	return loss
}

// screened says whether a tile shows a screen at its scale, and whether that is clear enough to learn from.
func (l *lesson) screened(tile image.Rectangle, scale int) (truth, certain bool) {
	tile = tile.Intersect(plane.Bounds(l.image))
	var share float32
	for y := tile.Min.Y; y < tile.Max.Y; y++ {
		share += plane.Mean(plane.Row(l.Screened, y)[tile.Min.X:tile.Max.X]) / float32(tile.Dy())
	}
	period := l.Period / float64(scale)
	return share > 0.02, share <= 0.02 || share > 0.15 && period < 20 && (scale == 1 || period > 2)
}

// unpool is the adjoint of taking each channel's mean and maximum. The gradient has the means' and then the maxima's.
func unpool(back, out *nn.Tensor, highest, gradient []float32) {
	for y := range out.Height {
		to := back.Row(y)
		for i, v := range out.Row(y) {
			c := i % out.Channels
			if to[i] = gradient[c] / float32(out.Width*out.Height); v == highest[c] {
				to[i] += gradient[out.Channels+c]
			}
		}
	}
}
