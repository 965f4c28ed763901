package separate

import (
	"context"

	"chilasso/internal/kernel"
)

// adapt moves the blocks of each part towards the patches of its present layer.
func (j *job) adapt(ctx context.Context, doubt float32) error {
	margin := 0
	if len(j.parts) == 1 { // its layer is known away from the holes too
		margin = j.side * 2
	}
	all := j.spotsAround(j.pixels(3), 0, margin)
	var missing, n float64
	for at := range all {
		missing, n = missing+float64(at.holes.Within(at.at, j.side)), n+1
	}
	most := int(1.3*missing/n) + j.dim()/8
	spots, _ := j.sample(filtered(all, func(at spot) bool { return at.holes.Within(at.at, j.side) <= most }), 30000)
	if len(spots) == 0 {
		return nil
	}
	picker := j.newPicker(doubt)
	samples := kernel.NewMat(len(spots), j.dim())
	for k, p := range j.parts {
		prior := float32(0)
		if p.Generic {
			prior = 40
		}
		if prior == 0 {
			continue
		}
		picker.readLayer(samples, k, spots)
		adapted, err := p.original.Adapted(ctx, picker.classifiers[k], samples, prior, j.Threads)
		if err != nil {
			return err
		}
		p.mixture, p.outline = adapted, adapted.Outline(j.Threads)
	}
	return nil
}
