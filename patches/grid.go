package patches

import (
	"fmt"
	"image"
	"iter"
)

// Grid places square patches so that they cover every pixel of a plane.
//
// Rows of patches are Stride apart, and so are the patches of a row. Every
// other row is moved sideways by half a stride, like courses of bricks, which
// spreads the overlap more evenly than a square lattice. Each row and column
// begins and ends flush with the plane's edge.
type Grid struct {
	width, height, side, stride int
	shift                       image.Point
}

// NewGrid returns the grid of patches of the given side on a plane. A stride
// longer than the side is cut to it, since it would leave pixels out.
func NewGrid(width, height, side, stride int) (Grid, error) {
	if side < 1 || stride < 1 {
		return Grid{}, fmt.Errorf("the patch side (%d) and the stride (%d) must be at least 1", side, stride)
	}
	if width < side || height < side {
		return Grid{}, fmt.Errorf("%dx%d pixels is smaller than one %dx%d patch", width, height, side, side)
	}
	return Grid{width: width, height: height, side: side, stride: min(stride, side)}, nil
}

// Shifted returns the grid moved right and down. It still covers every pixel.
func (g Grid) Shifted(by image.Point) Grid {
	g.shift = g.shift.Add(by).Mod(image.Rect(0, 0, g.stride, g.stride))
	return g
}

// Corners yields the top left corner of each patch in reading order.
func (g Grid) Corners() iter.Seq[image.Point] {
	return func(yield func(image.Point) bool) {
		shift := g.shift.X
		for y := 0; y >= 0; y = g.next(y, g.shift.Y, g.height) {
			for x := 0; x >= 0; x = g.next(x, shift, g.width) {
				if !yield(image.Pt(x, y)) {
					return
				}
			}
			shift = (shift + g.stride/2) % g.stride
		}
	}
}

// next returns the start that follows at along one axis, or -1 after the last.
func (g Grid) next(at, shift, length int) int {
	last := length - g.side
	switch {
	case at >= last:
		return -1
	case at < shift:
		return min(shift, last)
	}
	return min(at+g.stride, last)
}
