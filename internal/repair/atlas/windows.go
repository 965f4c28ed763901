package atlas

import (
	"image"

	"chilasso/internal/repair/holes"
)

const (
	// cellSide is the step, in pixels, in which windows are cut.
	cellSide = 16
	// A window's margin is leastMargin, or idleFrame and marginDepths times the depth of its holes if that
	// is more. Wider margins give the fill more to go by, and repeat more of the next window's work.
	leastMargin, marginDepths = 32, 3
	// idleFrame is the outer part of the margin, in which holes are not worth filling properly.
	idleFrame = 16
	// damageCost is the work for a damaged cell over that for a sound one.
	damageCost = 30
	// deepestCut is the depth of hole, in pixels, that is cut only to save memory: a deeper one might show a seam.
	deepestCut = 8
)

// window is a part of the image whose holes are filled together.
type window struct {
	core   image.Rectangle // the cores of all windows hold each pixel to be filled once
	margin int
	at     image.Point // where the area lies on its sheet
	area   image.Rectangle
}

// cells is a coarse map of the pixels to be filled.
type cells struct {
	image, grid image.Rectangle
	depths      []int32 // the greatest in each cell, rounded up; zero for a sound one
}

func newCells(found *holes.Map) *cells {
	c := &cells{image: found.Bounds(), grid: image.Rect(0, 0, (found.Width+cellSide-1)/cellSide, (found.Height+cellSide-1)/cellSide)}
	c.depths = make([]int32, c.grid.Dx()*c.grid.Dy())
	for _, hole := range found.Holes {
		for x, y := range hole.Pixels() {
			depth := &c.depths[y/cellSide*c.grid.Dx()+x/cellSide]
			*depth = max(*depth, int32(found.Depth(x, y)+0.9))
		}
	}
	return c
}

// survey returns the bounds of the damaged cells within r, their number and their greatest depth.
func (c *cells) survey(r image.Rectangle) (bounds image.Rectangle, damaged, deepest int) {
	r = r.Intersect(c.grid)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if depth := c.depths[y*c.grid.Dx()+x]; depth > 0 {
				bounds, damaged, deepest = bounds.Union(image.Rect(x, y, x+1, y+1)), damaged+1, max(deepest, int(depth))
			}
		}
	}
	return bounds, damaged, deepest
}

// cover returns windows for the damaged cells within r, and their cost. It cuts r in two wherever that
// costs less, or where a window would not fit a sheet. A window of up to keep pixels is left whole.
func (c *cells) cover(r image.Rectangle, keep int) ([]window, int) {
	r, damaged, deepest := c.survey(r)
	if damaged == 0 {
		return nil, 0
	}
	w := window{core: image.Rectangle{r.Min.Mul(cellSide), r.Max.Mul(cellSide)}.Intersect(c.image), margin: max(leastMargin, idleFrame+marginDepths*deepest)}
	w.area = w.core.Inset(-w.margin).Intersect(c.image)
	_, worked, _ := c.survey(r.Inset(-(w.margin - idleFrame) / cellSide))
	cost, long := size(w.area)+damageCost*cellSide*cellSide*worked, max(w.core.Dx(), w.core.Dy())
	forced := size(w.area) > mostPixels && long > 4*w.margin
	if !forced && (size(w.area) <= keep || long <= 2*leastMargin) {
		return []window{w}, cost
	}
	if a, b, depth := c.halves(r); forced || depth <= deepestCut {
		first, firstCost := c.cover(a, 0)
		second, secondCost := c.cover(b, 0)
		if forced || firstCost+secondCost < cost {
			return append(first, second...), firstCost + secondCost
		}
	}
	return []window{w}, cost
}

// halves cuts r across its longer side, near the middle, where there is least damage. It returns the depth of hole there.
func (c *cells) halves(r image.Rectangle) (a, b image.Rectangle, depth int) {
	long, least := max(r.Dx(), r.Dy()), -1
	for turn := range max(1, long/2) {
		at, first, second := long/2+(turn+1)/2*(1-turn%2*2), r, r
		if r.Dx() == long {
			first.Max.X, second.Min.X = r.Min.X+at, r.Min.X+at
		} else {
			first.Max.Y, second.Min.Y = r.Min.Y+at, r.Min.Y+at
		}
		_, damaged, deepest := c.survey(first.Inset(-1).Intersect(second.Inset(-1)).Intersect(r))
		if least < 0 || damaged*deepest < least {
			a, b, depth, least = first, second, deepest, damaged*deepest
		}
	}
	return a, b, depth
}

// near reports whether a pixel lies in a damaged cell or next to one.
func (c *cells) near(x, y int) bool {
	_, damaged, _ := c.survey(image.Rect(-1, -1, 2, 2).Add(image.Pt(x/cellSide, y/cellSide)))
	return damaged > 0
}

func size(r image.Rectangle) int { return r.Dx() * r.Dy() }
