// Package nonlocal estimates patches together with those near them that look most alike.
//
// A group of such patches lies close to a flat of few dimensions, so what sticks out of that flat is error.
// Refine uses this to improve the fill of holes.
package nonlocal

import (
	"context"
	"image"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

// blockSide is the side of the squares whose groups are one piece of parallel work. Smaller ones
// spread better over processors, and cost more to add up.
const blockSide = 64

// Grouping says how groups are formed.
type Grouping struct {
	Side    int // of a patch
	Stride  int // between the patches that lead a group
	Reach   int // how far from its leader a member may lie, across and down
	Members int // at least two
}

// groups holds the groups of a plane, block by block.
type groups struct {
	Grouping
	width   int
	threads int
	blocks  []block
	weights []float32 // how many members cover each pixel
	covered []span    // where that is not zero
}

// span is a stretch of places in a plane.
type span struct{ from, to int }

// block holds the groups whose leaders lie in one square, and the sums of their estimates.
type block struct {
	area    image.Rectangle // all that its members can cover
	leaders []image.Point
	members [][]int32 // of each leader: the places of their corners in the plane
	local   [][]int32 // the same, as places in area
	sums    []float32 // one area after another
}

// form groups the patches of a plane. Leaders lie on a grid that moves with each turn, wherever wanted accepts their corner.
func (g *groups) form(ctx context.Context, p patches.Plane, turn int, wanted func(image.Point) bool) error {
	grid, err := patches.NewGrid(p.Width, p.Height, g.Side, g.Stride)
	if err != nil {
		return err
	}
	columns := p.Width/blockSide + 1
	if g.blocks == nil {
		g.width, g.blocks, g.weights = p.Width, make([]block, columns*(p.Height/blockSide+1)), make([]float32, len(p.Pix))
	}
	for i := range g.blocks {
		g.blocks[i].leaders, g.blocks[i].area = g.blocks[i].leaders[:0], image.Rectangle{}
	}
	for at := range grid.Shifted(image.Pt(turn/2*(g.Stride+2)/4, turn*(g.Stride/2)+turn/2)).Corners() {
		if wanted(at) {
			b := &g.blocks[at.Y/blockSide*columns+at.X/blockSide]
			covered := image.Rect(0, 0, g.Side, g.Side).Add(at).Inset(-g.Reach).Intersect(image.Rect(0, 0, p.Width, p.Height))
			b.leaders, b.area = append(b.leaders, at), b.area.Union(covered)
		}
	}
	searches := make([]search, parallel.Workers(g.threads))
	for i := range searches {
		searches[i] = search{side: g.Side, reach: g.Reach, members: g.Members}
	}
	err = parallel.For(ctx, g.threads, len(g.blocks), func(worker, i int) { g.blocks[i].find(&searches[worker], p) })
	if err != nil {
		return err
	}
	return g.count(ctx)
}

// count sets weights and covered.
func (g *groups) count(ctx context.Context) error {
	dim := g.Side * g.Side
	ones := slices.Repeat([]float32{1}, g.Members*dim)
	clear(g.weights)
	g.covered = g.covered[:0]
	err := g.sum(ctx, [][]float32{g.weights}, func(_ int, s kernel.Squares) kernel.Mat { return kernel.View(ones, len(s.Corners), dim) })
	for i := 0; i < len(g.weights); i++ {
		from := i
		for i < len(g.weights) && g.weights[i] > 0 {
			i++
		}
		if i > from {
			g.covered = append(g.covered, span{from, i})
		}
	}
	return err
}

// find finds the members of each leader's group.
func (b *block) find(s *search, p patches.Plane) {
	places, local := make([]int32, 0, len(b.leaders)*s.members), make([]int32, 0, len(b.leaders)*s.members)
	b.members, b.local = b.members[:0], b.local[:0]
	width, origin, skipped := uint32(p.Width), int32(b.area.Min.Y*b.area.Dx()+b.area.Min.X), int32(p.Width-b.area.Dx())
	for _, at := range b.leaders {
		first := len(places)
		places = s.nearest(places, p, at)
		for _, place := range places[first:] {
			local = append(local, place-int32(uint32(place)/width)*skipped-origin)
		}
		if len(places) > first+1 {
			b.members, b.local = append(b.members, places[first:]), append(b.local, local[first:])
		}
	}
}

// sum sets each covered pixel of the planes to the sum of its estimates. Those of a group have a row for each
// member, and in it one plane after another.
func (g *groups) sum(ctx context.Context, planes [][]float32, estimate func(worker int, members kernel.Squares) kernel.Mat) error {
	dim := g.Side * g.Side
	err := parallel.For(ctx, g.threads, len(g.blocks), func(worker, i int) {
		b := &g.blocks[i]
		size := b.area.Dx() * b.area.Dy()
		b.sums = append(b.sums[:0], make([]float32, len(planes)*size)...)
		for n, members := range b.members {
			rows := estimate(worker, kernel.Squares{Corners: members, Side: g.Side, Stride: g.width})
			for c := range planes {
				kernel.Scatter(b.sums[c*size:], kernel.Squares{Corners: b.local[n], Side: g.Side, Stride: b.area.Dx()}, 1, rows.Columns(c*dim, (c+1)*dim))
			}
		}
	})
	if err != nil {
		return err
	}
	return parallel.For(ctx, g.threads, len(planes), func(_, c int) {
		for _, s := range g.covered {
			clear(planes[c][s.from:s.to])
		}
		for _, b := range g.blocks {
			w, h := b.area.Dx(), b.area.Dy()
			for y := range h {
				kernel.Axpy(planes[c][(b.area.Min.Y+y)*g.width+b.area.Min.X:][:w], 1, b.sums[(c*h+y)*w:][:w])
			}
		}
	})
}
