// Package survey learns the weights of the classifier of overlays, from simulated files.
package survey

import (
	"context"
	"image"
	"math"

	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/stripes"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

const (
	// A step has so many scans, which are never seen again: the networks would know one by its mean spectrum.
	batch = 4
	// The verdict learns from what the tiles' networks said of the latest scans, before they learned from them.
	verdictBatch, remembered = 48, 5000
	// smoothing keeps the odds from growing without bound on what the simulation makes too easy.
	smoothing = 0.003
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: 7000, Prepare: prepare}

func nets() (all []*nn.Net) {
	for i, net := range classify.Networks() {
		all = append(all, training.Random(net, map[bool]float32{true: -2}[i >= classify.TileNet]))
	}
	return all
}

// verdict is a scan's features, and the truth.
type verdict struct {
	features [classify.Classes][classify.Features]float32
	has      [classify.Classes]bool
}

type course struct {
	album    *scene.Album
	verdicts []verdict
}

func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := scene.AlbumOf(ctx, library)
	return (&course{album: album}).examples, err
}

func (c *course) examples(step int) (all []training.Example) {
	d := training.NewDice(uint64(step))
	for range batch {
		all = append(all, func(learners []*training.Learner) float64 { return c.teachScan(d, learners) })
	}
	return append(all, func(learners []*training.Learner) float64 { return c.teachVerdict(d, learners[classify.VerdictNet]) })
}

// teachScan runs the tiles of a new scan forward and backward, and remembers what they said.
func (c *course) teachScan(d training.Dice, learners []*training.Learner) (loss float64) {
	size := image.Pt(d.Count(170, 520), d.Count(170, 520))
	if d.Chance(0.03) {
		size = image.Pt(d.Count(70, 200), d.Count(70, 200))
	}
	scan := overlays.New(d, c.album, size)
	m := scan.Image()
	bounds, unit := plane.Bounds(m), frame.UnitOf(m)
	levels, _ := classify.Cut(context.Background(), m, bounds, unit, d.Count(3, 16), 1)
	if levels == nil {
		return 0
	}
	tiles := 0
	for _, l := range levels {
		tiles += len(l.Tiles)
	}
	for _, l := range levels {
		for i := range l.Tiles {
			loss += teachTile(scan, l, i, 3/float32(math.Sqrt(float64(tiles))), learners) / float64(tiles)
		}
	}
	c.verdicts = append(c.verdicts[max(0, len(c.verdicts)-remembered):], verdict{classify.FeaturesOf(levels, stripes.Evidence(m, bounds, unit)), scan.Has})
	return loss
}

// teachVerdict runs a batch as the rows of a tensor, with a pixel for each class.
func (c *course) teachVerdict(d training.Dice, l *training.Learner) (loss float64) {
	const jitter = 0.3 // of the features, since real files are less clear than simulated ones
	l.Input.Resize(int(classify.Classes), min(verdictBatch, len(c.verdicts)/20+1), classify.Features)
	var chosen []verdict
	for y := range l.Input.Height {
		chosen = append(chosen, scene.Pick(d, c.verdicts...))
		for class, features := range chosen[y].features {
			for k, v := range features {
				if v != 0 && v != 1 {
					v += float32(d.Spread(jitter))
				}
				l.Input.Row(y)[class*classify.Features+k] = v
			}
		}
	}
	output, gradient := l.Forward()
	for y, v := range chosen {
		for class, odds := range output.Row(y) {
			own, by := crossEntropy(odds, v.has[class])
			loss, gradient.Row(y)[class] = loss+own/float64(len(chosen)), by/verdictBatch
		}
	}
	l.Backward()
	return loss
}

// crossEntropy returns the loss of some log odds, and its derivative.
func crossEntropy(odds float32, truth bool) (loss float64, derivative float32) {
	p := nn.Sigmoid(odds)
	if truth {
		return -math.Log(float64(p) + 1e-9), p - 1 + smoothing
	}
	return -math.Log(float64(1-p) + 1e-9), p - smoothing
}
