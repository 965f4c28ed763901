package dictlearn

import (
	"context"
	"math"

	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sparse/learned"
)

const (
	// mostBlocks is the number of blocks for 12x12 patches. More separate
	// better, ever less so, and each takes 11 kB in a model and 83 kB in use.
	mostBlocks = 200
	// varianceFloor is added to every pixel of every block, in units of the
	// source's variance. It allows for rounding and keeps float32 factors sound.
	varianceFloor = 1e-4
)

// Textures are told apart by a few strong directions; more only fit the training part.
var textureFit = gmm.FitSettings{Rank: 24, Rounds: 6, Prior: 15, Floor: varianceFloor}

// Photographs differ in finer detail, and their clusters take longer to settle.
var genericFit = gmm.FitSettings{Rank: 48, Rounds: 15, Prior: 15, Floor: varianceFloor}

// Aligned samples are few, and an unseen one strays far from them.
var alignedFit = gmm.FitSettings{Rank: 24, Rounds: 6, Prior: 50, Floor: 0.04}

// fitBlocks fits as many Gaussian blocks as the samples support.
func fitBlocks(ctx context.Context, samples gmm.Samples, traits learned.Traits, s Settings) (*gmm.Mixture, error) {
	fit := textureFit
	switch {
	case traits.Generic:
		fit = genericFit
	case traits.Aligned:
		fit = alignedFit
	}
	larger := max(1, float64(samples.Dim)/(DefaultPatch*DefaultPatch))
	fit.Blocks = int(max(1, min(mostBlocks/(larger*larger), math.Sqrt(float64(samples.Count))/2)))
	fit.Seed, fit.Threads = s.Seed, s.Threads
	return gmm.FitSamples(ctx, samples, fit)
}
