package survey

import (
	"image"

	"chilasso/internal/clean/classify"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/training"
)

// teachTile runs a level's tile forward and backward with a weight, and sets its odds.
func teachTile(scan overlays.Scan, level *classify.Level, i int, weight float32, learners []*training.Learner) (loss float64) {
	tile := level.Tiles[i]
	tile.Load(&learners[classify.PixelNet].Input, &learners[classify.SpectrumNet].Input, level.Mean)
	var branches, backs [2]*nn.Tensor
	for k := range branches {
		branches[k], backs[k] = learners[k].Forward()
	}
	head := learners[classify.TileNet]
	tile.Join(&head.Input, branches)
	output, gradient := head.Forward()
	level.Odds[i] = classify.Odds(output.Row(0))
	for c, odds := range output.Row(0) {
		truth, certain := scan.Has[c], true
		if classify.Class(c) == classify.Screen && truth {
			truth, certain = screened(scan, tile.Rectangle, level.Scale)
		}
		if own, by := crossEntropy(odds, truth); certain {
			loss, gradient.Row(0)[c] = loss+own, weight*by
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
func screened(scan overlays.Scan, tile image.Rectangle, scale int) (truth, certain bool) {
	tile = tile.Intersect(image.Rectangle{Max: scan.Size()})
	var share float32
	for y := tile.Min.Y; y < tile.Max.Y; y++ {
		share += plane.Mean(plane.Row(scan.Screened, y)[tile.Min.X:tile.Max.X]) / float32(tile.Dy())
	}
	period := scan.Period / float64(scale)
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
