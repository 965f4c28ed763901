package hilasso

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// Coherence tells how alike a dictionary's atoms and groups are. The atoms are
// taken at unit norm and without their weights, so every measure lies in 0..1,
// and lower is easier to recover from. Z stands for the inner products of one
// group's atoms with another's, and g for the geometric mean of their sizes.
type Coherence struct {
	Mutual float64 // the largest |inner product| of two atoms
	Sub    float64 // the same for atoms of one group
	Cross  float64 // the same for atoms of different groups
	Block  float64 // the largest spectral norm of a Z, over g

	// SparseBlock is Block over any s columns of Z, and DoublySparseBlock over any
	// s rows and s columns. They are exact where the choices are few enough to try.
	SparseBlock, DoublySparseBlock Bounds

	Pairs []GroupPair // every pair of groups, the most alike first
}

// Bounds enclose a number.
type Bounds struct{ Low, High float64 }

// Exact reports whether the number itself is known.
func (b Bounds) Exact() bool { return b.Low == b.High }

// GroupPair compares the groups A < B.
type GroupPair struct {
	A, B     int
	Likeness float64 // the mean, over the atoms of both, of the largest |inner product| with an atom of the other
	Cross    float64 // the largest such product
}

// Coherence measures the dictionary for codes with up to s atoms in a group.
// It uses so many threads, or one for each processor if threads is 0.
func (d *Dictionary) Coherence(ctx context.Context, s, threads int) (*Coherence, error) {
	if s < 1 {
		return nil, fmt.Errorf("the number of atoms used in a group must be at least 1, not %d", s)
	}
	groups := d.unitGroups()
	c := &Coherence{}
	choices := 0.0
	for a, group := range groups {
		z := innerProducts(group, group)
		for i := range z.Rows {
			c.Sub = max(c.Sub, largestMagnitude(z.Row(i)[:i]))
		}
		for b := range a {
			c.Pairs = append(c.Pairs, GroupPair{A: b, B: a})
			choices += sparseNormWork(group.Rows, groups[b].Rows, s)
		}
	}
	blocks := make([]blockNorms, len(c.Pairs))
	err := parallel.For(ctx, threads, len(c.Pairs), func(_, i int) {
		p := &c.Pairs[i]
		z := innerProducts(groups[p.A], groups[p.B])
		p.Likeness, p.Cross = likeness(z)
		blocks[i] = measureBlock(z, s, choices <= enumerationLimit)
	})
	if err != nil {
		return nil, err
	}
	if c.Block, err = blockCoherence(ctx, groups, c.Pairs, blocks); err != nil {
		return nil, err
	}
	for i, p := range c.Pairs {
		g := meanSize(groups, p)
		c.Cross = max(c.Cross, p.Cross)
		c.SparseBlock.raise(blocks[i].sparse, g, c.Block)
		c.DoublySparseBlock.raise(blocks[i].doublySparse, g, c.Block)
	}
	c.Mutual = max(c.Sub, c.Cross)
	slices.SortStableFunc(c.Pairs, func(p, q GroupPair) int { return cmp.Compare(q.Likeness, p.Likeness) })
	return c, nil
}

// raise makes b enclose the larger of its number and norm/g, which is known not to exceed ceiling.
func (b *Bounds) raise(norm Bounds, g, ceiling float64) {
	b.Low = max(b.Low, min(ceiling, norm.Low/g))
	b.High = max(b.High, min(ceiling, norm.High/g))
}

// blockCoherence takes the pairs by falling upper bound, which spares most of them a decomposition.
func blockCoherence(ctx context.Context, groups []kernel.Mat, pairs []GroupPair, blocks []blockNorms) (float64, error) {
	bound := func(i int) float64 { return blocks[i].spectralAtMost / meanSize(groups, pairs[i]) }
	order := ascending(len(pairs))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(bound(j), bound(i)) })
	best := 0.0
	for _, i := range order {
		if bound(i) < best || ctx.Err() != nil {
			break
		}
		p := pairs[i]
		best = max(best, spectralNorm(toDense(innerProducts(groups[p.A], groups[p.B])))/meanSize(groups, p))
	}
	return min(best, 1), ctx.Err()
}

func meanSize(groups []kernel.Mat, p GroupPair) float64 {
	return math.Sqrt(float64(groups[p.A].Rows) * float64(groups[p.B].Rows))
}

// unitGroups returns each group's atoms at unit norm. A zero atom stays zero.
func (d *Dictionary) unitGroups() []kernel.Mat {
	var groups []kernel.Mat
	for _, atoms := range d.groups {
		group := d.atoms.Slice(atoms.lo, atoms.hi)
		unit := kernel.NewMat(group.Rows, group.Cols)
		for i := range group.Rows {
			if norm := euclideanNorm(group.Row(i)); norm > 0 {
				for j, v := range group.Row(i) {
					unit.Row(i)[j] = float32(float64(v) / norm)
				}
			}
		}
		groups = append(groups, unit)
	}
	return groups
}

func euclideanNorm(x []float32) float64 {
	sum := 0.0
	for _, v := range x {
		sum += float64(v) * float64(v)
	}
	return math.Sqrt(sum)
}

// innerProducts returns A B'.
func innerProducts(a, b kernel.Mat) kernel.Mat {
	z := kernel.NewMat(a.Rows, b.Rows)
	kernel.MulPacked(z, a, kernel.PackT(b))
	return z
}

func transposed(z kernel.Mat) kernel.Mat {
	t := kernel.NewMat(z.Cols, z.Rows)
	kernel.Transpose(t, z)
	return t
}

// largestMagnitude is for inner products of unit vectors, and cuts off what rounding adds to 1.
func largestMagnitude(x []float32) float64 {
	largest := 0.0
	for _, v := range x {
		if m := math.Abs(float64(v)); m > largest {
			largest = m
		}
	}
	return min(largest, 1)
}

func likeness(z kernel.Mat) (mean, largest float64) {
	for _, side := range []kernel.Mat{z, transposed(z)} {
		for i := range side.Rows {
			best := largestMagnitude(side.Row(i))
			mean += best / float64(2*side.Rows)
			largest = max(largest, best)
		}
	}
	return mean, largest
}
