package damage

import (
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// eachMark calls visit with the pixels of each connected part of a mask.
// Diagonal neighbours are connected. The slice is reused.
func eachMark(mask []bool, width int, visit func(pixels []int)) {
	seen := make([]bool, len(mask))
	var pixels []int
	for start, marked := range mask {
		if !marked || seen[start] {
			continue
		}
		pixels, seen[start] = append(pixels[:0], start), true
		for next := 0; next < len(pixels); next++ {
			eachNeighbour(pixels[next], width, len(mask), func(i int) {
				if mask[i] && !seen[i] {
					pixels, seen[i] = append(pixels, i), true
				}
			})
		}
		visit(pixels)
	}
}

// eachNeighbour calls visit with a pixel and the eight around it, as far as the image has them.
func eachNeighbour(i, width, size int, visit func(i int)) {
	x := i % width
	for row := i - x - width; row <= i-x+width; row += width {
		if row < 0 || row >= size {
			continue
		}
		for u := max(x-1, 0); u <= min(x+1, width-1); u++ {
			visit(row + u)
		}
	}
}

// keepMarks clears the connected parts of a mask that fail a test.
func keepMarks(mask []bool, width int, keep func(pixels []int) bool) {
	eachMark(mask, width, func(pixels []int) {
		if !keep(pixels) {
			for _, i := range pixels {
				mask[i] = false
			}
		}
	})
}

// Count returns how many connected marks a mask has, and how many pixels.
func Count(mask []bool, width int) (marks, pixels int) {
	eachMark(mask, width, func(mark []int) { marks, pixels = marks+1, pixels+len(mark) })
	return marks, pixels
}

// spread returns a mask in which the pixels of the given value have grown by so many steps, sideways and diagonally.
func spread(mask []bool, width int, value bool, steps int) []bool {
	out, before := slices.Clone(mask), make([]bool, len(mask))
	pair := func(stride, first, end int) {
		for i := first; i < end; i++ {
			if before[i] != before[i+stride] {
				out[i], out[i+stride] = value, value
			}
		}
	}
	for range steps {
		copy(before, out)
		for row := 0; row < len(out); row += width {
			pair(1, row, row+width-1)
		}
		copy(before, out)
		pair(width, 0, len(out)-width)
	}
	return out
}

// Widen returns a mask grown by so many pixels, sideways and diagonally.
func Widen(mask []bool, width, pixels int) []bool {
	return spread(mask, width, true, min(pixels, max(width, len(mask)/width)))
}

// Unite adds another mask to the first.
func Unite(mask, other []bool) {
	for i, marked := range other {
		mask[i] = mask[i] || marked
	}
}

// Missing returns the mask of the pixels that are missing in any channel.
func Missing(m *imgio.Image) []bool {
	mask := make([]bool, m.Width*m.Height)
	for c := range m.Channels {
		for i, v := range m.Plane(c) {
			mask[i] = mask[i] || plane.Missing(v)
		}
	}
	return mask
}

// Subtract takes another mask, which may be nil, out of the first.
func Subtract(mask, other []bool) {
	for i, marked := range other {
		mask[i] = mask[i] && !marked
	}
}
