package engine

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"sync"

	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// terms is what one component of the images, luma or chroma, is a sum of.
type terms struct {
	blocks              [][]gmm.Block       // of each part
	aboutZero           [][]lazy[gmm.Block] // if not nil, their zero-mean forms stand in for them
	gains               []float32
	shade, noise, guide float32   // variances
	pair                *gmm.Pair // the same blocks, if the parts are paired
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
	t := terms{shade: steadyShade, noise: e.NoiseVariance, guide: e.guideVariance}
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
		block := &t.blocks[k][label]
		if t.aboutZero != nil {
			block = t.aboutZero[k][label].get(func() *gmm.Block { return new(t.blocks[k][label].AboutZero()) })
		}
		into = append(into, gmm.Term{Block: block, Gain: t.gains[k] * at.strengthOf(k)})
	}
	return gmm.Sum{Terms: into, Shade: t.shade, Noise: t.noise}
}

// split estimates the patches of some components by conditional means. They share their picks and factors.
type split struct {
	*Engine
	terms   terms
	axes    []int
	workers []*splitWorker
	onTop   bool // whether the strips hold estimates already, and only what those leave is split
	// precisions has an entry for each block of a part that is alone and equally strong everywhere.
	precisions []lazy[gmm.Precision]
}

// lazy is a value that is made when it is first needed.
type lazy[T any] struct {
	once  sync.Once
	value *T
}

func (l *lazy[T]) get(build func() *T) *T {
	l.once.Do(func() { l.value = build() })
	return l.value
}

// mostOpen is the share of a patch that may be missing for a precision matrix to be the shorter way.
const mostOpen = 0.55

type splitWorker struct {
	*gmm.Splitter
	filler               *gmm.Filler
	fills                bool // whether the filler is prepared for the patch, and not the Splitter
	scratch              gmm.Scratch
	y, variances, shares []float32
	pairs                gmm.PairSplitter
	draws                []gmm.Draw
	rows                 kernel.Mat // the patches of a group
	terms                []gmm.Term
	last                 []gmm.Term // what the Splitter is prepared for, if that was a complete patch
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
			Splitter: gmm.NewSplitter(e.dim()), filler: gmm.NewFiller(e.dim()), y: make([]float32, e.dim()), variances: make([]float32, e.dim()),
			terms: make([]gmm.Term, len(e.Parts)), shares: make([]float32, len(e.Parts)*e.dim()),
		})
	}
	if len(e.Parts) == 1 && !e.Parts[0].Varies && t.shade == freeShade && t.gains[0] > 0 {
		s.precisions = make([]lazy[gmm.Precision], len(t.blocks[0]))
	}
	return s
}

// The units of parallel work, in patches: of those that are split by themselves, and at most of a pair's group.
const splitChunk, groupChunk = 32, 192

// sweep estimates the patches at the spots, under the blocks that a picker picks.
func (s *split) sweep(ctx context.Context, spots iter.Seq[spot], picker *picker) error {
	return s.Engine.sweep(ctx, spots, s.axes, func(strip *strip) error {
		labels, err := picker.pick(ctx, strip.spots)
		if err != nil {
			return err
		}
		return s.estimate(ctx, strip, labels)
	})
}

// estimate splits the patches of a strip, given the block of each part for each.
func (s *split) estimate(ctx context.Context, strip *strip, labels [][]int32) error {
	// Patches with the same blocks go together: they share the cache, and often a factor.
	order, groups := make([]int, len(labels)), make([]int, len(labels))
	for i := range order {
		order[i], groups[i] = i, s.group(strip.spots[i], labels[i])
	}
	slices.SortFunc(order, func(a, b int) int {
		if groups[a] != groups[b] {
			return groups[a] - groups[b]
		}
		return cmp.Or(slices.Compare(labels[a], labels[b]), a-b)
	})
	var runs [][]int
	for len(order) > 0 {
		n, most := 1, groupChunk
		if groups[order[0]] < 0 {
			most = splitChunk
		}
		for n < min(most, len(order)) && groups[order[n]] == groups[order[0]] {
			n++
		}
		runs, order = append(runs, order[:n]), order[n:]
	}
	return parallel.For(ctx, s.Threads, len(runs), func(worker, run int) {
		if groups[runs[run][0]] >= 0 {
			s.splitGroup(s.workers[worker], strip, labels, runs[run])
			return
		}
		for _, i := range runs[run] {
			s.splitPatch(s.workers[worker], strip, labels[i], i)
		}
	})
}

// splitPatch splits patch i of a strip by itself.
func (s *split) splitPatch(w *splitWorker, strip *strip, labels []int32, i int) {
	at := strip.spots[i]
	strip.weights[i] = s.observe(w, at, labels)
	for n, axis := range s.axes {
		if n > 0 {
			at.on(axis).read(w.y, w.variances, at.at, s.Side, s.terms.guide)
		}
		layers := s.layersOf(strip, i, n)
		s.takeOff(w.y, layers)
		shade := w.split(w.shares)
		if s.onTop {
			kernel.Axpy(layers[:len(w.shares)], 1, w.shares)
		} else {
			copy(layers, w.shares)
		}
		s.store(layers, shade)
	}
}

// layersOf returns the room for the layers of patch i on axis number n.
func (s *split) layersOf(strip *strip, i, n int) []float32 {
	return kernel.View(strip.values.Row(i), len(s.axes), s.layerCount()*s.dim()).Row(n)
}

// takeOff subtracts from a patch the parts' estimates so far, if there are any.
func (s *split) takeOff(y, layers []float32) {
	for k := 0; s.onTop && k < len(s.Parts); k++ {
		kernel.Axpy(y, -1, layers[k*len(y):][:len(y)])
	}
}

// observe reads a patch into w.y and readies w to split it under the given
// blocks. It returns the weight that the patch deserves in the average.
func (s *split) observe(w *splitWorker, at spot, labels []int32) float32 {
	c, sum, missing := at.on(s.axes[0]), s.terms.sum(w.terms, at, labels), at.Holes.Within(at.at, s.Side)
	if missing == 0 {
		c.y.Read(w.y, at.at, s.Side)
	} else if c.read(w.y, w.variances, at.at, s.Side, s.terms.guide) {
		sum.Variances = w.variances
	}
	seen := s.dim()
	switch w.fills = s.precisions != nil && float32(missing) <= mostOpen*float32(s.dim()); {
	case w.fills:
		p := s.precisions[labels[0]].get(func() *gmm.Precision { return gmm.NewPrecision(sum.Terms[0], sum.Noise, &w.scratch) })
		seen = w.filler.Prepare(p, w.y, sum.Variances)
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
