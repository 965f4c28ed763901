// Package tiles learns the weights of the networks that judge a tile, from simulated files.
package tiles

import (
	"context"
	"image"
	"slices"

	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/frame"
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
	// A scan of the usual size, with a layout and coarse scales, gives so many tiles of each scale every so many steps.
	tilesPerScale, stepsPerLarge = 4, 4
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: 8000, Prepare: prepare}

func nets() (all []*nn.Net) {
	for i, net := range classify.Networks() {
		all = append(all, training.Random(net, map[bool]float32{true: -2}[i == classify.TileNet]))
	}
	return all
}

type course struct {
	album   *scene.Album
	lessons []lesson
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
	if step%stepsPerLarge == 0 {
		c.stock(d, image.Pt(d.Count(200, 480), d.Count(200, 480)), tilesPerScale)
	}
	for range batch {
		all = append(all, scene.Pick(d, c.lessons...).teach)
	}
	return all
}

// stock cuts a new scan into at most about so many tiles at each scale, and puts them on the shelf.
func (c *course) stock(d training.Dice, size image.Point, most int) {
	scan := overlays.New(d, c.album, size)
	m, unit := scan.Image(), d.Between(0.45, 1) // a small scan stands for a piece of one with a wider range
	if size.X > 2*classify.Side {
		unit = frame.UnitOf(m)
	}
	levels, _ := classify.Cut(context.Background(), m, plane.Bounds(m), unit, most, 1)
	for _, l := range levels {
		for _, tile := range l.Tiles {
			c.lessons = append(c.lessons, newLesson(scan, l, tile))
		}
	}
	c.lessons = slices.Delete(c.lessons, 0, max(0, len(c.lessons)-shelf))
}
