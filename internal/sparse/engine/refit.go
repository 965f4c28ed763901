package engine

import (
	"context"

	"chilasso/internal/plane"
	"chilasso/patches"
)

// refit improves the layers pass by pass. For each patch it picks each part's
// most likely Gaussian block from the present layers, and takes the conditional
// mean of the parts given the image's known pixels.
func (e *Engine) refit(ctx context.Context, passes []pass, wanted func(spot) bool) error {
	var old [][]patches.Plane
	for turn, p := range passes {
		e.Meter.Step(1 / (float64(len(passes)-turn) + 0.1))
		picker, err := e.prepare(ctx, p)
		if err != nil {
			return err
		}
		// The sweep overwrites the layers while the picker still needs them.
		old = e.copyLayers(old)
		picker.layers = func(f *Frame) []patches.Plane { return old[f.Index] }
		terms := e.lumaTerms()
		terms.pair = e.pair()
		err = e.newSplit(terms, luma).sweep(ctx, filtered(e.spots(e.Pixels(p.stride), turn+1), wanted), picker)
		if err != nil {
			return err
		}
		for i, f := range e.Frames {
			for k, layer := range f.layers {
				blend(layer.Pix, old[i][k].Pix, p.keep)
			}
		}
		e.bound()
	}
	return nil
}

func everywhere(spot) bool { return true }

// prepare brings blocks and strengths up to date as far as a pass asks, and returns its picker.
func (e *Engine) prepare(ctx context.Context, p pass) (*picker, error) {
	if p.adapt {
		if err := e.adapt(ctx, p.errorShare); err != nil {
			return nil, err
		}
	}
	picker := e.newPicker(p.errorShare)
	if p.gauge {
		return picker, e.gauge(ctx, picker)
	}
	return picker, nil
}

// copyLayers copies the layers of each frame into storage, which may be nil.
func (e *Engine) copyLayers(storage [][]patches.Plane) [][]patches.Plane {
	if storage == nil {
		storage = make([][]patches.Plane, len(e.Frames))
	}
	for i, f := range e.Frames {
		for k, layer := range f.layers {
			if k == len(storage[i]) {
				storage[i] = append(storage[i], plane.Clone(layer))
			} else {
				copy(storage[i][k].Pix, layer.Pix)
			}
		}
	}
	return storage
}

func blend(dst, old []float32, keep float32) {
	if keep > 0 {
		for i, v := range old {
			dst[i] += keep * (v - dst[i])
		}
	}
}
