package separate

import (
	"context"

	"chilasso/internal/kernel"
)

// adapt moves the blocks of each part towards the patches of its present layer.
func (j *job) adapt(ctx context.Context, picker *picker) error {
	spots, _ := j.sample(j.spots(j.pixels(2), 0), 30000)
	samples := kernel.NewMat(len(spots), j.dim())
	for k, p := range j.parts {
		prior := float32(100)
		if p.Generic {
			prior = 100
		}
		if prior == 0 {
			continue
		}
		j.readLayer(samples, k, spots)
		adapted, err := p.original.Adapted(ctx, picker.classifiers[k], samples, prior, j.Threads)
		if err != nil {
			return err
		}
		p.setMixture(adapted)
	}
	return nil
}
