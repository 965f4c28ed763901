package dictlearn

import (
	"context"
	"errors"
	"image"
	"math/rand/v2"
	"slices"

	"chilasso/internal/gauss"
	"chilasso/internal/kernel"
	"chilasso/internal/parallel"
	"chilasso/internal/planes"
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

// drawPatches returns complete patches from all over the planes, in random order.
func drawPatches(ctx context.Context, lumas []patches.Plane, random *rand.Rand, s Settings) (kernel.Mat, error) {
	side, dim := s.Patch, s.Patch*s.Patch
	ends := make([]int, len(lumas)) // positions are numbered through all planes
	total := 0
	for i, p := range lumas {
		total += (p.Width - side + 1) * (p.Height - side + 1)
		ends[i] = total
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

	samples, n := kernel.NewMat(min(total, most), dim), 0
	for try := 0; try < min(total, 20*most) && n < samples.Rows; try++ {
		at := position(try)
		i, _ := slices.BinarySearch(ends, at+1)
		at, across := ends[i]-1-at, lumas[i].Width-side+1
		row := samples.Row(n)
		lumas[i].Read(row, image.Pt(at%across, at/across), side)
		if float64(knownCount(row)) >= leastKnown*float64(dim) {
			if n++; s.Generic {
				planes.Centre(row)
			}
		}
	}
	if n == 0 {
		return samples, errors.New("too many pixels are missing to learn from: no patch has a tenth of its pixels; check the mask")
	}
	return completed(ctx, samples.Slice(0, n), s)
}

func knownCount(row []float32) (n int) {
	for _, v := range row {
		if !planes.Missing(v) {
			n++
		}
	}
	return n
}

// completed drops the patches that have holes if it can spare them, and otherwise fills them in.
func completed(ctx context.Context, samples kernel.Mat, s Settings) (kernel.Mat, error) {
	var whole []int
	for i := range samples.Rows {
		if !planes.HasHoles(samples.Row(i)) {
			whole = append(whole, i)
		}
	}
	if float64(len(whole)) < completeShare*float64(samples.Rows) {
		return impute(ctx, samples, s)
	}
	for to, from := range whole {
		copy(samples.Row(to), samples.Row(from))
	}
	return samples.Slice(0, len(whole)), nil
}

// impute fills holes by stochastic expectation-maximisation under one Gaussian.
// It draws each fill from its conditional distribution: the conditional mean
// would be too smooth, and the blocks would learn that.
func impute(ctx context.Context, holed kernel.Mat, s Settings) (kernel.Mat, error) {
	dim := holed.Cols
	filled := kernel.NewMat(holed.Rows, dim)
	for i, v := range holed.Data[:len(filled.Data)] {
		if !planes.Missing(v) {
			filled.Data[i] = v
		}
	}
	const chunk = 256
	for round := range imputeRounds {
		rows := min(holed.Rows, imputeSamples)
		block := gauss.Moments(filled.Slice(0, rows))
		root, sum := gauss.Root(block.Cov), gauss.Sum{Terms: []gauss.Term{{Block: &block, Gain: 1}}, Noise: varianceFloor}
		if round == imputeRounds-1 {
			rows = holed.Rows
		}
		err := parallel.Chunks(ctx, s.Threads, rows, chunk, func(_, lo, hi int) {
			random := rand.New(rand.NewPCG(s.Seed, uint64(2+round*holed.Rows+lo)))
			white, splitter, rest := kernel.NewMat(hi-lo, dim), gauss.NewSplitter(dim), kernel.NewMat(2, dim)
			for i := range white.Data {
				white.Data[i] = float32(random.NormFloat64())
			}
			kernel.Mul(filled.Slice(lo, hi), white, root)
			for i := lo; i < hi; i++ { // a free draw, plus the conditional mean of what it leaves
				copy(rest.Row(0), holed.Row(i))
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
