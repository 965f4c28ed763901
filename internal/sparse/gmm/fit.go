package gmm

import (
	"context"
	"math/rand/v2"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

const (
	// roundSamples is how many samples a block gets while the clusters still
	// move. More is slower and, past this, no better; all serve in the end.
	roundSamples = 250
	// basisSamples for each entry of a patch fix the basis; more hardly turn it.
	basisSamples = 100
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

// Samples are patches that are read when they are needed. Those that overlap in
// an image take a hundred times less memory there than as a matrix.
type Samples struct {
	Count, Dim int
	Read       func(dst []float32, i int) // may be called from several goroutines
}

// RowsOf returns the rows of a matrix as samples.
func RowsOf(m kernel.Mat) Samples {
	return Samples{m.Rows, m.Cols, func(dst []float32, i int) { copy(dst, m.Row(i)) }}
}

// Fit is FitSamples on the rows of a matrix.
func Fit(ctx context.Context, samples kernel.Mat, s FitSettings) (*Mixture, error) {
	return FitSamples(ctx, RowsOf(samples), s)
}

// FitSamples clusters the samples, which must be complete, in random order and at
// least one, and returns one block a cluster.
func FitSamples(ctx context.Context, samples Samples, s FitSettings) (*Mixture, error) {
	subset := min(samples.Count, s.Blocks*roundSamples)
	basis := Principal(moments(samples, upTo(min(subset, basisSamples*samples.Dim)), new(Scratch)).Cov, s.Rank)
	coordinates, err := projected(ctx, samples, basis, s.Threads)
	if err != nil {
		return nil, err
	}
	classifier, err := cluster(ctx, coordinates.Slice(0, subset), s)
	if err != nil {
		return nil, err
	}
	blocks, err := regroup(ctx, classifier, coordinates, samples, s.Threads)
	if err != nil {
		return nil, err
	}
	blocks = occupied(blocks)
	shrink(blocks, s.Prior/float32(samples.Count), s.Floor)
	return &Mixture{Blocks: blocks, Basis: basis}, nil
}

func upTo(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// projected returns the coordinates of the samples in a basis.
func projected(ctx context.Context, samples Samples, basis kernel.Mat, threads int) (kernel.Mat, error) {
	coordinates, packed := kernel.NewMat(samples.Count, basis.Cols), kernel.Pack(basis)
	scratch := make([]Scratch, parallel.Workers(threads))
	return coordinates, parallel.Chunks(ctx, threads, samples.Count, rowChunk, func(worker, lo, hi int) {
		rows := grown(&scratch[worker].products, hi-lo, samples.Dim)
		for i := range rows.Rows {
			samples.Read(rows.Row(i), lo+i)
		}
		kernel.MulPacked(coordinates.Slice(lo, hi), rows, packed)
	})
}

// cluster runs hard expectation-maximisation on coordinates.
func cluster(ctx context.Context, x kernel.Mat, s FitSettings) (*Classifier, error) {
	blocks := make([]Block, min(s.Blocks, x.Rows))
	for k, i := range rand.New(rand.NewPCG(s.Seed, 0)).Perm(x.Rows)[:len(blocks)] {
		blocks[k] = Block{Mean: x.Row(i)}
	}
	for round := 0; ; round++ {
		var classifier *Classifier
		if round < distanceRounds {
			classifier = nearestMean(blocks)
		} else {
			shrink(blocks, outlinePrior/float32(x.Rows), s.Floor)
			classifier = newClassifier(blocks, kernel.NewMat(x.Cols, x.Cols), false, s.Threads)
		}
		if round == distanceRounds+s.Rounds {
			return classifier, nil
		}
		all, err := regroup(ctx, classifier, x, RowsOf(x), s.Threads)
		if err != nil {
			return nil, err
		}
		blocks = occupied(all)
	}
}

// regroup classifies the rows of seen, and returns for each label the moments
// of the matching samples. A label that no row got has weight zero.
func regroup(ctx context.Context, c *Classifier, seen kernel.Mat, samples Samples, threads int) ([]Block, error) {
	labels, scratch := make([]int32, seen.Rows), make([]Scratch, parallel.Workers(threads))
	err := parallel.Chunks(ctx, threads, seen.Rows, rowChunk, func(worker, lo, hi int) {
		c.Classify(labels[lo:hi], seen.Slice(lo, hi), &scratch[worker])
	})
	if err != nil {
		return nil, err
	}
	members := make([][]int32, c.blocks)
	for i, k := range labels {
		members[k] = append(members[k], int32(i))
	}
	blocks := make([]Block, c.blocks)
	err = parallel.For(ctx, threads, c.blocks, func(worker, k int) {
		if n := len(members[k]); n > 0 {
			blocks[k] = moments(samples, members[k], &scratch[worker])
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
	return moments(RowsOf(samples), upTo(samples.Rows), new(Scratch))
}

// moments returns those of some of the samples. It reads each once, and keeps
// float32 accurate by measuring from the mean of the first batch.
func moments(samples Samples, members []int32, s *Scratch) Block {
	const batch = 128
	dim, share := samples.Dim, 1/float32(len(members))
	b := Block{Weight: 1, Mean: make([]float32, dim), Cov: kernel.NewMat(dim, dim)}
	centring, offset, ones := kernel.View(b.Mean, 1, dim), kernel.NewMat(1, dim), slices.Repeat([]float32{1}, batch)
	for lo := 0; lo < len(members); lo += batch {
		rows := grown(&s.products, min(batch, len(members)-lo), dim)
		for i := range rows.Rows {
			samples.Read(rows.Row(i), int(members[lo+i]))
		}
		if lo == 0 {
			kernel.Mul(centring, kernel.View(ones, 1, rows.Rows), rows)
			scale(centring.Data, -1/float32(rows.Rows))
		}
		kernel.MulAdd(rows, kernel.View(ones, rows.Rows, 1), centring)
		kernel.MulAdd(offset, kernel.View(ones, 1, rows.Rows), rows)
		kernel.MulTAdd(b.Cov, rows, rows)
	}
	scale(b.Cov.Data, share)
	scale(offset.Data, share)
	addOuter(b.Cov, -1, offset.Data)
	difference(b.Mean, offset.Data, centring.Data)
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
	blocks, err := regroup(ctx, c, samples, RowsOf(samples), threads)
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
