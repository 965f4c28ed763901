package plane

import (
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Pooled returns the sum over each cell of a grid. The last cells may be smaller.
func Pooled(p Plane, across, down int) Plane {
	out, line := patches.NewPlane((p.Width+across-1)/across, (p.Height+down-1)/down), make([]float32, p.Width)
	for y := range out.Height {
		clear(line)
		for from := y * down; from < min(p.Height, (y+1)*down); from++ {
			kernel.Axpy(line, 1, Row(p, from))
		}
		to := Row(out, y)
		for x := range to {
			var sum float32
			for _, v := range line[x*across : min(p.Width, (x+1)*across)] {
				sum += v
			}
			to[x] = sum
		}
	}
	return out
}

// Averaged returns the mean over each square cell of a grid.
func Averaged(p Plane, cell int) Plane {
	out := Pooled(p, cell, cell)
	for y := range out.Height {
		for x := range out.Width {
			Row(out, y)[x] /= float32(min(cell, p.Width-x*cell) * min(cell, p.Height-y*cell))
		}
	}
	return out
}

// Spread interpolates linearly between the centres of a grid's cells, and holds the outermost values.
func Spread(grid Plane, cell, width, height int) Plane {
	between := func(i, n int) (first, second int, share float32) {
		at := min(max((float32(i)+0.5)/float32(cell)-0.5, 0), float32(n-1))
		return int(at), min(int(at)+1, n-1), at - float32(int(at))
	}
	wide, out := patches.NewPlane(width, grid.Height), patches.NewPlane(width, height)
	for x := range width {
		a, b, share := between(x, grid.Width)
		for y := range grid.Height {
			from := Row(grid, y)
			wide.Pix[y*width+x] = from[a] + share*(from[b]-from[a])
		}
	}
	for y := range height {
		a, b, share := between(y, grid.Height)
		kernel.Combine(Row(out, y), 1-share, Row(wide, a), share, Row(wide, b))
	}
	return out
}
