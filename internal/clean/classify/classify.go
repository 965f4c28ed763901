// Package classify says how likely it is that each class of overlay lies on a scan, and where.
//
// Convolutional networks judge tiles at several scales. A small dense network then weighs their
// scores, with what trial fits of the models show, into a probability for the scan.
package classify

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/nn"
	"chilasso/internal/sys/parallel"
)

// Class is what the networks tell apart. Each has its own model.
type Class int

// The classes.
const (
	Screen Class = iota
	Pattern
	Ruling
	Stripes
	Grain
	Moire
	Classes // their number
)

// Odds holds the log odds of each class.
type Odds [Classes]float32

// Level is the tiles of a scan at one scale.
type Level struct {
	Scale int
	Tiles []*Tile
	Odds  []Odds // of each tile
	Agreement
}

const (
	// coarsest is the largest scale. At it a tile holds several lines of ruling at 1200 dpi.
	coarsest = 16
	// At full size there are so many tiles, plus one for so many pixels. Fewer miss a small photograph on a large page.
	mostTiles, pixelsPerTile = 64, 100_000
)

// corners spreads at most so many squares of a side evenly over an area. They may overlap.
func corners(area image.Rectangle, side, most int) (all []image.Point) {
	nx, ny := (area.Dx()+side*3/4)/side, (area.Dy()+side*3/4)/side
	for nx, ny = max(nx, 1), max(ny, 1); nx*ny > most; {
		if ny == 1 || nx > 1 && area.Dx()*ny < area.Dy()*nx {
			nx--
		} else {
			ny--
		}
	}
	place := func(i, n, length int) int { return max(0, min(length-side, (2*i+1)*length/(2*n)-side/2)) }
	for i := range nx * ny {
		all = append(all, area.Min.Add(image.Pt(place(i%nx, nx, area.Dx()), place(i/nx, ny, area.Dy()))))
	}
	return all
}

// Cut returns the tiles of an area of a scan whose range is unit, at most about so many at each scale.
// The levels go from fine to coarse, and there are none if all is blank.
func Cut(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64, most, threads int) (levels []*Level, err error) {
	for scale := 1; scale == 1 || scale <= coarsest && Side*scale <= min(area.Dx(), area.Dy()); scale *= 2 {
		places := corners(area, Side*scale, most+min(8*most, area.Dx()*area.Dy()/pixelsPerTile/(scale*scale)))
		l := &Level{Scale: scale, Tiles: make([]*Tile, len(places))}
		if err := parallel.For(ctx, threads, len(places), func(_, i int) {
			c := cutters.Get().(*cutter)
			l.Tiles[i] = c.cut(scan, places[i], scale, unit)
			cutters.Put(c)
		}); err != nil {
			return nil, err
		}
		if l.Tiles = slices.DeleteFunc(l.Tiles, func(t *Tile) bool { return t == nil }); len(l.Tiles) > 0 {
			levels = append(levels, l)
		}
	}
	return levels, nil
}

// score sets the odds and the agreement of a level's tiles, and drops all of them but their places.
func (l *Level) score(ctx context.Context, nets []*nn.Net, threads int) error {
	l.Agreement, l.Odds = agreementOf(l.Tiles), make([]Odds, len(l.Tiles))
	passes := make([][TileNet + 1]nn.Pass, parallel.Workers(threads))
	return parallel.For(ctx, threads, len(l.Tiles), func(worker, i int) {
		p, t := &passes[worker], l.Tiles[i]
		t.Load(&p[PixelNet].Input, &p[SpectrumNet].Input)
		t.Join(&p[TileNet].Input, [2]*nn.Tensor{nets[PixelNet].Forward(&p[PixelNet]), nets[SpectrumNet].Forward(&p[SpectrumNet])})
		l.Odds[i], l.Tiles[i] = Odds(nets[TileNet].Forward(&p[TileNet]).Row(0)), &Tile{Rectangle: t.Rectangle}
	})
}
