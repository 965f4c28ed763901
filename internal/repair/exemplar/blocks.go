package exemplar

import (
	"cmp"
	"image"
	"slices"

	"chilasso/internal/repair/holes"
)

const (
	// leastSide is the side of a block, doubled until it is near the share sideByDepth of its depth
	// in the hole. Larger blocks bring larger things whole, and fit their surroundings less well.
	leastSide, sideByDepth = 24, 0.5
	// leastRing is how far around a block of the least side its donor must fit, and leastFade how far its
	// texture runs on into later blocks. A longer fade hides seams better, and lays two textures over each other.
	leastRing, leastFade = 14, 6
	// A donor lies within leastReach and reachByDepth times the block's depth, or at most
	// mostReach times its scale past that depth. A longer reach finds better donors, in more time.
	leastReach, reachByDepth, mostReach = 24, 8, 96
	// lotSide, times the scale, is the side of the squares whose blocks share a view. Larger ones take more memory, and less time.
	lotSide = 32 * leastSide
)

// block is a square's worth of the holes.
type block struct {
	square  image.Rectangle
	bounds  image.Rectangle // of its pixels
	area    image.Rectangle // bounds with the ring around them
	deepest float32
	wave    int
}

// scale is the block's side over the least.
func (b block) scale() int { return b.square.Dx() / leastSide }

func (b block) reach() int {
	return min(leastReach+int(reachByDepth*b.deepest), int(b.deepest)+mostReach*b.scale())
}

// searched returns the part of an image in which the block's donor lies.
func (b block) searched(bounds image.Rectangle) image.Rectangle {
	return b.area.Inset(-b.reach()).Intersect(bounds)
}

// lot holds blocks of one scale that lie near each other, in waves. The blocks of a wave
// do not touch, and lie deeper than their neighbours in earlier ones.
type lot struct {
	window image.Rectangle // all that they search
	waves  [][]block
}

// schedule is the order of the blocks. Small ones, which lie near the rims, come first.
type schedule struct {
	lots    []lot
	blocks  int
	columns int
	cells   []int // the wave of each square of the least side; the numbers grow from lot to lot
}

func newSchedule(found *holes.Map) *schedule {
	side := leastSide
	for side < max(found.Width, found.Height) {
		side *= 2
	}
	blocks, _ := divide(found, image.Rect(0, 0, side, side))
	byLot := func(a, b block) int {
		p, q := a.square.Min.Div(lotSide*a.scale()), b.square.Min.Div(lotSide*b.scale())
		return cmp.Or(a.scale()-b.scale(), p.Y-q.Y, p.X-q.X)
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Or(byLot(a, b), cmp.Compare(a.deepest, b.deepest)) })
	s := &schedule{blocks: len(blocks), columns: (found.Width + leastSide - 1) / leastSide}
	s.cells = slices.Repeat([]int{-1}, s.columns*((found.Height+leastSide-1)/leastSide))
	first := 0 // wave of the present lot
	for i, b := range blocks {
		if i == 0 || byLot(blocks[i-1], b) != 0 {
			s.lots, first = append(s.lots, lot{}), i
		}
		b.area, b.wave = b.bounds.Inset(-leastRing*b.scale()).Intersect(found.Bounds()), first
		s.eachCell(b.area, func(wave *int) { b.wave = max(b.wave, *wave+1) })
		s.eachCell(b.bounds, func(wave *int) { *wave = b.wave })
		l := &s.lots[len(s.lots)-1]
		if b.wave-first == len(l.waves) {
			l.waves = append(l.waves, nil)
		}
		l.window, l.waves[b.wave-first] = l.window.Union(b.searched(found.Bounds())), append(l.waves[b.wave-first], b)
	}
	return s
}

// divide returns the blocks within a square, and the one block that they would make together.
func divide(found *holes.Map, square image.Rectangle) (blocks []block, whole block) {
	inside, half := square.Intersect(found.Bounds()), square.Dx()/2
	if whole.square = square; inside.Empty() {
		return nil, whole
	}
	if square.Dx() == leastSide {
		whole.bounds, whole.deepest = found.Within(inside)
	} else {
		for _, corner := range []image.Point{{0, 0}, {half, 0}, {0, half}, {half, half}} {
			more, quarter := divide(found, image.Rect(0, 0, half, half).Add(square.Min).Add(corner))
			blocks, whole.bounds, whole.deepest = append(blocks, more...), whole.bounds.Union(quarter.bounds), max(whole.deepest, quarter.deepest)
		}
	}
	if !whole.bounds.Empty() && float32(square.Dx()) <= max(float32(leastSide), sideByDepth*whole.deepest) {
		return []block{whole}, whole
	}
	return blocks, whole
}

func (s *schedule) eachCell(r image.Rectangle, visit func(wave *int)) {
	for y := r.Min.Y / leastSide; y*leastSide < r.Max.Y; y++ {
		for x := r.Min.X / leastSide; x*leastSide < r.Max.X; x++ {
			visit(&s.cells[y*s.columns+x])
		}
	}
}

func (s *schedule) waveAt(x, y int) int { return s.cells[y/leastSide*s.columns+x/leastSide] }
