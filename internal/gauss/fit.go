package gauss

import (
	"context"
	"math/rand/v2"

	"chilasso/internal/kernel"
	"chilasso/internal/parallel"
)

const (
	// roundSamples is how many samples a block gets while the clusters still
	// move. More is slower and, past this, no better; all serve in the end.
	roundSamples = 250
	// distanceRounds of clustering by distance alone start the rounds by likelihood.
	distanceRounds = 3
	// outlinePrior is the weight, in samples, that keeps a small cluster from collapsing.
	outlinePrior = 3
	// rowChunk is the unit of parallel work, in samples.
	rowChunk = 10 * classifyBatch
)

// FitSettings says what mixture to fit.
type FitSettings struct {
	Blocks int // at most this many; clusters that run empty are dropped
	Rank   int // the number of directions in the basis
	Rounds int // of reassigning the samples by likelihood
	// Prior is the weight, in samples, of the typical covariance in each
	// block's own. More generalises better from few samples but blurs the blocks.
	Prior   float32
	Floor   float32 // variance added to every entry
	Seed    uint64
	Threads int
}

// Fit clusters the samples, which must be complete, in random order and at
// least one, and returns one block a cluster.
func Fit(ctx context.Context, samples kernel.Mat, s FitSettings) (*Mixture, error) {
	subset := min(samples.Rows, s.Blocks*roundSamples)
	basis := Principal(Moments(samples.Slice(0, subset)).Cov, s.Rank)
	coordinates := kernel.NewMat(samples.Rows, basis.Cols)
	kernel.MulPacked(coordinates, samples, kernel.Pack(basis))

	classifier, err := cluster(ctx, coordinates.Slice(0, subset), s)
	if err != nil {
		return nil, err
	}
	blocks, err := regroup(ctx, classifier, coordinates, samples, s.Threads)
	if err != nil {
		return nil, err
	}
	blocks = occupied(blocks)
	shrink(blocks, s.Prior/float32(samples.Rows), s.Floor)
	return &Mixture{Blocks: blocks, Basis: basis}, nil
}

// cluster runs hard expectation-maximisation on coordinates.
func cluster(ctx context.Context, x kernel.Mat, s FitSettings) (*Classifier, error) {
	blocks := make([]Block, min(s.Blocks, x.Rows))
	for k, i := range rand.New(rand.NewPCG(s.Seed, 0)).Perm(x.Rows)[:len(blocks)] {
		blocks[k] = Block{Mean: x.Row(i)}
	}
	nothing, ball := kernel.NewMat(x.Cols, x.Cols), kernel.NewMat(x.Cols, x.Cols)
	addDiagonal(ball, 1)
	for round := 0; ; round++ {
		if round < distanceRounds {
			for k := range blocks {
				blocks[k].Weight, blocks[k].Cov = 1, ball
			}
		} else {
			shrink(blocks, outlinePrior/float32(x.Rows), s.Floor)
		}
		classifier := newClassifier(blocks, nothing, s.Threads)
		if round == distanceRounds+s.Rounds {
			return classifier, nil
		}
		all, err := regroup(ctx, classifier, x, x, s.Threads)
		if err != nil {
			return nil, err
		}
		blocks = occupied(all)
	}
}

// regroup classifies the rows of seen, and returns for each label the moments
// of the matching rows of samples. A label that no row got has weight zero.
func regroup(ctx context.Context, c *Classifier, seen, samples kernel.Mat, threads int) ([]Block, error) {
	labels, scratch := make([]int32, seen.Rows), make([]Scratch, parallel.Workers(threads))
	err := parallel.Chunks(ctx, threads, seen.Rows, rowChunk, func(worker, lo, hi int) {
		c.Classify(labels[lo:hi], seen.Slice(lo, hi), &scratch[worker])
	})
	if err != nil {
		return nil, err
	}
	members := make([][]int, c.blocks)
	for i, k := range labels {
		members[k] = append(members[k], i)
	}
	blocks := make([]Block, c.blocks)
	err = parallel.For(ctx, threads, c.blocks, func(worker, k int) {
		if n := len(members[k]); n > 0 {
			blocks[k] = moments(n, func(i int) []float32 { return samples.Row(members[k][i]) }, &scratch[worker])
			blocks[k].Weight = float32(n) / float32(seen.Rows)
		}
	})
	return blocks, err
}

func occupied(blocks []Block) []Block {
	kept := blocks[:0]
	for _, b := range blocks {
		if b.Weight > 0 {
			kept = append(kept, b)
		}
	}
	return kept
}

// Moments returns the mean and covariance of the rows of samples.
func Moments(samples kernel.Mat) Block {
	return moments(samples.Rows, samples.Row, new(Scratch))
}

func moments(n int, row func(int) []float32, s *Scratch) Block {
	const batch = 128
	dim := len(row(0))
	b := Block{Weight: 1, Mean: make([]float32, dim), Cov: kernel.NewMat(dim, dim)}
	for i := range n {
		kernel.Axpy(b.Mean, 1/float32(n), row(i))
	}
	for lo := 0; lo < n; lo += batch {
		centred := grown(&s.products, min(batch, n-lo), dim)
		for i := range centred.Rows {
			difference(centred.Row(i), row(lo+i), b.Mean)
		}
		kernel.MulTAdd(b.Cov, centred, centred)
	}
	scale(b.Cov.Data, 1/float32(n))
	return b
}

// shrink pulls each covariance towards the shape of the mean one, which counts
// with the given weight beside the block's own. Each block keeps its size, so
// that the quiet blocks of a photograph are not drowned by the busy ones.
func shrink(blocks []Block, weight, floor float32) {
	dim := len(blocks[0].Mean)
	typical := kernel.NewMat(dim, dim)
	for _, b := range blocks {
		kernel.Axpy(typical.Data, b.Weight, b.Cov.Data)
	}
	typicalSize := MeanVariance(typical)
	for _, b := range blocks {
		if typicalSize > 0 {
			pull := weight / (weight + b.Weight)
			size := (1-pull*pull)*MeanVariance(b.Cov)/typicalSize + pull*pull
			scale(b.Cov.Data, 1-pull)
			kernel.Axpy(b.Cov.Data, pull*size, typical.Data)
		}
		addDiagonal(b.Cov, floor)
	}
}

// Adapted returns the mixture moved towards the samples that the classifier
// gives to each block. A block's present shape counts as prior samples.
func (m *Mixture) Adapted(ctx context.Context, c *Classifier, samples kernel.Mat, prior float32, threads int) (*Mixture, error) {
	blocks, err := regroup(ctx, c, samples, samples, threads)
	if err != nil {
		return nil, err
	}
	n := float32(samples.Rows)
	eachBlock(threads, len(blocks), func(k int, s *Scratch) {
		b, old, offset := &blocks[k], m.Blocks[k], grown(&s.coordinates, 1, m.Dim()).Data
		weight := (b.Weight + old.Weight) / 2
		if b.Weight == 0 {
			*b = old
		} else {
			keep := prior / (prior + b.Weight*n)
			difference(offset, old.Mean, b.Mean)
			kernel.Axpy(b.Mean, keep, offset)
			scale(b.Cov.Data, 1-keep)
			kernel.Axpy(b.Cov.Data, keep, old.Cov.Data)
			addOuter(b.Cov, keep*(1-keep), offset)
		}
		b.Weight = weight
	})
	return &Mixture{Blocks: blocks, Basis: m.Basis}, nil
}
