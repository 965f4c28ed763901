package hilasso

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// rankTolerance is the least ratio of singular values at which float32 atoms count as independent.
const rankTolerance = 1e-6

// Conditions are the left sides of the three conditions under which a code a is the only minimiser of
//
//	mix * (sum over groups of |a_G|) + (1 - mix) * |a|_1   subject to   x = a D.
//
// That is [HiLasso] as its weights shrink to zero with lambda2/(lambda1+lambda2) = mix.
// The conditions are sufficient, not necessary. A side that does not exist is +Inf.
type Conditions struct {
	Groups  float64 // how well an unused group can stand in for the used ones: the paper's alpha
	Outside float64 // how well an atom of an unused group can stand in for the used atoms: its gamma
	Inside  float64 // the same for an unused atom of a used group

	GroupSize int
}

// Hold reports whether recovery is guaranteed at a mix from 0 to 1.
func (c Conditions) Hold(mix float64) bool {
	allowed := 1 + mix*(1-c.Groups)/(math.Sqrt(float64(c.GroupSize))*(1-mix))
	return mix >= 0 && mix <= 1 && c.Groups < 1 && c.Outside < allowed && c.Inside < 1
}

// SupportConditions evaluates Theorem 1 of the paper for the codes that use
// the given atoms. The groups must be of one size, and the atoms unweighted.
func (d *Dictionary) SupportConditions(support []int) (Conditions, error) {
	t, err := d.theory()
	if err != nil {
		return Conditions{}, err
	}
	support = slices.Compact(slices.Sorted(slices.Values(support)))
	if len(support) == 0 || support[0] < 0 || support[len(support)-1] >= t.size*t.groups {
		return Conditions{}, fmt.Errorf("a support is one or more atom numbers from 0 to %d, not %v", t.size*t.groups-1, support)
	}
	return t.conditions(t.split(support)), nil
}

// SparsityConditions evaluates Theorem 2 of the paper, with its misprints put
// right: it bounds the [Conditions] of every support of s atoms in each of k
// groups, so if they hold, every code that is as sparse or sparser is recovered.
// The groups must be of one size, and the atoms unweighted and of unit norm. It
// tries every such support, and returns an error if they are too many.
func (d *Dictionary) SparsityConditions(ctx context.Context, k, s int) (Conditions, error) {
	t, err := d.theory()
	if err != nil {
		return Conditions{}, err
	}
	if err := t.checkEnumerable(k, s); err != nil {
		return Conditions{}, err
	}
	c, err := d.Coherence(ctx, 1, 1)
	if err != nil {
		return Conditions{}, err
	}
	p, err := t.projectedCoherence(ctx, k, s)
	if err != nil {
		return Conditions{}, err
	}
	over := func(numerator, denominator float64) float64 {
		if !(denominator > 0) {
			return math.Inf(1)
		}
		return numerator / denominator
	}
	groups, atoms := float64(k), float64(s)
	others := (groups - 1) * atoms * c.Cross // the most that one atom shares with those used in other groups
	plain := 1 - (atoms-1)*c.Sub - others
	return Conditions{
		// The paper prints a plus before the last term. It comes from 1 minus a norm that includes it.
		Groups:  over(p.zetaSquared*groups*p.sparse, 1-(atoms-1)*p.sub-(groups-1)*p.doublySparse*p.zetaSquared),
		Outside: over(groups*atoms*c.Cross, plain),
		// The paper has k s Sub on top, but only s of the used atoms are in the unused one's group.
		Inside:    over(atoms*c.Sub+others, plain),
		GroupSize: t.size,
	}, nil
}

// theory is a dictionary as the theorems see it: equal groups, in float64.
type theory struct {
	atoms        *mat.Dense // one in each column
	size, groups int
}

func (d *Dictionary) theory() (*theory, error) {
	if slices.ContainsFunc(d.weights, func(w float32) bool { return w != 1 }) {
		return nil, errors.New("the recovery theorems do not cover atom weights; use a dictionary without them")
	}
	sizes := d.Groups()
	if least, most := slices.Min(sizes), slices.Max(sizes); least != most {
		return nil, fmt.Errorf("the recovery theorems need groups of one size, not of %d to %d atoms", least, most)
	}
	return &theory{atoms: toDense(transposed(d.atoms)), size: sizes[0], groups: len(sizes)}, nil
}

// group returns a view of the columns of m that belong to one group.
func (t *theory) group(m *mat.Dense, i int) *mat.Dense {
	rows, _ := m.Dims()
	return m.Slice(0, rows, i*t.size, (i+1)*t.size).(*mat.Dense)
}

func (t *theory) columns(index []int) *mat.Dense {
	length, _ := t.atoms.Dims()
	return pick(t.atoms, ascending(length), index)
}

// partition sorts the atoms by their part in a code.
type partition struct {
	used         []int   // ascending
	usedByGroup  [][]int // places in used, for each used group
	unused       []int   // the other atoms of the used groups
	unusedGroups []int
}

func (t *theory) split(support []int) partition {
	p := partition{used: support}
	for group := range t.groups {
		var places, rest []int
		for atom := group * t.size; atom < (group+1)*t.size; atom++ {
			if place, ok := slices.BinarySearch(support, atom); ok {
				places = append(places, place)
			} else {
				rest = append(rest, atom)
			}
		}
		if places == nil {
			p.unusedGroups = append(p.unusedGroups, group)
		} else {
			p.usedByGroup, p.unused = append(p.usedByGroup, places), append(p.unused, rest...)
		}
	}
	return p
}

func (t *theory) conditions(p partition) Conditions {
	// Fitting every atom by all those of the used groups gives the paper's oblique
	// pseudo-inverse in the used atoms' rows; fitting by these alone gives the ordinary one.
	oblique, ok := t.fit(slices.Concat(p.used, p.unused))
	if !ok {
		return Conditions{Groups: math.Inf(1), Outside: math.Inf(1), Inside: math.Inf(1), GroupSize: t.size}
	}
	direct, _ := t.fit(p.used)
	c := Conditions{GroupSize: t.size}
	for _, group := range p.unusedGroups {
		sum := 0.0
		for _, rows := range p.usedByGroup {
			sum += spectralNorm(pick(t.group(oblique, group), rows, ascending(t.size)))
		}
		c.Groups = max(c.Groups, sum)
		c.Outside = max(c.Outside, mat.Norm(t.group(direct, group), 1))
	}
	for _, atom := range p.unused {
		c.Inside = max(c.Inside, mat.Norm(direct.ColView(atom), 1))
	}
	return c
}

// fit returns, a column each, the least-squares coefficients of every atom on
// the given ones. It reports false if those are linearly dependent.
func (t *theory) fit(index []int) (*mat.Dense, bool) {
	var svd mat.SVD
	if !svd.Factorize(t.columns(index), mat.SVDThin) || svd.Rank(rankTolerance) < len(index) {
		return nil, false
	}
	var coefficients mat.Dense
	svd.SolveTo(&coefficients, t.atoms, len(index))
	return &coefficients, true
}

func (t *theory) checkEnumerable(k, s int) error {
	const (
		unitTolerance = 1e-4
		limit         = 30 * enumerationLimit
	)
	if k < 1 || k > t.groups || s < 1 || s > t.size {
		return fmt.Errorf("a code uses 1 to %d groups and 1 to %d atoms in each, not %d and %d", t.groups, t.size, k, s)
	}
	for atom := range t.size * t.groups {
		if norm := mat.Norm(t.atoms.ColView(atom), 2); math.Abs(norm-1) > unitTolerance {
			return fmt.Errorf("the bounds for a sparsity need atoms of norm 1, but atom %d has norm %.4g", atom, norm)
		}
	}
	length, count := t.atoms.Dims()
	supports := countSubsets(t.groups, k) * math.Pow(countSubsets(t.size, s), float64(k))
	projecting := float64(length) * float64(count) * float64(count) / 1000
	if supports*(countSubsets(t.groups, 2)*sparseNormWork(t.size, t.size, s)+projecting) > limit {
		return fmt.Errorf("%.3g supports of this dictionary are too many to try; check single ones with SupportConditions", supports)
	}
	return nil
}

// projectedMeasures are coherences of the atoms once the unused atoms of the used groups are projected out.
type projectedMeasures struct {
	sub                  float64 // the paper's nu_P
	sparse, doublySparse float64 // its mu_P^s and mu_P^ss, times the group size
	zetaSquared          float64
}

// projectedCoherence returns the worst measures over all supports of s atoms in each of k groups.
func (t *theory) projectedCoherence(ctx context.Context, k, s int) (projectedMeasures, error) {
	var worst projectedMeasures
	var extend func(support, groups []int)
	extend = func(support, groups []int) {
		if len(groups) == 0 {
			worst.include(t, t.split(support), s)
			return
		}
		for atoms := range subsets(t.size, s) {
			longer := slices.Clone(support)
			for _, atom := range atoms {
				longer = append(longer, groups[0]*t.size+atom)
			}
			if ctx.Err() == nil {
				extend(longer, groups[1:])
			}
		}
	}
	for groups := range subsets(t.groups, k) {
		extend(nil, groups)
	}
	return worst, ctx.Err()
}

func (m *projectedMeasures) include(t *theory, p partition, s int) {
	if _, independent := t.fit(slices.Concat(p.used, p.unused)); !independent {
		m.sub = math.NaN() // stays through every max, and leaves no positive denominator
		return
	}
	projected := mat.DenseCopyOf(t.atoms)
	if len(p.unused) > 0 {
		coefficients, _ := t.fit(p.unused)
		projected.Mul(t.columns(p.unused), coefficients)
		projected.Sub(t.atoms, projected)
	}
	var gram mat.Dense
	gram.Mul(projected.T(), projected)
	// These two range over the used atoms only: the unused ones have just been projected to zero.
	for _, i := range p.used {
		m.zetaSquared = max(m.zetaSquared, 1/gram.At(i, i))
		for _, j := range p.used {
			if j < i && j/t.size == i/t.size {
				m.sub = max(m.sub, math.Abs(gram.At(i, j))/math.Sqrt(gram.At(i, i)*gram.At(j, j)))
			}
		}
	}
	for a := range t.groups {
		for b := range a {
			sparse, doubly := sparseNorms(gram.Slice(a*t.size, (a+1)*t.size, b*t.size, (b+1)*t.size), s)
			m.sparse, m.doublySparse = max(m.sparse, sparse), max(m.doublySparse, doubly)
		}
	}
}
