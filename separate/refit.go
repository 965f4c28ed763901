package separate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"chilasso/internal/gauss"
	"chilasso/internal/kernel"
	"chilasso/internal/parallel"
	"chilasso/patches"
)

// refit improves the layers pass by pass. For each patch it picks each part's
// most likely Gaussian block from the present layers, and takes the conditional
// mean of the parts given the image's known pixels.
func (j *job) refit(ctx context.Context, passes []pass) error {
	spare := make(map[*frame][]patches.Plane)
	for _, f := range j.frames {
		spare[f] = f.newPlanes(j.layerCount())
	}
	for turn, p := range passes {
		j.meter.step(1 / (float64(len(passes)-turn) + 0.1))
		picker := j.newPicker(p.doubt)
		if p.adapt {
			if err := j.adapt(ctx, picker); err != nil {
				return err
			}
			picker = j.newPicker(p.doubt)
		}
		if p.gauge {
			if err := j.gauge(ctx, picker); err != nil {
				return err
			}
		}
		split := j.newSplit(picker, j.lumaTerms(), func(f *frame) patches.Plane { return f.y })
		err := j.sweep(ctx, j.spots(j.pixels(p.stride), turn+1), func(f *frame) []patches.Plane { return spare[f] },
			func(s *strip) error { return split.estimate(ctx, s) })
		if err != nil {
			return err
		}
		for _, f := range j.frames {
			f.layers, spare[f] = spare[f], f.layers
			for k, old := range spare[f] {
				blend(f.layers[k].Pix, old.Pix, p.keep)
			}
		}
	}
	return nil
}

func blend(dst, old []float32, keep float32) {
	if keep > 0 {
		for i, v := range old {
			dst[i] += keep * (v - dst[i])
		}
	}
}

// terms is what one component of the images, luma or chroma, is a sum of.
type terms struct {
	blocks       [][]gauss.Block // of each part
	gains        []float32
	shade, noise float32 // variances
}

// freeShade lets each patch have any brightness.
var freeShade = float32(math.Inf(1))

func (j *job) lumaTerms() terms {
	t := terms{shade: 0.003, noise: j.noise + 0}
	for _, p := range j.parts {
		t.blocks, t.gains = append(t.blocks, p.mixture.Blocks), append(t.gains, p.gain)
		if p.Generic || p.Aligned || p.varies {
			t.shade = freeShade
		}
	}
	return t
}

// sum describes the patch at a spot, given the block of each part. It reuses the storage of into.
func (t terms) sum(into []gauss.Term, at spot, labels []int32) gauss.Sum {
	into = into[:0]
	for k, label := range labels {
		into = append(into, gauss.Term{Block: &t.blocks[k][label], Gain: t.gains[k] * at.strengthOf(k)})
	}
	return gauss.Sum{Terms: into, Shade: t.shade, Noise: t.noise}
}

// split estimates strips by conditional means.
type split struct {
	*job
	terms    terms
	picker   *picker
	observed func(*frame) patches.Plane
	workers  []*splitWorker
}

type splitWorker struct {
	*gauss.Splitter
	y     []float32
	terms []gauss.Term
	last  []gauss.Term // what the Splitter is prepared for, if that was a complete patch
}

func (j *job) newSplit(picker *picker, t terms, observed func(*frame) patches.Plane) *split {
	s := &split{job: j, terms: t, picker: picker, observed: observed}
	for range parallel.Workers(j.Threads) {
		s.workers = append(s.workers, &splitWorker{
			Splitter: gauss.NewSplitter(j.dim()), y: make([]float32, j.dim()), terms: make([]gauss.Term, len(j.parts)),
		})
	}
	return s
}

// splitChunk is the unit of parallel work, in patches.
const splitChunk = 32

func (s *split) estimate(ctx context.Context, strip *strip) error {
	labels, err := s.picker.pick(ctx, strip.spots)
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
			at := strip.spots[i]
			s.observed(at.frame).Read(w.y, at.at, s.side)
			known := s.dim() - at.holes.Within(at.at, s.side)
			w.prepare(s.terms.sum(w.terms, at, labels[i]), known == s.dim())
			s.store(strip.values.Row(i), w.Split(strip.values.Row(i), w.y))
			strip.weights[i] = s.trust(known)
		}
	})
}

// prepare factors sum for w.y, unless the last factor serves.
func (w *splitWorker) prepare(sum gauss.Sum, complete bool) {
	if complete && slices.Equal(w.last, sum.Terms) {
		return
	}
	w.Prepare(sum, w.y)
	if w.last = w.last[:0]; complete {
		w.last = append(w.last, sum.Terms...)
	}
}

// store completes the layers of a patch, whose parts are in row, with its shade.
func (j *job) store(row []float32, shade float32) {
	k := j.generic()
	if k < 0 {
		k = len(j.parts)
		clear(row[k*j.dim():])
	}
	layer := kernel.View(row, k+1, j.dim()).Row(k)
	for i := range layer {
		layer[i] += shade
	}
}

// trust is the weight in the average of a patch with so many known pixels.
func (j *job) trust(known int) float32 {
	share := (float32(known) + 1) / float32(j.dim()+1)
	return share * share
}
