package dictlearn

import (
	"context"
	"math"

	"chilasso/internal/gauss"
	"chilasso/internal/kernel"
	"chilasso/internal/learned"
)

const (
	// mostBlocks is the number of blocks for 12x12 patches. More separate
	// better, ever less so, and each takes 11 kB in a model and 83 kB in use.
	mostBlocks = 200
	// varianceFloor is added to every pixel of every block, in units of the
	// source's variance. It allows for rounding and keeps float32 factors sound.
	varianceFloor = 1e-4
)

// fitBlocks fits as many Gaussian blocks as the samples support.
func fitBlocks(ctx context.Context, samples kernel.Mat, traits learned.Traits, s Settings) (*gauss.Mixture, error) {
	larger := max(1, float64(samples.Cols)/(DefaultPatch*DefaultPatch))
	fit := gauss.FitSettings{
		Blocks: int(max(1, min(mostBlocks/(larger*larger), math.Sqrt(float64(samples.Rows))*.5))),
		Rank:   24, Rounds: 6, Prior: 15, Floor: varianceFloor, Seed: s.Seed, Threads: s.Threads,
	}
	switch {
	case traits.Generic:
		fit.Rank, fit.Rounds = 48, 15
	case traits.Aligned:
		fit.Prior, fit.Floor = 50, 1e-2
	}
	return gauss.Fit(ctx, samples, fit)
}
