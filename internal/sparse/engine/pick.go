package engine

import (
	"context"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

const (
	// pickChunk is the unit of parallel work, in patches.
	pickChunk = 96
	// errorMasks is the number of patches over whose masks the error of a linear filter is averaged.
	errorMasks = 8
	// faintest is the strength below which a layer is not amplified any further for picking.
	faintest = 0.2
)

// picker picks each part's block for a patch from the present layers.
type picker struct {
	*Engine
	classifiers []*gmm.Classifier
	workers     []pickWorker
	layers      func(*Frame) []patches.Plane // where it finds the present layers
}

type pickWorker struct {
	gmm.Scratch
	patches kernel.Mat
	labels  []int32
}

// loadBlocks unpacks the Gaussian blocks of the parts.
func (e *Engine) loadBlocks(ctx context.Context) error {
	for _, p := range e.Parts {
		u, err := p.Unpack(ctx, e.Threads)
		if err != nil {
			return err
		}
		p.original, p.mixture, p.outline, p.pooled = u.Mixture, u.Mixture, u.Outline, u.Pooled
		p.axes, p.heads, p.turned = u.Axes, nil, nil
	}
	return nil
}

// newPicker returns a picker that allows for an error in the layers of errorShare
// times that of a linear filter.
func (e *Engine) newPicker(errorShare float32) *picker {
	p := &picker{Engine: e, workers: make([]pickWorker, parallel.Workers(e.Threads)), layers: func(f *Frame) []patches.Plane { return f.layers }}
	for _, part := range e.Parts {
		p.classifiers = append(p.classifiers, part.outline.Classifier(part.linearError, errorShare, e.schedule.approximate, e.Threads))
	}
	for i := range p.workers {
		p.workers[i] = pickWorker{patches: kernel.NewMat(pickChunk, e.dim()), labels: make([]int32, pickChunk)}
	}
	return p
}

// measureLinearError sets for each part the covariance of the error that the
// best linear filter makes on its patches, in the part's own units.
func (e *Engine) measureLinearError() {
	dim := e.dim()
	total, own := kernel.NewMat(dim, dim), kernel.NewMat(dim, dim)
	spots, _ := e.sample(e.spots(e.Side, 0), errorMasks)
	for _, p := range e.Parts {
		p.linearError = kernel.NewMat(dim, dim)
	}
	y := make([]float32, dim)
	for _, at := range spots {
		at.y.Read(y, at.at, e.Side)
		total.Clear()
		for _, p := range e.Parts {
			kernel.Axpy(total.Data, p.Gain*p.Gain, p.pooled.Cov.Data)
		}
		const unknown = 1e3 // a variance that drowns any pixel's
		for i, v := range y {
			if total.Row(i)[i] += e.NoiseVariance; plane.Missing(v) {
				total.Row(i)[i] += unknown
			}
		}
		for _, p := range e.Parts {
			if square := p.Gain * p.Gain; square > 0 {
				own.Clear()
				kernel.Axpy(own.Data, square, p.pooled.Cov.Data)
				kernel.Axpy(p.linearError.Data, 1/(square*float32(len(spots))), gmm.Unexplained(own, total).Data)
			}
		}
	}
}

// readLayer sets the rows of dst to part k's present layer at the spots, in the part's own units.
func (p *picker) readLayer(dst kernel.Mat, k int, spots []spot) {
	part := p.Parts[k]
	for i, at := range spots {
		row := dst.Row(i)
		p.layers(at.Frame)[k].Read(row, at.at, p.Side)
		var mean float32
		if part.Generic {
			mean = kernel.Dot(row, p.flat)
		}
		factor := 1 / max(part.Gain*max(at.strengthOf(k), faintest), 1e-6)
		if mean != 0 || factor != 1 {
			for x, v := range row {
				row[x] = (v - mean) * factor
			}
		}
	}
}

// pick returns for each spot the block of each part.
func (p *picker) pick(ctx context.Context, spots []spot) ([][]int32, error) {
	n := len(p.Parts)
	labels, all := make([][]int32, len(spots)), make([]int32, len(spots)*n)
	for i := range labels {
		labels[i] = all[i*n : (i+1)*n]
	}
	return labels, parallel.Chunks(ctx, p.Threads, len(spots), pickChunk, func(worker, lo, hi int) {
		w := &p.workers[worker]
		for k, classifier := range p.classifiers {
			p.readLayer(w.patches, k, spots[lo:hi])
			classifier.Classify(w.labels, w.patches.Slice(0, hi-lo), &w.Scratch)
			for i, label := range w.labels[:hi-lo] {
				labels[lo+i][k] = label
			}
		}
	})
}
