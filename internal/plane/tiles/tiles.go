// Package tiles works through a large image in overlapping windows, and fades their results into each other.
package tiles

import (
	"context"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// Tile is a window, with the weight of each of its columns and rows. At every pixel the tiles' weights add up to one.
type Tile struct {
	image.Rectangle
	across, down []float32
}

// Cut covers an area with tiles of about the given side, in reading order. Neighbours share overlap pixels.
func Cut(area image.Rectangle, side, overlap int) (all []Tile) {
	columns := cutLine(area.Min.X, area.Dx(), side, overlap)
	for _, row := range cutLine(area.Min.Y, area.Dy(), side, overlap) {
		for _, column := range columns {
			window := image.Rect(column.start, row.start, column.start+len(column.weights), row.start+len(row.weights))
			all = append(all, Tile{window, column.weights, row.weights})
		}
	}
	return all
}

// Whole returns the one tile that covers an area.
func Whole(area image.Rectangle) Tile { return Cut(area, max(area.Dx(), area.Dy()), 0)[0] }

type span struct {
	start   int
	weights []float32
}

func cutLine(start, length, side, overlap int) []span {
	inner := length - overlap
	spans := make([]span, max(1, (inner+side/2)/side))
	for k := range spans {
		lo, hi := k*inner/len(spans), (k+1)*inner/len(spans)+overlap
		spans[k] = span{start + lo, make([]float32, hi-lo)}
		for i := range spans[k].weights {
			weight := float32(1)
			if k > 0 {
				weight *= fade(i, overlap)
			}
			if k < len(spans)-1 {
				weight *= fade(hi-lo-1-i, overlap)
			}
			spans[k].weights[i] = weight
		}
	}
	return spans
}

// fade rises from zero to one over the middle of an overlap, since a window's edge is its poorest part.
func fade(i, overlap int) float32 {
	const middle = 0.7
	at := ((float64(i)+0.5)/float64(overlap) - 0.5) / middle
	return float32(0.5 + 0.5*math.Sin(math.Pi*max(-0.5, min(0.5, at))))
}

// Add adds the tile's share of its result to sum, whose top left corner lies at origin. What falls outside is dropped.
func (t Tile) Add(sum *imgio.Image, origin image.Point, result *imgio.Image) {
	both := t.Intersect(image.Rect(0, 0, sum.Width, sum.Height).Add(origin))
	if both.Empty() {
		return
	}
	from, to, weights := both.Min.Sub(t.Min), both.Min.Sub(origin), make([]float32, both.Dx())
	for y := range both.Dy() {
		clear(weights)
		kernel.Axpy(weights, t.down[from.Y+y], t.across[from.X:][:len(weights)])
		for c := range sum.Channels {
			kernel.AddProduct(sum.Plane(c)[(to.Y+y)*sum.Width+to.X:][:len(weights)], weights,
				result.Plane(c)[(from.Y+y)*result.Width+from.X:][:len(weights)])
		}
	}
}

// Each calls work for each tile, on several at once, and tells it how many threads it may use itself. It calls
// gather with the results in the tiles' order, from the calling goroutine. It stops at the first error.
func Each[R any](ctx context.Context, all []Tile, threads int, work func(ctx context.Context, t Tile, threads int) (R, error), gather func(int, R)) error {
	type outcome struct {
		result R
		err    error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	workers := min(parallel.Workers(threads), len(all))
	var (
		running []chan outcome
		failure error
	)
	for next, done := 0, 0; done < next || next < len(all) && failure == nil; {
		if next < len(all) && next-done < workers && failure == nil {
			t, finished := all[next], make(chan outcome, 1)
			running, next = append(running, finished), next+1
			go func() {
				result, err := work(ctx, t, parallel.Workers(threads)/workers)
				finished <- outcome{result, err}
			}()
			continue
		}
		if o := <-running[done]; failure == nil && o.err != nil {
			failure = o.err
			cancel()
		} else if failure == nil {
			gather(done, o.result)
		}
		done++
	}
	return failure
}
