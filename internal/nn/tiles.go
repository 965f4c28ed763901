package nn

import (
	"context"
	"image"

	"chilasso/internal/sys/parallel"
)

// Tiles cuts an image of some size into equal parts no larger than the given side, whose corners lie on multiples of Multiple.
func Tiles(size image.Point, side int) (all []image.Rectangle) {
	even := func(n int) int {
		parts := (n + side - 1) / side
		return Whole((n + parts - 1) / parts)
	}
	width, height := even(size.X), even(size.Y)
	for y := 0; y < size.Y; y += height {
		for x := 0; x < size.X; x += width {
			all = append(all, image.Rect(x, y, x+width, y+height).Intersect(image.Rectangle{Max: size}))
		}
	}
	return all
}

// Sweep runs the network on tiles of an image, in parallel. Load makes the input from a tile and a margin
// around it, within the bounds. Keep gets the tile and its own part of the output, by the image's rows.
func (n *Net) Sweep(ctx context.Context, threads int, tiles []image.Rectangle, margin int, bounds image.Rectangle,
	load func(input *Tensor, area image.Rectangle), keep func(tile image.Rectangle, row func(y int) []float32),
) error {
	passes := make([]Pass, parallel.Workers(threads))
	return parallel.For(ctx, threads, len(tiles), func(worker, i int) {
		tile, pass := tiles[i], &passes[worker]
		around := tile.Inset(-margin).Intersect(bounds)
		load(&pass.Input, around)
		out := n.Forward(pass)
		keep(tile, func(y int) []float32 {
			return out.Row(y - around.Min.Y)[(tile.Min.X-around.Min.X)*out.Channels:][:tile.Dx()*out.Channels]
		})
	})
}
