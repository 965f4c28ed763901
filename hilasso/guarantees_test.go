package hilasso

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"chilasso/internal/sys/kernel"
)

func randomSupport(random *rand.Rand, groups, size, k, s int) (support []int) {
	for _, group := range random.Perm(groups)[:k] {
		for _, atom := range random.Perm(size)[:s] {
			support = append(support, group*size+atom)
		}
	}
	return support
}

// recoveryError codes a signal made from the support with tiny weights, and returns the worst error in a code.
func recoveryError(t *testing.T, random *rand.Rand, d *Dictionary, support []int, mix float64) float64 {
	const weight = 2e-3
	code, signal := make([]float32, d.Atoms()), make([]float32, d.Length())
	for _, atom := range support {
		code[atom] = float32((0.5 + random.Float64()) * float64(1-2*random.IntN(2)))
		kernel.Axpy(signal, code[atom], d.atoms.Row(atom))
	}
	result, err := Solve(t.Context(), d, signal, Settings{Method: HiLasso, Lambda1: weight * (1 - mix), Lambda2: weight * mix, Tol: 1e-4, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	kernel.Axpy(code, -1, result.Codes)
	return largestMagnitude(code)
}

// The dictionaries have more atoms than entries, so every signal has other codes too.
func TestTheSolverRecoversCodesThatMeetTheoremOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var held, beyondLasso, lost int
	for range 200 {
		size := 2 << random.IntN(3)
		groups, k, s := 96/size, 1+random.IntN(2), 1+random.IntN(size)
		d := perturbedBasis(t, random, 24+16*random.IntN(5), groups, size, 0)
		support, mix := randomSupport(random, groups, size, k, s), 1-random.Float64()*random.Float64()
		c, err := d.SupportConditions(support)
		if err != nil {
			t.Fatal(err)
		}
		switch worst := recoveryError(t, random, d, support, mix); {
		case c.Hold(mix) && worst > 0.02:
			t.Errorf("%+v hold at %v, but a code is off by %v", c, mix, worst)
		case c.Hold(mix):
			held++
			if !c.Hold(0) {
				beyondLasso++
			}
		case worst > 0.1:
			lost++
		}
	}
	t.Logf("held in %d cases, %d of them only with the group term; %d others were not recovered", held, beyondLasso, lost)
	if held < 40 || beyondLasso < 3 || lost < 3 {
		t.Error("too few cases of one kind to show anything")
	}
}

func TestTheoremTwoBoundsTheoremOne(t *testing.T) {
	finite := 0
	rapid.Check(t, func(t *rapid.T) {
		random, size := drawRandom(t), rapid.IntRange(1, 3).Draw(t, "size")
		k, s := rapid.IntRange(1, 2).Draw(t, "k"), rapid.IntRange(1, size).Draw(t, "s")
		d := perturbedBasis(t, random, 10, 3, size, rapid.Float32Range(5, 40).Draw(t, "strength"))
		bound, err := d.SparsityConditions(t.Context(), k, s)
		if err != nil {
			t.Fatal(err)
		}
		if bound.Hold(0.5) {
			finite++
		}
		for range 10 {
			c, err := d.SupportConditions(randomSupport(random, 3, size, k, s))
			if err != nil {
				t.Fatal(err)
			}
			if max(c.Groups-bound.Groups, c.Outside-bound.Outside, c.Inside-bound.Inside) > 1e-5 {
				t.Fatalf("%+v exceed their bounds %+v", c, bound)
			}
		}
	})
	if finite == 0 {
		t.Error("the bounds never guaranteed anything")
	}
}

// For three atoms whose products are all -0.2, two fit the third with coefficients of -0.25. With a
// minus, the first bound is 0.4 / (1 - 0.2), which is exact. With the printed plus it would be 1/3.
func TestTheFirstDenominatorHasAMinus(t *testing.T) {
	y := -0.24 / math.Sqrt(0.96)
	d := dictionaryOf(t, []float32{1, 0, 0, -0.2, float32(math.Sqrt(0.96)), 0, -0.2, float32(y), float32(math.Sqrt(0.96 - y*y))}, 3, []int{1, 1, 1})
	actual, _ := d.SupportConditions([]int{0, 1})
	bound, err := d.SparsityConditions(t.Context(), 2, 1)
	if err != nil || math.Abs(actual.Groups-0.5) > 1e-6 || math.Abs(bound.Groups-0.5) > 1e-6 {
		t.Errorf("got %+v and the bounds %+v, %v", actual, bound, err)
	}
}

// Both groups are orthonormal, so the printed third bound is 0. But atom 1 leans on atom 2 of the other group.
func TestTheThirdBoundCountsOtherGroups(t *testing.T) {
	d := dictionaryOf(t, []float32{1, 0, 0, 0, 0, 1, 0, 0, 0, 0.6, 0.8, 0, 0, 0, 0, 1}, 4, []int{2, 2})
	actual, _ := d.SupportConditions([]int{0, 2})
	bound, err := d.SparsityConditions(t.Context(), 2, 1)
	if err != nil || math.Abs(actual.Inside-0.6) > 1e-6 || math.Abs(bound.Inside-1.5) > 1e-5 {
		t.Errorf("got %+v and the bounds %+v, %v", actual, bound, err)
	}
}

func TestDependentAtomsGuaranteeNothing(t *testing.T) {
	d := perturbedBasis(t, rand.New(rand.NewPCG(1, 1)), 3, 2, 4, 0)
	one, err := d.SupportConditions([]int{0})
	all, errAll := d.SparsityConditions(t.Context(), 1, 1)
	if err != nil || errAll != nil || one.Hold(0.5) || all.Hold(0.5) || !math.IsInf(all.Groups, 1) {
		t.Errorf("got %+v, %v and %+v, %v", one, err, all, errAll)
	}
}

func TestTheTheoremsRefuseWhatTheyDoNotCover(t *testing.T) {
	large := perturbedBasis(t, rand.New(rand.NewPCG(1, 1)), 64, 8, 64, 0)
	weighted, _ := NewDictionary([]float32{1, 0, 0, 1}, 2, nil, []float32{1, 2})
	errorOf := func(_ Conditions, err error) error { return err }
	for want, err := range map[string]error{
		"too many":      errorOf(large.SparsityConditions(t.Context(), 2, 8)),
		"1 to 8 groups": errorOf(large.SparsityConditions(t.Context(), 9, 1)),
		"0 to 511":      errorOf(large.SupportConditions([]int{512})),
		"weights":       errorOf(weighted.SupportConditions([]int{0})),
		"one size":      errorOf(dictionaryOf(t, slices.Repeat([]float32{1}, 3), 1, []int{1, 2}).SupportConditions([]int{0})),
		"norm 1":        errorOf(dictionaryOf(t, []float32{2, 0, 0, 1}, 2, nil).SparsityConditions(t.Context(), 1, 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
