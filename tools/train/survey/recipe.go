// Package survey learns the weights of the classifier of overlays, from simulated files.
package survey

import (
	"context"
	"image"
	"math"
	"slices"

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
	// A step has so many tiles, from a shelf of the latest. It adds so many scans of one tile each, and
	// one of a few. The tiles of one scan are too alike to teach as much for their cost.
	batch, shelf, scansPerStep = 44, 9000, 15
	// A whole scan of the usual size is surveyed every so many steps, and gives the shelf some tiles too.
	stepsPerSurvey, tilesPerSurvey = 4, 10
	// The verdict learns from what the tiles' networks said of the latest scans, before they learned from them.
	verdictBatch, remembered = 48, 1000
	// smoothing keeps the odds from growing without bound on what the simulation makes too easy.
	smoothing = 0.003
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: 6000, Prepare: prepare}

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
	lessons  []lesson
	verdicts []verdict
}

func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := scene.AlbumOf(ctx, library)
	return (&course{album: album}).examples, err
}

func (c *course) examples(step int) (all []training.Example) {
	d := training.NewDice(uint64(step))
	for fresh := true; fresh || len(c.lessons) < shelf/6; fresh = false {
		for range scansPerStep {
			c.stock(d, image.Pt(classify.Side, classify.Side), 1)
		}
		c.stock(d, image.Pt(2*classify.Side, 2*classify.Side), 3)
	}
	for range batch {
		all = append(all, scene.Pick(d, c.lessons...).teach)
	}
	return append(all, func(learners []*training.Learner) float64 {
		for due := step%stepsPerSurvey == 0; due || len(c.verdicts) == 0; due = false {
			c.survey(d, learners)
		}
		return c.teachVerdict(d, learners[classify.VerdictNet])
	})
}

// stock cuts a new scan into at most about so many tiles at each scale, and puts some on the shelf.
func (c *course) stock(d training.Dice, size image.Point, most int) (scan overlays.Scan, levels []*classify.Level) {
	scan = overlays.New(d, c.album, size)
	m, unit := scan.Image(), d.Between(0.45, 1) // a small scan stands for a piece of one with a wider range
	if size.X > 2*classify.Side {
		unit = frame.UnitOf(m)
	}
	levels, _ = classify.Cut(context.Background(), m, plane.Bounds(m), unit, most, 1)
	for _, l := range levels {
		for _, tile := range l.Tiles {
			if d.IntN(len(l.Tiles)) < tilesPerSurvey/2 {
				c.lessons = append(c.lessons, newLesson(scan, l, tile))
			}
		}
	}
	c.lessons = slices.Delete(c.lessons, 0, max(0, len(c.lessons)-shelf))
	return scan, levels
}

// survey remembers what the networks, as they are, say of a new scan.
func (c *course) survey(d training.Dice, learners []*training.Learner) {
	scan, levels := c.stock(d, image.Pt(d.Count(200, 620), d.Count(200, 620)), 25)
	var nets []*nn.Net
	for _, l := range learners {
		nets = append(nets, l.Net)
	}
	for _, l := range levels {
		_ = l.Score(context.Background(), nets, 1) // it fails only if it is cancelled
	}
	if m := scan.Image(); levels != nil {
		features := classify.FeaturesOf(levels, stripes.Evidence(m, plane.Bounds(m), frame.UnitOf(m)))
		c.verdicts = append(c.verdicts[max(0, len(c.verdicts)-remembered):], verdict{features, scan.Has})
	}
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
