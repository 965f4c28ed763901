package dictlearn

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"chilasso/hilasso"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// A course trades time against the fit of the atoms.
type course struct {
	batchSize, batches int
	renewEvery         int // the number of batches over which an atom must find some use
	iterations         int // of coding a batch
}

var (
	thorough = course{batchSize: 512, batches: 80, renewEvery: 5, iterations: 20}
	// brisk is for textures, which are learned by the hundred, and whose layers the blocks refit.
	brisk = course{batchSize: 384, batches: 72, renewEvery: 6, iterations: 10}
)

const (
	// twinLikeness is the cosine above which two atoms are one.
	twinLikeness = 0.99
	// penalty is lambda, as a share of a typical sample's norm. More gives sparser codes and plainer atoms.
	penalty = 0.1
	// codeTolerance is loose: rough codes serve as well as exact ones, which take longer.
	codeTolerance = 0.02
	// forgetting is how fast early batches, coded with poor atoms, lose their weight.
	forgetting = 6
	// rarityPower is how much more an atom is penalised for being rarely used.
	rarityPower = 0.3
)

// learner holds the state of online dictionary learning.
type learner struct {
	atoms kernel.Mat
	// gram and cross are fading sums of A'A and A'X over the batches so far,
	// which is all that the best atoms for those batches depend on.
	gram, cross kernel.Mat
	usage       []float32 // each atom's summed coefficients since the last renewal
}

// learnAtoms sets the source's atoms and weights from samples, by turns coding
// a mini-batch and fitting the atoms to the codes so far.
func (source *Source) learnAtoms(ctx context.Context, samples gmm.Samples, random *rand.Rand, s Settings) error {
	l, c := newLearner(samples, s.Atoms, random), thorough
	if p := source.patches(); p != nil && !p.Generic && !p.Aligned {
		c = brisk
	}
	batch := kernel.NewMat(min(c.batchSize, samples.Count), samples.Dim)
	coding := hilasso.Settings{
		Method: hilasso.Lasso, Lambda1: penalty * typicalNorm(samples), NonNegative: true,
		Tol: codeTolerance, MaxIterations: c.iterations, Threads: s.Threads,
	}
	for round := 1; round <= c.batches; round++ {
		for i := range batch.Rows {
			samples.Read(batch.Row(i), random.IntN(samples.Count))
		}
		dictionary, err := hilasso.NewDictionary(l.atoms.Data, l.atoms.Cols, nil, nil)
		if err != nil {
			return err
		}
		coded, err := hilasso.Solve(ctx, dictionary, batch.Data, coding)
		if err != nil {
			return err
		}
		codes := kernel.View(coded.Codes, batch.Rows, l.atoms.Rows)
		if err := l.takeIn(ctx, codes, batch, round, s.Threads); err != nil {
			return err
		}
		l.update()
		if round%c.renewEvery == 0 && round < c.batches {
			l.renew(codes, batch)
		}
		s.Progress(blocksShare + (1-blocksShare)*float64(round)/float64(c.batches))
	}
	source.Atoms, source.Weights = l.atoms.Data, l.weights()
	return nil
}

// blocksShare is about the share of learning that is done before the atoms.
const blocksShare = 0.6

// typicalNorm is the root mean square of the norms of some of the samples, evenly spread.
func typicalNorm(samples gmm.Samples) float64 {
	const enough = 10_000
	var squares float64
	n, row := min(samples.Count, enough), make([]float32, samples.Dim)
	for i := range n {
		samples.Read(row, i*samples.Count/n)
		squares += float64(kernel.Dot(row, row))
	}
	return max(math.Sqrt(squares/float64(n)), 1e-20)
}

// newLearner starts from samples, and from noise where they run out or are zero.
func newLearner(samples gmm.Samples, atoms int, random *rand.Rand) *learner {
	l := &learner{
		atoms: kernel.NewMat(atoms, samples.Dim), gram: kernel.NewMat(atoms, atoms), cross: kernel.NewMat(atoms, samples.Dim),
		usage: make([]float32, atoms),
	}
	order := random.Perm(samples.Count)
	for k := range atoms {
		atom := l.atoms.Row(k)
		if k < len(order) {
			samples.Read(atom, order[k])
		}
		if setUnit(atom, atom) {
			continue
		}
		for i := range atom {
			atom[i] = float32(random.NormFloat64())
		}
		setUnit(atom, atom)
	}
	return l
}

// setUnit sets dst to v at norm one, and reports false if v is too small for that.
func setUnit(dst, v []float32) bool {
	norm := float32(math.Sqrt(float64(kernel.Dot(v, v))))
	if !(norm > 1e-15) {
		return false
	}
	for i := range v {
		dst[i] = v[i] / norm
	}
	return true
}

// takeIn adds a coded batch to the sums.
func (l *learner) takeIn(ctx context.Context, codes, batch kernel.Mat, round, threads int) error {
	const atomsAtOnce = 48
	for i := range codes.Rows {
		kernel.Axpy(l.usage, 1, codes.Row(i))
	}
	fade := float32(math.Pow(1-1/float64(round), forgetting))
	return parallel.Chunks(ctx, threads, l.atoms.Rows, atomsAtOnce, func(_, lo, hi int) {
		gram, cross := l.gram.Slice(lo, hi), l.cross.Slice(lo, hi)
		kernel.Combine(gram.Data, fade, gram.Data, 0, gram.Data)
		kernel.Combine(cross.Data, fade, cross.Data, 0, cross.Data)
		kernel.MulTAdd(gram, codes.Columns(lo, hi), codes)
		kernel.MulTAdd(cross, codes.Columns(lo, hi), batch)
	})
}

// update moves each atom in turn to its best place given the others.
func (l *learner) update() {
	explained, target := kernel.NewMat(1, l.atoms.Cols), make([]float32, l.atoms.Cols)
	for k := range l.atoms.Rows {
		kernel.Mul(explained, l.gram.Slice(k, k+1), l.atoms)
		copy(target, l.cross.Row(k))
		kernel.Axpy(target, -1, explained.Data)
		kernel.Axpy(target, l.gram.Row(k)[k], l.atoms.Row(k))
		setUnit(l.atoms.Row(k), target)
	}
}

// renew replaces unused atoms, and twins of earlier ones, by the samples of a batch that were coded worst.
func (l *learner) renew(codes, batch kernel.Mat) {
	residual, errors := kernel.NewMat(batch.Rows, batch.Cols), make([]float32, batch.Rows)
	kernel.Mul(residual, codes, l.atoms)
	kernel.Axpy(residual.Data, -1, batch.Data)
	kernel.SumSquares(errors, residual.Data, batch.Cols)
	worst := make([]int, batch.Rows)
	for i := range worst {
		worst[i] = i
	}
	slices.SortStableFunc(worst, func(a, b int) int { return cmp.Compare(errors[b], errors[a]) })

	likeness := kernel.NewMat(l.atoms.Rows, l.atoms.Rows)
	kernel.MulPacked(likeness, l.atoms, kernel.PackT(l.atoms))
	for k, used := range l.usage {
		twin := k > 0 && slices.Max(likeness.Row(k)[:k]) > twinLikeness
		if len(worst) == 0 || used > 0 && !twin || !setUnit(l.atoms.Row(k), batch.Row(worst[0])) {
			continue
		}
		worst = worst[1:]
		clear(l.cross.Row(k))
		clear(l.gram.Row(k))
		l.gram.Columns(k, k+1).Clear()
	}
	clear(l.usage)
}

// weights returns a higher penalty for each atom the less it was used.
func (l *learner) weights() []float32 {
	var mean float64
	for _, used := range l.usage {
		mean += float64(used) / float64(len(l.usage))
	}
	weights := make([]float32, len(l.usage))
	for k, used := range l.usage {
		const least = 0.02 // of the mean use, so that no weight is infinite
		weights[k] = float32(math.Pow(max(float64(used)/(mean+1e-30), least), -rarityPower))
	}
	return weights
}
