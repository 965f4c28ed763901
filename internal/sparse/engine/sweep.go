package engine

import (
	"context"
	"image"
	"iter"
	"math/rand/v2"
	"slices"
	"sync"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

// stripValues bounds a strip of patches, which is all that is ever held of
// them: 4096 of 12x12. Longer strips share more blocks but leave the cache.
const stripValues = 4096 * 144

// pairedStrips is how many times as long the strips of a pair are, whose groups gain more from that.
const pairedStrips = 3

// spot is where a patch lies.
type spot struct {
	*Frame
	at image.Point
}

// strip is a run of patches with room for their estimates.
type strip struct {
	spots   []spot
	values  kernel.Mat // a row a patch, and in it one layer after another, axis by axis
	weights []float32  // of each patch in the average
}

// spots yields the patches of a grid that need work. Each turn moves the grid,
// so that successive sweeps see different patches.
func (e *Engine) spots(stride, turn int) iter.Seq[spot] { return e.spotsAround(stride, turn, 0) }

// spotsAround is spots, with those added that lie within a margin of needing work.
func (e *Engine) spotsAround(stride, turn, margin int) iter.Seq[spot] {
	return func(yield func(spot) bool) {
		for _, f := range e.Frames {
			if e.AroundHoles && f.Holes == nil {
				continue
			}
			grid, _ := patches.NewGrid(f.y.Width, f.y.Height, e.Side, stride) // New has checked the size
			shift := image.Pt(turn/2*(stride+2)/4, turn*(stride/2)+turn/2)
			for at := range grid.Shifted(shift).Corners() {
				if (!e.AroundHoles || f.Holes.Within(at.Sub(image.Pt(margin, margin)), e.Side+2*margin) > 0) && !yield(spot{f, at}) {
					return
				}
			}
		}
	}
}

// filtered yields the spots that keep accepts.
func filtered(spots iter.Seq[spot], keep func(spot) bool) iter.Seq[spot] {
	return func(yield func(spot) bool) {
		for s := range spots {
			if keep(s) && !yield(s) {
				return
			}
		}
	}
}

func count(spots iter.Seq[spot]) (n int) {
	for range spots {
		n++
	}
	return n
}

// sample returns at most n of the spots, spread evenly over them and in their
// order, and how many there were.
func (e *Engine) sample(spots iter.Seq[spot], n int) (chosen []spot, total int) {
	total = count(spots)
	random, wanted, left := rand.New(rand.NewPCG(e.Seed, 2)), min(n, total), total
	for s := range spots {
		if random.IntN(left) < wanted-len(chosen) {
			chosen = append(chosen, s)
		}
		left--
	}
	return chosen, total
}

// sweep streams the spots through estimate, strip by strip, and averages the
// estimates into the layers of the components on some axes.
func (e *Engine) sweep(ctx context.Context, spots iter.Seq[spot], axes []int, estimate func(*strip) error) error {
	total, layers := count(spots), len(axes)*e.layerCount()
	size := min(total, stripValues/e.dim())
	if e.paired() {
		size = min(total, pairedStrips*size)
	}
	var (
		owner     *Frame
		average   *patches.Average
		averaging sync.WaitGroup
	)
	defer averaging.Wait()
	gather := func(s *strip) {
		for i, p := range s.spots {
			if p.Frame != owner {
				var all []patches.Plane
				for _, axis := range axes {
					all = append(all, p.on(axis).layers...)
				}
				owner, average = p.Frame, patches.NewAverage(e.Side, all...)
			}
			average.Add(p.at, s.weights[i], s.values.Row(i))
		}
	}
	// One strip is averaged while the next is estimated.
	filling, spare, done := new(strip), new(strip), 0
	for p := range spots {
		filling.spots = append(filling.spots, p)
		if done++; len(filling.spots) < size && done < total {
			continue
		}
		if filling.weights == nil {
			filling.values, filling.weights = kernel.NewMat(size, layers*e.dim()), slices.Repeat([]float32{1}, size)
		}
		if err := estimate(filling); err != nil {
			return err
		}
		averaging.Wait()
		full := filling
		averaging.Go(func() { gather(full) })
		if parallel.Workers(e.Threads) == 1 {
			averaging.Wait()
		}
		filling, spare = spare, full
		filling.spots = filling.spots[:0]
		e.Meter.Within(float64(done) / float64(total))
	}
	return ctx.Err()
}
