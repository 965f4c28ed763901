package gmm

import (
	"context"
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// classifyBatch is how many patches share one product; their scores stay in cache.
const classifyBatch = 96

// Classifier finds the most likely block of a mixture for each patch. It may
// be shared among goroutines.
//
// A block's log-density is linear in the pairwise products of a patch's
// coordinates, so one matrix product scores a batch against all blocks.
type Classifier struct {
	basis        *kernel.Packed
	coefficients kernel.Mat // products x blocks; without the pairwise ones if all blocks have one shape
	rank, blocks int
	ends         []int // of each coordinate's run: those beyond count as independent of it
}

// Outline is a mixture as seen in its basis, which is all that classifying needs.
type Outline struct {
	basis  kernel.Mat
	blocks []Block
}

// Outline projects the mixture onto its basis.
func (m *Mixture) Outline(threads int) *Outline {
	o := &Outline{basis: m.Basis, blocks: make([]Block, len(m.Blocks))}
	eachBlock(threads, len(m.Blocks), func(k int, s *Scratch) { o.blocks[k] = m.Blocks[k].project(m.Basis, s) })
	return o
}

// eachBlock calls work for each of n blocks. That is over too soon to need cancelling.
func eachBlock(threads, n int, work func(k int, s *Scratch)) {
	scratch := make([]Scratch, parallel.Workers(threads))
	_ = parallel.For(context.Background(), threads, n, func(worker, k int) { work(k, &scratch[worker]) })
}

// Classifier returns a classifier of patches that carry an error with
// covariance share*errorCov. If it is approximate and the basis is wide, it takes the covariances for block-diagonal.
func (o *Outline) Classifier(errorCov kernel.Mat, share float32, approximate bool, threads int) *Classifier {
	blur := projectCov(errorCov, o.basis, new(Scratch))
	scale(blur.Data, share)
	c := newClassifier(o.blocks, blur, approximate, threads)
	c.basis = kernel.Pack(o.basis)
	return c
}

// runEnds returns for each coordinate the end of the run that it is correlated with.
func runEnds(rank int, approximate bool) []int {
	// A basis wider than wide is cut into a first run and later ones. Of 48 directions, a quarter of the products remain.
	const wide, first, later = 24, 16, 8
	ends := slices.Repeat([]int{rank}, rank)
	for i := 0; approximate && rank > wide && i < rank; i++ {
		ends[i] = min(rank, max(first, (i/later+1)*later))
	}
	return ends
}

// newClassifier returns a classifier of coordinates, with blur added to each covariance.
func newClassifier(blocks []Block, blur kernel.Mat, approximate bool, threads int) *Classifier {
	rank, ends := blur.Rows, runEnds(blur.Rows, approximate)
	terms := 1 + rank
	for i, end := range ends {
		terms += end - i
	}
	coefficients := kernel.NewMat(len(blocks), terms)
	eachBlock(threads, len(blocks), func(k int, s *Scratch) {
		b, u, precision, pull := blocks[k], grown(&s.products, rank, rank), grown(&s.scores, rank, rank), grown(&s.coordinates, 1, rank)
		factor(u, func() {
			kernel.Combine(u.Data, 1, b.Cov.Data, 1, blur.Data)
			for i, end := range ends {
				clear(u.Row(i)[end:])
			}
		})
		invert(precision, u)
		kernel.Mul(pull, kernel.View(b.Mean, 1, rank), precision)

		row := coefficients.Row(k)
		row[0] = float32(math.Log(float64(b.Weight))) - (kernel.LogDet(u)+kernel.Dot(pull.Data, b.Mean))/2
		row = row[1+copy(row[1:], pull.Data):]
		for i, end := range ends {
			kernel.Axpy(row[:end-i], -1, precision.Row(i)[i:end])
			row[0] /= 2
			row = row[end-i:]
		}
	})
	c := classifierOf(coefficients, rank)
	c.ends = ends
	return c
}

// nearestMean returns a classifier of coordinates by distance alone.
func nearestMean(blocks []Block) *Classifier {
	rank := len(blocks[0].Mean)
	coefficients := kernel.NewMat(len(blocks), 1+rank)
	for k, b := range blocks {
		coefficients.Row(k)[0] = -kernel.Dot(b.Mean, b.Mean) / 2
		copy(coefficients.Row(k)[1:], b.Mean)
	}
	return classifierOf(coefficients, rank)
}

// classifierOf takes a row of coefficients for each block.
func classifierOf(coefficients kernel.Mat, rank int) *Classifier {
	blocks := coefficients.Rows
	c := &Classifier{coefficients: kernel.NewMat(coefficients.Cols, padded(blocks)).Columns(0, blocks), rank: rank, blocks: blocks}
	kernel.Transpose(c.coefficients, coefficients)
	return c
}

// products sets a column of dst for each row x of coordinates: to 1, then x,
// then x[i]*x[j] for i <= j < ends[i].
func products(dst, coordinates kernel.Mat, ends []int) {
	rank := coordinates.Cols
	x, next := dst.Slice(1, 1+rank), 1+rank
	clear(dst.Data)
	for i := range dst.Cols {
		dst.Data[i] = 1
	}
	kernel.Transpose(x, coordinates)
	for i, end := range ends {
		for j := i; j < end; j++ {
			kernel.AddProduct(dst.Row(next), x.Row(i), x.Row(j))
			next++
		}
	}
}

// Scratch is work space for one goroutine. Its zero value is ready for use.
type Scratch struct{ coordinates, products, scores []float32 }

func grown(buffer *[]float32, rows, cols int) kernel.Mat {
	if cap(*buffer) < rows*cols {
		*buffer = kernel.NewMat(rows, cols).Data
	}
	return kernel.View((*buffer)[:rows*cols], rows, cols)
}

// Classify sets labels[i] to the most likely block for row i of x, which has no missing entries.
func (c *Classifier) Classify(labels []int32, x kernel.Mat, s *Scratch) {
	for lo := 0; lo < x.Rows; lo += classifyBatch {
		batch := x.Slice(lo, min(x.Rows, lo+classifyBatch))
		coordinates := batch
		if c.basis != nil {
			coordinates = grown(&s.coordinates, batch.Rows, c.rank)
			kernel.MulPacked(coordinates, batch, c.basis)
		}
		terms, scores := grown(&s.products, c.coefficients.Rows, batch.Rows), grown(&s.scores, batch.Rows, c.coefficients.Stride)
		products(terms, coordinates, c.ends)
		clear(scores.Data)
		scores = scores.Columns(0, c.blocks)
		kernel.MulTAdd(scores, terms, c.coefficients)
		for i := range batch.Rows {
			labels[lo+i] = largest(scores.Row(i))
		}
	}
}

// largest returns the first index of the largest value. Few values set a record, so it passes over four at a time.
func largest(x []float32) int32 {
	best, at := x[0], 0
	for i := 0; i < len(x); i += 4 {
		four := x[i:min(i+4, len(x))]
		if len(four) == 4 && four[0] <= best && four[1] <= best && four[2] <= best && four[3] <= best {
			continue
		}
		for j, v := range four {
			if v > best {
				best, at = v, i+j
			}
		}
	}
	return int32(at)
}
