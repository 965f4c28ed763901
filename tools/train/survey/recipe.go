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
	// A step has so many tiles, from a shelf of scans whose oldest gives way to a new one every so many steps.
	batch, shelf, stepsPerScan = 32, 700, 2
	// The verdict learns from what the tiles' networks said of the latest scans before they learned from them.
	verdictBatch, remembered = 64, 3500
	// smoothing keeps the odds from growing without bound on what the simulation makes too easy.
	smoothing = 0.003
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: 11000, Prepare: prepare}

func nets() (all []*nn.Net) {
	for i, net := range classify.Networks() {
		all = append(all, training.Random(net, map[bool]float32{true: -2}[i >= classify.TileNet]))
	}
	return all
}

// course holds the scans that are being learned from.
type course struct {
	album    *scene.Album
	cutter   *classify.Cutter
	lessons  []*lesson
	verdicts []verdict
}

func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := scene.AlbumOf(ctx, library)
	c := &course{album: album, cutter: classify.NewCutter()}
	return c.examples, err
}

func (c *course) examples(step int) (all []training.Example) {
	d := training.NewDice(uint64(step))
	// A scan is surveyed by the networks as they are, so it is made inside an example. It adds no loss.
	all = append(all, func(learners []*training.Learner) float64 {
		for fresh := step%stepsPerScan == 0; fresh || len(c.lessons) < shelf/5; fresh = false {
			c.admit(d, learners)
		}
		return 0
	})
	for range batch {
		all = append(all, func(learners []*training.Learner) float64 {
			return scene.Pick(d, c.lessons...).teach(d, c.cutter, learners)
		})
	}
	return append(all, func(learners []*training.Learner) float64 { return c.teachVerdict(d, learners[classify.VerdictNet]) })
}

func (c *course) admit(d training.Dice, learners []*training.Learner) {
	var nets []*nn.Net
	for _, l := range learners {
		nets = append(nets, l.Net)
	}
	size := image.Pt(d.Count(200, 620), d.Count(200, 620))
	if d.Chance(0.03) {
		size = image.Pt(d.Count(70, 200), d.Count(70, 200))
	}
	scan := overlays.New(d, c.album, size)
	l := &lesson{Scan: scan, image: scan.Image()}
	l.Picture, l.unit = nil, frame.UnitOf(l.image)
	if l.levels, _ = classify.Look(context.Background(), nets, l.image, plane.Bounds(l.image), l.unit, 1); l.levels == nil {
		return
	}
	v := verdict{classify.FeaturesOf(l.levels, stripes.Evidence(l.image, plane.Bounds(l.image), l.unit)), l.Has}
	c.lessons, c.verdicts = append(c.lessons, l), append(c.verdicts, v)
	if len(c.lessons) > shelf {
		c.lessons = slices.Delete(c.lessons, 0, 1)
	}
	c.verdicts = c.verdicts[max(0, len(c.verdicts)-remembered):]
}

// verdict is a scan's features, and the truth.
type verdict struct {
	features [classify.Features]float32
	has      [classify.Classes]bool
}

// teachVerdict runs a batch as the pixels of one row.
func (c *course) teachVerdict(d training.Dice, l *training.Learner) (loss float64) {
	const jitter = 0.25 // of the features, since real files are less clear than simulated ones
	l.Input.Resize(verdictBatch, 1, classify.Features)
	var chosen [verdictBatch]*verdict
	for i := range chosen {
		chosen[i] = &c.verdicts[d.IntN(len(c.verdicts))]
		for k, v := range chosen[i].features {
			l.Input.Row(0)[i*classify.Features+k] = v + float32(d.Spread(jitter))
		}
	}
	output, gradient := l.Forward()
	for i, odds := range output.Row(0) {
		own, by := crossEntropy(odds, chosen[i/int(classify.Classes)].has[i%int(classify.Classes)])
		loss, gradient.Row(0)[i] = loss+own/verdictBatch, by/8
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
