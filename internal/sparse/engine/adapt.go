package engine

import (
	"context"

	"chilasso/internal/sys/kernel"
)

const (
	// adaptStride is the distance between the patches that the blocks may learn from, in twelfths of a side.
	adaptStride = 3
	// adaptMargin is how far around the holes they learn, in patch sides.
	adaptMargin = 2
	// adaptPrior is the weight, in patches, of a block as it was learned. Less
	// follows the image's own patterns better, and the errors in its layer too.
	adaptPrior = 30
)

// adapt moves the blocks of the host towards the patches of its present
// layer. A texture's blocks gain next to nothing from that, and are left alone.
func (e *Engine) adapt(ctx context.Context, errorShare float32) error {
	spots := e.soundSpots()
	if len(spots) == 0 {
		return nil
	}
	k, picker, samples := e.recipe.Host, e.newPicker(errorShare), kernel.NewMat(len(spots), e.dim())
	picker.readLayer(samples, k, spots)
	p := e.Parts[k]
	adapted, err := p.original.Adapted(ctx, picker.classifiers[k], samples, adaptPrior, e.Threads)
	if err != nil {
		return err
	}
	p.mixture, p.outline, p.heads = adapted, adapted.Outline(e.Threads), nil
	return nil
}

// soundSpots samples the patches that do not lack many more pixels than most:
// the others would teach the blocks little but their own guesses.
func (e *Engine) soundSpots() []spot {
	margin := 0
	if len(e.Parts) == 1 { // its layer is known away from the holes too
		margin = adaptMargin * e.Side
	}
	all := e.spotsAround(e.Pixels(adaptStride), 0, margin)
	var missing, n int
	for at := range all {
		missing, n = missing+at.Holes.Within(at.at, e.Side), n+1
	}
	most := 4*missing/(3*max(n, 1)) + e.dim()/8
	spots, _ := e.sample(filtered(all, func(at spot) bool { return at.Holes.Within(at.at, e.Side) <= most }), e.schedule.adaptPatches)
	return spots
}
