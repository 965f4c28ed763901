package engine

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"sync"

	"chilasso/hilasso"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

const (
	// normPatches is the size of the sample that fixes the groups' norms for streaming.
	normPatches = 400
	// codeChunk is the number of patches in one call of the solver.
	codeChunk = 128
	// codeTolerance is the duality gap past which the layers get no better.
	codeTolerance = 0.01

	// rivalryPatches is the size of the sample on which all sources compete.
	rivalryPatches = 192

	// The penalties, as shares of a typical patch's norm. Higher ones give sparser
	// codes and leave more to the linear filter that shares out the rest.
	atomPenalty, groupPenalty = 0.04, 0.003
	groupPenaltyAlone         = 0.4 // for the models with no atomPenalty
	// noiseWeight is how fast the penalties grow with the noise's share of the variance.
	noiseWeight = 4
	// unshrink makes up for how the penalties shrink the codes.
	unshrink = 1.2
)

// coding is how patches are coded: how far apart, how long for, and under what penalties.
type coding struct {
	stride, iterations        int
	atomPenalty, groupPenalty float64
}

// rivalry is the coding by which sources compete. Under the light penalties that
// suit layers, shapeless atoms win by coding the fine remainder of any patch, and
// no group is ever dropped. Heavier ones than these favour the coarse textures.
var rivalry = coding{stride: 8, iterations: 25, atomPenalty: 0.12, groupPenalty: 0.08}

// coder codes patches on the atoms of the engine's parts.
type coder struct {
	*Engine
	dictionary *hilasso.Dictionary
	settings   hilasso.Settings
}

// code sets the first layers from sparse codes of the patches.
//
// Patches are coupled only through each source's norm over all of them. A
// sample fixes those, and then the patches are streamed and their codes dropped.
func (e *Engine) code(ctx context.Context, p plan, wanted func(spot) bool) error {
	e.Meter.Step(1 / (float64(len(p.passes)) + 1.1))
	c, _, err := e.codeSample(ctx, normPatches, coding{p.stride, p.iterations, atomPenalty, groupPenalty})
	if err != nil {
		return err
	}
	margin := 0
	if len(e.Parts) > 1 { // the refit moves its patches, and reads layers where they land
		margin = e.Side / 2
	}
	return c.stream(ctx, filtered(e.spotsAround(e.Pixels(p.stride), 0, margin), wanted))
}

// Compete codes a sample of the patches on all parts together, and returns the norm of each part's codes.
func (e *Engine) Compete(ctx context.Context) ([]float64, error) {
	_, norms, err := e.codeSample(ctx, rivalryPatches, rivalry)
	return norms, err
}

// codeSample codes about n of the patches together. It returns a coder that
// treats any other patch as those were, and the norm of each part's codes.
func (e *Engine) codeSample(ctx context.Context, n int, p coding) (*coder, []float64, error) {
	spots, total := e.sample(e.spots(e.Pixels(p.stride), 0), n)
	c, err := e.newCoder(p, len(spots), total)
	if err != nil {
		return nil, nil, err
	}
	coded, err := hilasso.Solve(ctx, c.dictionary, c.read(spots).Data, c.settings)
	if err != nil {
		return nil, nil, err
	}
	if e.Activity.Codes == nil {
		e.Activity = Activity{Atoms: c.dictionary.Groups(), Codes: coded.Codes}
		for _, p := range e.Parts {
			e.Activity.Sources = append(e.Activity.Sources, p.Name)
		}
	}
	if c.settings.Threads = 1; c.settings.Method.Collaborative() {
		c.settings.FixedNorms = coded.GroupNorms
	}
	return c, coded.GroupNorms, nil
}

// newCoder returns a coder for a sample of n out of total patches.
func (e *Engine) newCoder(p coding, n, total int) (*coder, error) {
	dictionary, err := e.jointDictionary()
	if err != nil {
		return nil, err
	}
	settings, err := e.penalties(p, n, total)
	settings.NonNegative, settings.Tol, settings.MaxIterations, settings.Threads = true, codeTolerance, p.iterations, e.Threads
	return &coder{e, dictionary, settings}, err
}

// jointDictionary returns the atoms of all parts side by side. It is built once for each set of parts.
func (e *Engine) jointDictionary() (_ *hilasso.Dictionary, err error) {
	if e.dictionary == nil {
		var (
			atoms, weights []float32
			groups         []int
		)
		for _, p := range e.Parts {
			atoms, weights, groups = append(atoms, p.Atoms...), append(weights, p.Weights...), append(groups, len(p.Weights))
		}
		e.dictionary, err = hilasso.NewDictionary(atoms, e.dim(), groups, weights)
	}
	return e.dictionary, err
}

// penalties returns the sparse model with its weights, for a sample of n out of total patches.
func (e *Engine) penalties(p coding, n, total int) (hilasso.Settings, error) {
	s := hilasso.Settings{Method: hilasso.CHiLasso}
	if !e.Refits() {
		s.Method, _ = hilasso.ParseMethod(e.Method) // the caller has checked it
	}
	// An atom meets a patch's known pixels only, and must stand out from the noise.
	var known, pixels float64
	for _, f := range e.Frames {
		if known, pixels = known+float64(len(f.y.Pix)), pixels+float64(len(f.y.Pix)); f.Holes != nil {
			known -= float64(f.Holes.Count)
		}
	}
	level := known / pixels * float64(e.Side) * math.Sqrt(1+noiseWeight*float64(e.NoiseVariance))
	s.Lambda1, s.Lambda2 = p.atomPenalty*level, p.groupPenalty*level
	if !s.Method.UsesLambda1() {
		s.Lambda2 = groupPenaltyAlone * level
	}
	if s.Method.Collaborative() {
		s.Lambda2 *= math.Sqrt(float64(n))
	}
	if e.Lambda1 != nil {
		s.Lambda1 = *e.Lambda1 / e.Unit()
	}
	if e.Lambda2 != nil {
		if s.Lambda2 = *e.Lambda2 / e.Unit(); s.Method.Collaborative() {
			s.Lambda2 *= math.Sqrt(float64(n) / float64(total))
		}
	}
	if !(s.Method.UsesLambda1() && s.Lambda1 > 0 || s.Method.UsesLambda2() && s.Lambda2 > 0) {
		return s, errors.New("all weights of the sparse model are zero, which leaves its codes undecided; make one positive, or leave them automatic")
	}
	return s, nil
}

// read returns the patches at the spots as the coder sees them.
func (c *coder) read(spots []spot) kernel.Mat {
	x, guided := kernel.NewMat(len(spots), c.dim()), make([]float32, c.dim())
	for i, at := range spots {
		at.read(x.Row(i), guided, at.at, c.Side, 0)
		if c.recipe.Host >= 0 {
			plane.Centre(x.Row(i))
		}
	}
	return x
}

// stream codes the patches at the spots, and averages each part's share of them into its layer.
func (c *coder) stream(ctx context.Context, spots iter.Seq[spot]) error {
	// What the codes leave is shared by the parts' covariances, so that the layers add up.
	rest := c.lumaTerms()
	for k, p := range c.Parts {
		rest.blocks[k] = []gmm.Block{p.pooled.AboutZero()}
	}
	rest.pair = c.pairOf(rest.blocks)
	split, first := c.newSplit(rest, luma), make([]int32, len(c.Parts))
	split.onTop = true
	return c.sweep(ctx, spots, luma, func(s *strip) error {
		var (
			failure error
			once    sync.Once
		)
		err := parallel.Chunks(ctx, c.Threads, len(s.spots), codeChunk, func(_, lo, hi int) {
			if err := c.rebuild(ctx, s.values.Slice(lo, hi), s.spots[lo:hi]); err != nil {
				once.Do(func() { failure = err })
			}
		})
		if err = cmp.Or(err, failure); err != nil {
			return err
		}
		return split.estimate(ctx, s, slices.Repeat([][]int32{first}, len(s.spots)))
	})
}

// rebuild codes the patches at the spots, and sets each row of dst to the parts' reconstructions.
func (c *coder) rebuild(ctx context.Context, dst kernel.Mat, spots []spot) error {
	coded, err := hilasso.Solve(ctx, c.dictionary, c.read(spots).Data, c.settings)
	if err != nil {
		return err
	}
	codes, from := kernel.View(coded.Codes, len(spots), c.dictionary.Atoms()), 0
	kernel.Combine(codes.Data, unshrink, codes.Data, 0, codes.Data)
	for k, p := range c.Parts {
		n := len(p.Weights)
		kernel.Mul(dst.Columns(k*c.dim(), (k+1)*c.dim()), codes.Columns(from, from+n), kernel.View(p.Atoms, n, c.dim()))
		from += n
	}
	return nil
}
