package dictlearn

import (
	"context"
	"errors"
	"image"
	"math/rand/v2"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

const (
	// sampleValues bounds the training patches, and so memory and time: 160,000 of 12x12.
	sampleValues = 160_000 * 144
	// genericFactor is how many more a generic source gets, being so varied.
	genericFactor = 6
	// leastKnown is the share of a patch that must be known for it to be used.
	leastKnown = 0.1
	// completeShare of the patches, if complete, is enough to do without the others.
	completeShare = 0.25
	// imputeSamples and imputeRounds trade time against how well missing pixels are made up.
	imputeSamples, imputeRounds = 20_000, 8
)

// A place is the top left corner of a patch in one of the planes.
type place struct{ plane, x, y int32 }

// drawPatches returns complete patches from all over the planes, in random order.
func drawPatches(ctx context.Context, lumas []patches.Plane, random *rand.Rand, s Settings) (gmm.Samples, error) {
	usable, whole := drawPlaces(lumas, random, s)
	switch {
	case len(usable) == 0:
		return gmm.Samples{}, errors.New("too many pixels are missing to learn from: no patch has a tenth of its pixels; check the mask")
	case float64(len(whole)) >= completeShare*float64(len(usable)):
		return patchesAt(lumas, whole, s), nil
	}
	filled, err := impute(ctx, patchesAt(lumas, usable, s), s)
	return gmm.RowsOf(filled), err
}

// drawPlaces returns places whose patches have enough known pixels, and those among them that have all.
func drawPlaces(lumas []patches.Plane, random *rand.Rand, s Settings) (usable, whole []place) {
	side, dim := s.Patch, s.Patch*s.Patch
	ends, holes := make([]int, len(lumas)), make([]*plane.Holes, len(lumas)) // positions are numbered through all planes
	total := 0
	for i, p := range lumas {
		total += (p.Width - side + 1) * (p.Height - side + 1)
		ends[i], holes[i] = total, plane.FindHoles(p)
	}
	most := sampleValues / dim
	if s.Generic {
		most *= genericFactor
	}
	position := func(int) int { return random.IntN(total) }
	if total < 4*most { // few enough to draw without repeats
		order := random.Perm(total)
		position = func(try int) int { return order[try] }
	}

	usable, whole = make([]place, 0, min(total, most)), make([]place, 0, min(total, most))
	for try := 0; try < min(total, 20*most) && len(usable) < most; try++ {
		at := position(try)
		i, _ := slices.BinarySearch(ends, at+1)
		at, across := ends[i]-1-at, lumas[i].Width-side+1
		here, missing := place{int32(i), int32(at % across), int32(at / across)}, holes[i].Within(image.Pt(at%across, at/across), side)
		if float64(dim-missing) >= leastKnown*float64(dim) {
			usable = append(usable, here)
		}
		if missing == 0 {
			whole = append(whole, here)
		}
	}
	return usable, whole
}

func patchesAt(lumas []patches.Plane, places []place, s Settings) gmm.Samples {
	return gmm.Samples{Count: len(places), Dim: s.Patch * s.Patch, Read: func(dst []float32, i int) {
		at := places[i]
		if lumas[at.plane].Read(dst, image.Pt(int(at.x), int(at.y)), s.Patch); s.Generic {
			plane.Centre(dst)
		}
	}}
}

// impute fills holes by stochastic expectation-maximisation under one Gaussian.
// It draws each fill from its conditional distribution: the conditional mean
// would be too smooth, and the blocks would learn that.
func impute(ctx context.Context, holed gmm.Samples, s Settings) (kernel.Mat, error) {
	dim := holed.Dim
	filled := kernel.NewMat(holed.Count, dim)
	for i := range filled.Rows {
		holed.Read(filled.Row(i), i)
	}
	plane.ZeroHoles(filled.Data)
	const chunk = 256
	for round := range imputeRounds {
		rows := min(holed.Count, imputeSamples)
		block := gmm.Moments(filled.Slice(0, rows))
		root, sum := gmm.Root(block.Cov), gmm.Sum{Terms: []gmm.Term{{Block: &block, Gain: 1}}, Noise: varianceFloor}
		if round == imputeRounds-1 {
			rows = holed.Count
		}
		err := parallel.Chunks(ctx, s.Threads, rows, chunk, func(_, lo, hi int) {
			random := rand.New(rand.NewPCG(s.Seed, uint64(2+round*holed.Count+lo)))
			white, splitter, rest := kernel.NewMat(hi-lo, dim), gmm.NewSplitter(dim), kernel.NewMat(2, dim)
			for i := range white.Data {
				white.Data[i] = float32(random.NormFloat64())
			}
			kernel.Mul(filled.Slice(lo, hi), white, root)
			for i := lo; i < hi; i++ { // a free draw, plus the conditional mean of what it leaves
				holed.Read(rest.Row(0), i)
				kernel.Axpy(rest.Row(0), -1, filled.Row(i))
				splitter.Prepare(sum, rest.Row(0))
				splitter.Split(rest.Row(1), rest.Row(0))
				kernel.Axpy(filled.Row(i), 1, rest.Row(1))
			}
		})
		if err != nil {
			return filled, err
		}
	}
	return filled, nil
}
