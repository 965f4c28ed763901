package unet

import "image"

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
