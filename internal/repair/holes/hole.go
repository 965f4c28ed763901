package holes

import (
	"image"
	"iter"
)

// Hole is a set of missing pixels that are connected by their sides.
type Hole struct {
	runs  []run
	width int32
}

// run is a stretch of missing pixels in a row.
type run struct{ y, from, to int32 }

// Width returns the diameter, in pixels, of the largest disc that is centred in the hole and holds no known pixel.
// The disc may reach over the image's border, but counts as no wider than the image.
func (h Hole) Width() int { return int(h.width) }

// Area returns the number of pixels.
func (h Hole) Area() (area int) {
	for _, r := range h.runs {
		area += int(r.to - r.from)
	}
	return area
}

// Bounds returns the smallest rectangle around the hole.
func (h Hole) Bounds() (bounds image.Rectangle) {
	for _, r := range h.runs {
		bounds = bounds.Union(image.Rect(int(r.from), int(r.y), int(r.to), int(r.y)+1))
	}
	return bounds
}

// Pixels yields x and y of each pixel, in reading order.
func (h Hole) Pixels() iter.Seq2[int, int] {
	return func(yield func(x, y int) bool) {
		for _, r := range h.runs {
			for x := r.from; x < r.to; x++ {
				if !yield(int(x), int(r.y)) {
					return
				}
			}
		}
	}
}

// runs returns the runs of the map in reading order.
func (h *Map) runs() (runs []run) {
	for y := range h.Height {
		row := h.steps[y*h.Width : (y+1)*h.Width]
		for x := 0; x < len(row); x++ {
			from := x
			for x < len(row) && row[x] > 0 {
				x++
			}
			if x > from {
				runs = append(runs, run{int32(y), int32(from), int32(x)})
			}
		}
	}
	return runs
}

// join sorts runs into holes, which come in the order of their first pixels.
func (h *Map) join(runs []run) []Hole {
	labels, sizes := label(runs)
	holes, sorted := make([]Hole, len(sizes)), make([]run, len(runs))
	for i, size := range sizes {
		holes[i].runs, sorted = sorted[:0:size], sorted[size:]
	}
	for i, r := range runs {
		hole := &holes[labels[i]]
		hole.runs, hole.width = append(hole.runs, r), max(hole.width, h.widthAlong(r))
	}
	return holes
}

// label returns the number of each run's hole, and how many runs each hole has.
func label(runs []run) (labels, sizes []int32) {
	parents := make([]int32, len(runs)) // an earlier run of the same hole, or the run itself
	root := func(i int) int32 {
		for ; parents[i] != int32(i); i = int(parents[i]) {
			parents[i] = parents[parents[i]]
		}
		return int32(i)
	}
	above := 0
	for i, r := range runs {
		parents[i] = int32(i)
		for runs[above].y < r.y-1 || runs[above].y < r.y && runs[above].to <= r.from {
			above++
		}
		for j := above; runs[j].y < r.y && runs[j].from < r.to; j++ {
			a, b := root(i), root(j)
			parents[max(a, b)] = min(a, b)
		}
	}
	labels = parents
	for i, parent := range parents {
		if int(parent) == i {
			labels[i], sizes = int32(len(sizes)), append(sizes, 0)
		} else {
			labels[i] = labels[parent]
		}
		sizes[labels[i]]++
	}
	return labels, sizes
}

// widthAlong returns the diameter of the largest disc about a pixel of a run, or about a corner of one.
func (h *Map) widthAlong(r run) int32 {
	var widest int32
	for x := int(r.from); x < int(r.to); x++ {
		i := int(r.y)*h.Width + x
		widest = max(widest, 2*int32(h.steps[i])-straight)
		if x > 0 && r.y > 0 {
			widest = max(widest, 2*int32(min(h.steps[i], h.steps[i-1], h.steps[i-h.Width], h.steps[i-h.Width-1])))
		}
	}
	return min((widest+straight/2)/straight, int32(max(h.Width, h.Height)))
}
