package hilasso

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// perturbedBasis returns unit atoms in equal groups: Gaussian noise on top of
// basis vectors of the given strength, so that 0 gives a plain random dictionary.
func perturbedBasis(t rapid.TB, random *rand.Rand, length, groups, size int, strength float32) *Dictionary {
	atoms := make([]float32, groups*size*length)
	for j := range groups * size {
		atom := atoms[j*length : (j+1)*length]
		for i := range atom {
			atom[i] = float32(random.NormFloat64())
		}
		atom[j%length] += strength
		norm := float32(euclideanNorm(atom))
		for i := range atom {
			atom[i] /= norm
		}
	}
	return dictionaryOf(t, atoms, length, slices.Repeat([]int{size}, groups))
}

func dictionaryOf(t rapid.TB, atoms []float32, length int, groups []int) *Dictionary {
	d, err := NewDictionary(atoms, length, groups, nil)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func drawRandom(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

func TestCoherenceOfSpikesAndHadamardRows(t *testing.T) {
	// All products across the first two groups are 1/2 in size. The third group repeats a spike, at another scale.
	atoms := []float32{
		1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1,
		1, 1, 1, 1, 1, -1, 1, -1, 1, 1, -1, -1, 1, -1, -1, 1,
		0, -3, 0, 0,
	}
	c, err := dictionaryOf(t, atoms[:32], 4, []int{4, 4}).Coherence(t.Context(), 2, 0)
	if err != nil {
		t.Fatal(err)
	}
	got := []float64{c.Mutual, c.Sub, c.Cross, c.Block, c.SparseBlock.Low, c.DoublySparseBlock.High, c.Pairs[0].Likeness}
	want := []float64{0.5, 0, 0.5, 0.25, 0.25, 0.25, 0.5}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
		t.Errorf("got %v, want %v", got, want)
	}

	if c, err = dictionaryOf(t, atoms, 4, []int{4, 4, 1}).Coherence(t.Context(), 2, 0); err != nil {
		t.Fatal(err)
	}
	if first := c.Pairs[0]; first != (GroupPair{A: 0, B: 2, Likeness: 0.625, Cross: 1}) || math.Abs(c.Block-0.5) > 1e-6 {
		t.Errorf("the most alike are %+v, and the block coherence is %v", first, c.Block)
	}
}

func TestPropositionOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := rapid.IntRange(1, 6).Draw(t, "g")
		s := rapid.IntRange(1, g).Draw(t, "s")
		d := perturbedBasis(t, drawRandom(t), rapid.IntRange(1, 30).Draw(t, "length"), rapid.IntRange(2, 4).Draw(t, "groups"), g, 0)
		c, err := d.Coherence(t.Context(), s, 1)
		if err != nil {
			t.Fatal(err)
		}
		if !c.SparseBlock.Exact() || !c.DoublySparseBlock.Exact() {
			t.Fatalf("a small dictionary got bounds: %+v", c)
		}
		// The reference takes every block in float64, and nothing is cut off at Block.
		var block, sparse, doubly float64
		theory, _ := d.theory()
		for a := range theory.groups {
			for b := range a {
				var z mat.Dense
				z.Mul(theory.group(theory.atoms, a).T(), theory.group(theory.atoms, b))
				block = max(block, spectralNorm(&z)/float64(g))
				for some := range subsets(g, s) {
					sparse = max(sparse, spectralNorm(pick(&z, some, ascending(g)))/float64(g), spectralNorm(pick(&z, ascending(g), some))/float64(g))
					for others := range subsets(g, s) {
						doubly = max(doubly, spectralNorm(pick(&z, some, others))/float64(g))
					}
				}
			}
		}
		const slack = 1e-5
		if max(math.Abs(c.Block-block), math.Abs(c.SparseBlock.Low-sparse), math.Abs(c.DoublySparseBlock.Low-doubly)) > slack {
			t.Fatalf("got %+v, want %v, %v and %v", c, block, sparse, doubly)
		}
		share := float64(s) / float64(g)
		if doubly > share*c.Mutual+slack || sparse > math.Sqrt(share)*c.Mutual+slack || block > c.Mutual+slack {
			t.Fatalf("the bounds fail: %+v", c)
		}
	})
}

func TestBoundsEncloseTheSparseNorms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		groups := perturbedBasis(t, drawRandom(t), rapid.IntRange(2, 20).Draw(t, "length"), 2, 7, 0).unitGroups()
		z := innerProducts(groups[0], groups[1].Slice(0, rapid.IntRange(1, 7).Draw(t, "size")))
		s := rapid.IntRange(1, 8).Draw(t, "s")
		bounds := measureBlock(z, s, false)
		sparse, doubly := sparseNorms(toDense(z), s)
		within := func(v float64, b Bounds) bool { return b.Low <= b.High && b.Low <= v+1e-5 && v <= b.High+1e-5 }
		if !within(sparse, bounds.sparse) || !within(doubly, bounds.doublySparse) || spectralNorm(toDense(z)) > bounds.spectralAtMost+1e-5 {
			t.Fatalf("%+v do not enclose %v and %v", bounds, sparse, doubly)
		}
	})
}

func TestLargeGroupsGetBounds(t *testing.T) {
	c, err := perturbedBasis(t, rand.New(rand.NewPCG(1, 1)), 30, 3, 60, 0).Coherence(t.Context(), 4, 0)
	if err != nil {
		t.Fatal(err)
	}
	if c.SparseBlock.Exact() || c.DoublySparseBlock.Exact() || c.SparseBlock.High > 1.5*c.SparseBlock.Low {
		t.Errorf("got %+v and %+v, want bounds that are close but apart", c.SparseBlock, c.DoublySparseBlock)
	}
}

func BenchmarkCoherence(b *testing.B) {
	d := perturbedBasis(b, rand.New(rand.NewPCG(1, 1)), 144, 16, 256, 0)
	for b.Loop() {
		if _, err := d.Coherence(b.Context(), 3, 1); err != nil {
			b.Fatal(err)
		}
	}
}
