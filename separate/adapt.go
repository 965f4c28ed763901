package separate

import (
	"context"

	"chilasso/internal/kernel"
)

const (
	// adaptPatches and adaptStride, in twelfths of a side, trade time against
	// how much of the image the blocks learn from.
	adaptPatches, adaptStride = 30_000, 3
	// adaptMargin is how far around the holes they learn, in patch sides.
	adaptMargin = 2
	// adaptPrior is the weight, in patches, of a block as it was learned. Less
	// follows the image's own patterns better, and the errors in its layer too.
	adaptPrior = 30
)

// adapt moves the blocks of the generic part towards the patches of its present
// layer. A texture's blocks gain next to nothing from that, and are left alone.
func (j *job) adapt(ctx context.Context, doubt float32) error {
	spots := j.soundSpots()
	if len(spots) == 0 {
		return nil
	}
	k, picker, samples := j.generic(), j.newPicker(doubt), kernel.NewMat(len(spots), j.dim())
	picker.readLayer(samples, k, spots)
	p := j.parts[k]
	adapted, err := p.original.Adapted(ctx, picker.classifiers[k], samples, adaptPrior, j.Threads)
	if err != nil {
		return err
	}
	p.mixture, p.outline = adapted, adapted.Outline(j.Threads)
	return nil
}

// soundSpots samples the patches that do not lack many more pixels than most:
// the others would teach the blocks little but their own guesses.
func (j *job) soundSpots() []spot {
	margin := 0
	if len(j.parts) == 1 { // its layer is known away from the holes too
		margin = adaptMargin * j.side
	}
	all := j.spotsAround(j.pixels(adaptStride), 0, margin)
	var missing, n int
	for at := range all {
		missing, n = missing+at.holes.Within(at.at, j.side), n+1
	}
	most := 4*missing/(3*max(n, 1)) + j.dim()/8
	spots, _ := j.sample(filtered(all, func(at spot) bool { return at.holes.Within(at.at, j.side) <= most }), adaptPatches)
	return spots
}
