package tiles

import (
	"image"

	"chilasso/internal/clean/classify"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/training"
)

// lesson is a tile with the truth about it.
type lesson struct {
	*classify.Tile
	has     [classify.Classes]bool
	unclear bool // whether it shows a screen
}

func newLesson(scan overlays.Scan, level *classify.Level, tile *classify.Tile) lesson {
	l := lesson{Tile: tile, has: scan.Has}
	if l.has[classify.Screen] {
		area, period := tile.Intersect(image.Rectangle{Max: scan.Size()}), scan.Period/float64(level.Scale)
		var share float32
		for y := area.Min.Y; y < area.Max.Y; y++ {
			share += plane.Mean(plane.Row(scan.Screened, y)[area.Min.X:area.Max.X]) / float32(area.Dy())
		}
		l.has[classify.Screen] = share > 0.02
		l.unclear = share > 0.02 && (share < 0.15 || period > 20 || level.Scale > 1 && period < 2)
	}
	return l
}

// teach runs the tile forward and backward.
func (l lesson) teach(learners []*training.Learner) (loss float64) {
	l.Load(&learners[classify.PixelNet].Input, &learners[classify.SpectrumNet].Input)
	var branches, backs [2]*nn.Tensor
	for k := range branches {
		branches[k], backs[k] = learners[k].Forward()
	}
	head := learners[classify.TileNet]
	l.Join(&head.Input, branches)
	output, gradient := head.Forward()
	for c, odds := range output.Row(0) {
		if own, by := training.CrossEntropy(odds, l.has[c]); !l.unclear || classify.Class(c) != classify.Screen {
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
