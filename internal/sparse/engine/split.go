package engine

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// terms is what one component of the images, luma or chroma, is a sum of.
type terms struct {
	blocks              [][]gmm.Block // of each part
	gains               []float32
	shade, noise, guide float32 // variances
}

const (
	// steadyShade allows for uneven lighting of textures. More would throw away their own slow changes.
	steadyShade = 0.003
	// guideTrust is what a pixel of the guide counts for, beside a known one, in a patch's weight.
	guideTrust = 0.5
)

// freeShade lets each patch have any brightness.
var freeShade = float32(math.Inf(1))

func (e *Engine) lumaTerms() terms {
	t := terms{shade: steadyShade, noise: e.NoiseVariance, guide: e.guideDoubt}
	for _, p := range e.Parts {
		t.blocks, t.gains = append(t.blocks, p.mixture.Blocks), append(t.gains, p.Gain)
		if p.Generic || p.Aligned || p.Varies {
			t.shade = freeShade
		}
	}
	return t
}

// sum describes the patch at a spot, given the block of each part. It reuses the storage of into.
func (t terms) sum(into []gmm.Term, at spot, labels []int32) gmm.Sum {
	into = into[:0]
	for k, label := range labels {
		into = append(into, gmm.Term{Block: &t.blocks[k][label], Gain: t.gains[k] * at.strengthOf(k)})
	}
	return gmm.Sum{Terms: into, Shade: t.shade, Noise: t.noise}
}

// split estimates the patches of some components by conditional means. They share their picks and factors.
type split struct {
	*Engine
	terms   terms
	axes    []int
	workers []*splitWorker
	// precisions has an entry for each block of a part that is alone and equally strong everywhere, made when it is first needed.
	precisions []lazyPrecision
}

type lazyPrecision struct {
	once sync.Once
	*gmm.Precision
}

// mostOpen is the share of a patch that may be missing for a precision matrix to be the shorter way.
const mostOpen = 0.55

type splitWorker struct {
	*gmm.Splitter
	filler   *gmm.Filler
	fills    bool // whether the filler is prepared for the patch, and not the Splitter
	scratch  gmm.Scratch
	y, doubt []float32
	terms    []gmm.Term
	last     []gmm.Term // what the Splitter is prepared for, if that was a complete patch
}

// split is Split of whichever was prepared, on w.y.
func (w *splitWorker) split(dst []float32) (shade float32) {
	if w.fills {
		return w.filler.Split(dst, w.y)
	}
	return w.Split(dst, w.y)
}

func (e *Engine) newSplit(t terms, axes []int) *split {
	s := &split{Engine: e, terms: t, axes: axes}
	for range parallel.Workers(e.Threads) {
		s.workers = append(s.workers, &splitWorker{
			Splitter: gmm.NewSplitter(e.dim()), filler: gmm.NewFiller(e.dim()), y: make([]float32, e.dim()), doubt: make([]float32, e.dim()),
			terms: make([]gmm.Term, len(e.Parts)),
		})
	}
	if len(e.Parts) == 1 && !e.Parts[0].Varies && t.shade == freeShade && t.gains[0] > 0 {
		s.precisions = make([]lazyPrecision, len(t.blocks[0]))
	}
	return s
}

// splitChunk is the unit of parallel work, in patches.
const splitChunk = 32

func (s *split) estimate(ctx context.Context, picker *picker, strip *strip) error {
	labels, err := picker.pick(ctx, strip.spots)
	if err != nil {
		return err
	}
	// Patches with the same blocks go together: they share the cache, and often a factor.
	order := make([]int, len(labels))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(slices.Compare(labels[a], labels[b]), a-b) })
	return parallel.Chunks(ctx, s.Threads, len(order), splitChunk, func(worker, lo, hi int) {
		w := s.workers[worker]
		for _, i := range order[lo:hi] {
			strip.weights[i] = s.observe(w, strip.spots[i], labels[i])
			for n, axis := range s.axes {
				if n > 0 {
					strip.spots[i].on(axis).read(w.y, w.doubt, strip.spots[i].at, s.Side, s.terms.guide)
				}
				row := kernel.View(strip.values.Row(i), len(s.axes), s.layerCount()*s.dim()).Row(n)
				s.store(row, w.split(row))
			}
		}
	})
}

// observe reads a patch into w.y and readies w to split it under the given
// blocks. It returns the weight that the patch deserves in the average.
func (s *split) observe(w *splitWorker, at spot, labels []int32) float32 {
	c, sum, missing := at.on(s.axes[0]), s.terms.sum(w.terms, at, labels), at.Holes.Within(at.at, s.Side)
	if missing == 0 {
		c.y.Read(w.y, at.at, s.Side)
	} else if c.read(w.y, w.doubt, at.at, s.Side, s.terms.guide) {
		sum.Doubt = w.doubt
	}
	seen := s.dim()
	switch w.fills = s.precisions != nil && float32(missing) <= mostOpen*float32(s.dim()); {
	case w.fills:
		p := &s.precisions[labels[0]]
		p.once.Do(func() { p.Precision = gmm.NewPrecision(sum.Terms[0], sum.Noise, &w.scratch) })
		seen = w.filler.Prepare(p.Precision, w.y, sum.Doubt)
	case missing > 0:
		seen, w.last = w.Prepare(sum, w.y), w.last[:0]
	case !slices.Equal(w.last, sum.Terms):
		w.Prepare(sum, w.y)
		w.last = append(w.last[:0], sum.Terms...)
	}
	known := s.dim() - missing
	share := (float32(known) + guideTrust*float32(seen-known) + 1) / float32(s.dim()+1)
	return share * share
}

// store completes the layers of a patch, whose parts are in row, with its shade.
func (e *Engine) store(row []float32, shade float32) {
	k := e.recipe.Host
	if k < 0 {
		k = len(e.Parts)
		clear(row[k*e.dim():])
	}
	layer := kernel.View(row, k+1, e.dim()).Row(k)
	for i := range layer {
		layer[i] += shade
	}
}
