package web

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/plane"
)

// blockTiles is the most tiles that are cleaned in one piece; they cover a laptop's window wherever it lies.
// More repeats less work along the edges; fewer shows the first of them sooner.
const blockTiles = 24

// cleaned returns a tile of the picture with the whole amount taken off.
// The tiles around it that will be wanted too are cleaned along with it.
func (r recipe) cleaned(ctx context.Context, tile, wanted image.Rectangle) (*imgio.Image, error) {
	d := r.document
	block := d.bounds()
	if !d.small() {
		block = blockFor(tile, wanted, d.bounds(), r.cache.regions(r.cleanedKey()))
	}
	m, err := r.cache.get(ctx, piece{r.cleanedKey(), block}, func(ctx context.Context) (*imgio.Image, error) {
		part, err := r.analysis.part(ctx, r.choices, block)
		if err == nil && d.voids {
			inpaint.Erase(part, painting{d.markOf(d.missing)}.mask(block))
		}
		return part, err
	})
	if err != nil {
		return nil, err
	}
	return plane.Crop(m, tile.Sub(block.Min)), nil
}

// blockFor returns one of the blocks that holds a tile. If none does, it grows
// a new one from the tile, over the wanted tiles that none holds.
func blockFor(tile, wanted, frame image.Rectangle, blocks []image.Rectangle) image.Rectangle {
	if i := slices.IndexFunc(blocks, tile.In); i >= 0 {
		return blocks[i]
	}
	block := tileAt(tile.Min.X/tileSide, tile.Min.Y/tileSide)
	grow := func(step image.Point, within image.Rectangle) {
		grown := block.Union(block.Add(step))
		strip := grown.Intersect(block.Add(image.Pt(step.X*block.Dx(), step.Y*block.Dy()).Div(tileSide)))
		for t := range tilesIn(strip.Intersect(within), frame) {
			if grown.Dx()*grown.Dy() <= blockTiles*tileSide*tileSide && !slices.ContainsFunc(blocks, t.In) {
				block = grown
			}
		}
	}
	steps := []image.Point{{tileSide, 0}, {0, tileSide}, {-tileSide, 0}, {0, -tileSide}}
	for before := (image.Rectangle{}); block != before; {
		before = block
		for _, step := range steps {
			grow(step, wanted)
		}
	}
	// Cleaning works on a window wider than two tiles however narrow the block is, so a second comes free.
	for _, step := range steps {
		if step.X != 0 && block.Dx() == tileSide || step.Y != 0 && block.Dy() == tileSide {
			grow(step, frame)
		}
	}
	return block.Intersect(frame)
}
