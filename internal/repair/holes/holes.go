// Package holes surveys the missing pixels of an image: how deep each lies, and which belong together.
package holes

import (
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// The lengths of a step sideways and of a diagonal one. Their ratio is near the root of two.
const straight, diagonal = 5, 7

// Map holds for each pixel that is to be filled its distance from the nearest known one.
type Map struct {
	Width, Height int
	Holes         []Hole
	steps         []uint16 // zero where there is nothing to fill
}

// Find maps the pixels of m that are not finite in every channel.
func Find(m *imgio.Image) *Map {
	h := &Map{Width: m.Width, Height: m.Height, steps: make([]uint16, m.Width*m.Height)}
	for c := range m.Channels {
		for i, v := range m.Plane(c) {
			if plane.Missing(0 * v) {
				h.steps[i] = math.MaxUint16
			}
		}
	}
	return h.survey()
}

// survey measures and joins the pixels whose steps are not zero, and returns h.
func (h *Map) survey() *Map {
	runs := h.runs()
	h.measure(runs)
	h.Holes = h.join(runs)
	return h
}

// Bounds returns the rectangle of the whole image.
func (h *Map) Bounds() image.Rectangle { return image.Rect(0, 0, h.Width, h.Height) }

// Has reports whether a pixel is to be filled.
func (h *Map) Has(x, y int) bool { return h.steps[y*h.Width+x] > 0 }

// Depth returns a pixel's distance from the nearest known one, or zero if it is not to be filled.
func (h *Map) Depth(x, y int) float32 { return float32(h.steps[y*h.Width+x]) / straight }

// Leave takes the holes that unwanted accepts off the map, and returns them.
func (h *Map) Leave(unwanted func(Hole) bool) (left []Hole) {
	kept := h.Holes[:0]
	for _, hole := range h.Holes {
		if !unwanted(hole) {
			kept = append(kept, hole)
			continue
		}
		left = append(left, hole)
		for x, y := range hole.Pixels() {
			h.steps[y*h.Width+x] = 0
		}
	}
	h.Holes = kept
	return left
}

// Without returns a map of what is left once some pieces of the holes are known.
func (h *Map) Without(pieces []Hole) *Map {
	rest := &Map{Width: h.Width, Height: h.Height, steps: make([]uint16, len(h.steps))}
	set := func(all []Hole, steps uint16) {
		for _, hole := range all {
			for x, y := range hole.Pixels() {
				rest.steps[y*h.Width+x] = steps
			}
		}
	}
	set(h.Holes, math.MaxUint16)
	set(pieces, 0)
	return rest.survey()
}

// measure sets the distances, in one sweep forward and one back.
func (h *Map) measure(runs []run) {
	relax := func(x, y, direction int) {
		least := int(h.steps[y*h.Width+x])
		for _, d := range [...]struct{ x, y, length int }{{-1, 0, straight}, {-1, -1, diagonal}, {0, -1, straight}, {1, -1, diagonal}} {
			if nx, ny := x+direction*d.x, y+direction*d.y; nx >= 0 && nx < h.Width && ny >= 0 && ny < h.Height {
				least = min(least, int(h.steps[ny*h.Width+nx])+d.length)
			}
		}
		h.steps[y*h.Width+x] = uint16(least)
	}
	for _, r := range runs {
		for x := r.from; x < r.to; x++ {
			relax(int(x), int(r.y), 1)
		}
	}
	for i := len(runs) - 1; i >= 0; i-- {
		for x := runs[i].to - 1; x >= runs[i].from; x-- {
			relax(int(x), int(runs[i].y), -1)
		}
	}
}

// Within returns the bounds of the pixels to be filled in a rectangle, and their greatest depth.
func (h *Map) Within(r image.Rectangle) (bounds image.Rectangle, deepest float32) {
	var most uint16
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x, steps := range h.steps[y*h.Width:][r.Min.X:r.Max.X] {
			if steps > 0 {
				bounds, most = bounds.Union(image.Rect(r.Min.X+x, y, r.Min.X+x+1, y+1)), max(most, steps)
			}
		}
	}
	return bounds, float32(most) / straight
}
