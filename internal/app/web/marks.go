package web

import (
	"cmp"
	"errors"
	"image"
	"maps"
	"math"
	"slices"
)

// fate is a set of what the marks over a pixel mean for it.
type fate uint8

const (
	toFill fate = 1 << iota
	toLift
	left // under a mark that is doubtful or rejected
	leftTranslucent

	translucent = toLift | leftTranslucent
)

// marks say what is repaired. What was found lies below the rest, so that corrections outlast another search.
type marks struct {
	found   *found // may be nil
	drawn   painting
	tiles   tileSet[fate]
	present fate // in any tile
	maskID  int  // differs between the marks of one document
}

// index takes note of a change within a region to the marks or the protection. The caller holds the session's lock.
func (e *edits) index(d *document, changed image.Rectangle) {
	e.tiles = e.tiles.updated(changed, d.bounds(), func(tile image.Rectangle) (all fate) {
		for _, f := range e.allFates(tile) {
			all |= f
		}
		return all
	})
	e.present = 0
	for _, f := range e.tiles {
		e.present |= f
	}
	d.masks++
	e.maskID = d.masks
}

// allFates returns those of a region's pixels, row by row.
func (e *edits) allFates(region image.Rectangle) []fate {
	fates := make([]fate, region.Dx()*region.Dy())
	for n := 0; e.found != nil && n < len(e.found.marks); n++ {
		own := e.found.fateOf(n)
		for _, i := range e.found.marks[n].in(region) {
			fates[i] |= own
		}
	}
	paint(e.drawn, fates, region, toFill)
	if e.protection.id != 0 {
		for i, protected := range e.protection.mask(region) {
			if protected {
				fates[i] = 0
			}
		}
	}
	return fates
}

// fates is allFates without the translucent marks of a search that is out of date, which no command could lift.
func (r recipe) fates(region image.Rectangle) []fate {
	fates := r.allFates(region)
	if r.present&translucent != 0 && !r.fresh() {
		for i := range fates {
			fates[i] &^= translucent
		}
	}
	return fates
}

// where returns the mask of the pixels that have any of some fates.
func where(fates []fate, wanted fate) []bool {
	mask := make([]bool, len(fates))
	for i, f := range fates {
		mask[i] = f&wanted != 0
	}
	return mask
}

// pick is a click on a found mark, or near one.
type pick struct {
	At    [2]float64 `json:"at"`
	Reach float64    `json:"reach"`
}

var errNoMark = errors.New("no found mark lies there")

// nearest returns the number of the found mark that a click means: the nearest that shows. One that
// hides the picture goes before a translucent one, within which it may lie.
func (r recipe) nearest(p pick) (int, error) {
	reach := min(max(p.Reach, 1), mostRadius)
	around, err := stroke{Points: [][2]float64{p.At}, Radius: reach}.mark(r.document.bounds())
	if err != nil || r.found == nil {
		return 0, cmp.Or(err, errNoMark)
	}
	region, nearest, least := around.bounds, -1, math.Inf(1)
	fates := r.fates(region)
	for n, spot := range r.found.marks {
		for _, i := range spot.in(region) {
			distance := math.Hypot(float64(region.Min.X+i%region.Dx())+0.5-p.At[0], float64(region.Min.Y+i/region.Dx())+0.5-p.At[1])
			if distance > reach || fates[i]&r.found.fateOf(n) == 0 {
				continue
			}
			if spot.translucent() {
				distance += reach
			}
			if distance < least {
				nearest, least = n, distance
			}
		}
	}
	if nearest < 0 {
		return 0, errNoMark
	}
	return nearest, nil
}

// tileSet holds something of each tile, by column and row, unless that is zero. It is never changed.
type tileSet[T comparable] map[[2]int]T

// updated returns the set after a change within a region.
func (s tileSet[T]) updated(changed, frame image.Rectangle, of func(tile image.Rectangle) T) tileSet[T] {
	var zero T
	next := tileSet[T]{}
	maps.Copy(next, s)
	for tile := range tilesIn(changed, frame) {
		if next[placeOf(tile)] = of(tile); next[placeOf(tile)] == zero {
			delete(next, placeOf(tile))
		}
	}
	return next
}

func (s tileSet[T]) places() [][2]int {
	return slices.SortedFunc(maps.Keys(s), func(a, b [2]int) int { return cmp.Or(a[1]-b[1], a[0]-b[0]) })
}
