package plane

import (
	"image"

	"chilasso/patches"
)

// Holes counts the missing pixels of any square of a plane in constant time.
type Holes struct {
	Count  int
	stride int
	// above[y*stride+x] counts those above y and left of x. It may wrap around,
	// which leaves the count of any patch right.
	above []uint16
}

// FindHoles returns the holes of p, or nil if it has none.
func FindHoles(p patches.Plane) *Holes {
	if !HasHoles(p.Pix) {
		return nil
	}
	h := &Holes{stride: p.Width + 1, above: make([]uint16, (p.Width+1)*(p.Height+1))}
	for y := range p.Height {
		inRow := 0
		for x, v := range p.Pix[y*p.Width : (y+1)*p.Width] {
			if Missing(v) {
				inRow++
			}
			h.above[(y+1)*h.stride+x+1] = h.above[y*h.stride+x+1] + uint16(inRow)
		}
		h.Count += inRow
	}
	return h
}

// Within returns how many pixels are missing from a square of side below 256,
// which may reach over the edge. A nil h has none.
func (h *Holes) Within(at image.Point, side int) int {
	if h == nil {
		return 0
	}
	left, right := max(at.X, 0), min(at.X+side, h.stride-1)
	top, bottom := max(at.Y, 0)*h.stride, min((at.Y+side)*h.stride, len(h.above)-h.stride)
	return int(h.above[bottom+right] - h.above[bottom+left] - h.above[top+right] + h.above[top+left])
}

// Depths returns for each pixel the number of steps, sideways or diagonal, to
// the nearest known one, at most 255.
func Depths(p patches.Plane) []uint8 {
	depth := make([]uint8, len(p.Pix))
	for i, v := range p.Pix {
		if Missing(v) {
			depth[i] = 255
		}
	}
	relax := func(x, y, step int) {
		i := y*p.Width + x
		if depth[i] == 0 {
			return
		}
		for _, d := range [...]image.Point{{-1, 0}, {-1, -1}, {0, -1}, {1, -1}} {
			if nx, ny := x+step*d.X, y+step*d.Y; nx >= 0 && nx < p.Width && ny >= 0 && ny < p.Height {
				depth[i] = min(depth[i]-1, depth[ny*p.Width+nx]) + 1
			}
		}
	}
	for y := range p.Height {
		for x := range p.Width {
			relax(x, y, 1)
		}
	}
	for y := p.Height - 1; y >= 0; y-- {
		for x := p.Width - 1; x >= 0; x-- {
			relax(x, y, -1)
		}
	}
	return depth
}
