package hilasso_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"chilasso/hilasso"
)

var (
	methods = []hilasso.Method{hilasso.Lasso, hilasso.GroupLasso, hilasso.HiLasso, hilasso.CGLasso, hilasso.CHiLasso}
	solvers = []hilasso.Solver{hilasso.ADMM, hilasso.SpaRSA}
	nan     = float32(math.NaN())
)

func TestOrthonormalAtomsHaveClosedForms(t *testing.T) {
	identity := instance{atoms: []float32{1, 0, 0, 1}, length: 2, groups: []int{2}, signals: []float32{4, -5, 0, 13}}
	// After a soft threshold of 1 the rows are (3, -4) and (0, 12): norms 5, 12 and together 13.
	alone, together := 1-1/math.Sqrt(41), 1-1/math.Sqrt(210)
	for method, want := range map[hilasso.Method][]float64{
		hilasso.Lasso:      {3, -4, 0, 12},
		hilasso.GroupLasso: {4 * alone, -5 * alone, 0, 12},
		hilasso.HiLasso:    {3 * 0.8, -4 * 0.8, 0, 11},
		hilasso.CGLasso:    {4 * together, -5 * together, 0, 13 * together},
		hilasso.CHiLasso:   {3 * 12.0 / 13, -4 * 12.0 / 13, 0, 12 * 12.0 / 13},
	} {
		for _, solver := range solvers {
			r := identity.solve(t, hilasso.Settings{Method: method, Solver: solver, Lambda1: 1, Lambda2: 1, Tol: 1e-6})
			for j, code := range r.Codes {
				if math.Abs(float64(code)-want[j]) > 0.01 {
					t.Errorf("%s by %s: got %v, want %v", method, solver, r.Codes, want)
					break
				}
			}
		}
	}
}

// The reported objective must be that of the codes, and the gap must bound the
// distance to an optimum found independently, however early the solver stops.
func TestGapIsTrue(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		_ = seed.Value.Set("1") // the same cases on every run; a number cannot be refused
	}
	rapid.Check(t, func(t *rapid.T) {
		in := generate(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 6).Draw(t, "signals"), rapid.IntRange(1, 20).Draw(t, "length"),
			rapid.SliceOfN(rapid.SampledFrom([]int{1, 3, 8, 50}), 1, 4).Draw(t, "groups"))
		if rapid.Bool().Draw(t, "masked") {
			in.mask(0.4)
		}
		if rapid.Bool().Draw(t, "weighted") {
			in.weigh()
		}
		lambdas := rapid.SampledFrom([]float64{0.03, 0.2, 1})
		s := hilasso.Settings{
			Method: rapid.SampledFrom(methods).Draw(t, "method"), NonNegative: rapid.Bool().Draw(t, "non-negative"),
			Lambda1: lambdas.Draw(t, "lambda1"), Lambda2: lambdas.Draw(t, "lambda2"),
		}
		if s.Method.Collaborative() && rapid.Bool().Draw(t, "fixed") {
			s.FixedNorms = rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.5, 30}), len(in.groups), len(in.groups)).Draw(t, "norms")
		}
		reference := in.objective(s, in.reference(s))
		for _, s.Solver = range solvers {
			s.Start = nil
			for _, s.MaxIterations = range []int{1, 7, 0} {
				r := in.solve(t, s)
				const rounding = 1e-5
				if actual := in.objective(s, widen(r.Codes)); !(math.Abs(actual-r.Objective) <= rounding*actual) {
					t.Fatalf("%s reports the objective %g, but it is %g", s.Solver, r.Objective, actual)
				}
				if want := in.groupNorms(r.Codes); !floats.EqualApprox(r.GroupNorms, want, rounding) {
					t.Fatalf("%s reports the group norms %v, but they are %v", s.Solver, r.GroupNorms, want)
				}
				if r.Objective*(1-r.Gap) > reference*(1+rounding) {
					t.Fatalf("%s claims %g with gap %g, but %g can be had", s.Solver, r.Objective, r.Gap, reference)
				}
				if s.MaxIterations == 0 && !(r.Converged && r.Gap <= 1e-3) {
					t.Fatalf("%s stopped at gap %g after %d iterations", s.Solver, r.Gap, r.Iterations)
				}
				if s.MaxIterations == 7 && len(in.groups)%2 == 0 {
					s.Start = r.Codes
				}
			}
		}
	})
}

// Enough signals for the pilot run to skip groups. The last group is used by so
// few that the pilot misses it, and only an audit can bring it back.
func TestSkippedGroupsAreRecalled(t *testing.T) {
	in := generate(1, 800, 32, []int{48, 48, 48, 48})
	for k, v := range in.atoms[len(in.atoms)-in.length:] {
		in.signals[3*in.length+k] += 25 * v
	}
	s := hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.1, Lambda2: 4}
	fast := in.solve(t, s)
	s.Solver = hilasso.SpaRSA
	plain := in.solve(t, s)
	if !fast.Converged || math.Abs(fast.Objective/plain.Objective-1) > 1e-3 {
		t.Errorf("ADMM reached %g with gap %g, SpaRSA %g", fast.Objective, fast.Gap, plain.Objective)
	}
	if norms := fast.GroupNorms; norms[0] == 0 || norms[1] == 0 || norms[2] != 0 || norms[3] < 1 {
		t.Errorf("group norms are %v; only the third should be zero", norms)
	}
}

func TestBatchesWithFixedNormsMatchTheJointSolve(t *testing.T) {
	for _, missing := range []float64{0, 0.3} {
		in := generate(2, 250, 24, []int{20, 30, 50})
		in.mask(missing)
		s := hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.1, Lambda2: 3, NonNegative: true, Tol: 1e-5}
		joint := in.solve(t, s)
		stream := func(s hilasso.Settings) (codes []float64) {
			batch := in
			for batch.signals = range slices.Chunk(in.signals, 37*in.length) {
				codes = append(codes, widen(batch.solve(t, s).Codes)...)
			}
			return codes
		}
		exact := s
		exact.FixedNorms = joint.GroupNorms
		for i, code := range stream(exact) {
			if math.Abs(code-float64(joint.Codes[i])) > 0.02 {
				t.Fatalf("code %d is %g in a batch and %g jointly", i, code, joint.Codes[i])
			}
		}

		sample, sampled := in, s
		sample.signals, sampled.Lambda2 = in.signals[:50*in.length], s.Lambda2*math.Sqrt(50.0/250)
		sampled.FixedNorms = sample.solve(t, sampled).GroupNorms
		if excess := in.objective(s, stream(sampled))/joint.Objective - 1; excess > 0.01 {
			t.Errorf("with norms from a sample the objective is %g too high", excess)
		}
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	in := generate(3, 800, 16, []int{48, 48})
	in.mask(0.2)
	for _, method := range []hilasso.Method{hilasso.HiLasso, hilasso.CHiLasso} {
		for _, solver := range solvers {
			s := hilasso.Settings{Method: method, Solver: solver, Lambda1: 0.1, Lambda2: 0.3, MaxIterations: 20, Threads: 1}
			one := in.solve(t, s)
			s.Threads = 5
			if many := in.solve(t, s); !slices.Equal(one.Codes, many.Codes) || one.Gap != many.Gap {
				t.Errorf("%s by %s differs", method, solver)
			}
		}
	}
}

func TestWarmStart(t *testing.T) {
	in := generate(4, 60, 32, []int{48, 48})
	for _, solver := range solvers {
		s := hilasso.Settings{Method: hilasso.CHiLasso, Solver: solver, Lambda1: 0.05, Lambda2: 0.5, Tol: 1e-4}
		s.Start = in.solve(t, s).Codes
		kept := slices.Clone(s.Start)
		s.Lambda1, s.Tol = 0.0505, 1e-3
		warm := in.solve(t, s)
		if !slices.Equal(kept, s.Start) {
			t.Errorf("%s changed the starting codes", solver)
		}
		s.Start = nil
		if cold := in.solve(t, s); !warm.Converged || warm.Iterations >= cold.Iterations {
			t.Errorf("%s took %d iterations warm and %d cold", solver, warm.Iterations, cold.Iterations)
		}
	}
}

func TestScaleOnlyScalesTheCodes(t *testing.T) {
	in := generate(5, 10, 16, []int{20, 20})
	solve := func(signalScale, atomScale float32) []float32 {
		scaled := in
		scaled.signals, scaled.atoms = times(in.signals, signalScale), times(in.atoms, atomScale)
		s := hilasso.Settings{Method: hilasso.CHiLasso, Tol: 1e-5}
		s.Lambda1, s.Lambda2 = hilasso.SuggestLambdas(scaled.dictionary(t), scaled.signals, s.Method)
		return times(scaled.solve(t, s).Codes, atomScale/signalScale)
	}
	want := solve(1, 1)
	if slices.Max(want) < 0.1 || !slices.Contains(want, 0) {
		t.Fatalf("the suggested weights give codes that are empty or dense: %v", want)
	}
	for _, scales := range [][2]float32{{1e-25, 1}, {1e25, 1}, {1, 1e-5}, {255, 1e5}} {
		for i, code := range solve(scales[0], scales[1]) {
			if !(math.Abs(float64(code-want[i])) < 0.01) {
				t.Fatalf("scales %v: code %d is %g, want %g", scales, i, code, want[i])
			}
		}
	}
}

func TestNothingToCodeGivesZeros(t *testing.T) {
	in := generate(6, 3, 2, []int{4, 4})
	for name, signals := range map[string][]float32{
		"none": {}, "zeros": {0, 0, 0, 0}, "all missing": {nan, nan}, "under the threshold": {1e-3, 0, nan, 1e-3},
	} {
		for _, method := range methods {
			for _, solver := range solvers {
				in.signals = signals
				r := in.solve(t, hilasso.Settings{Method: method, Solver: solver, Lambda1: 1e300, Lambda2: 1})
				if !r.Converged || !slices.Equal(r.Codes, make([]float32, len(signals)/2*8)) {
					t.Errorf("%s, %s by %s: %+v", name, method, solver, r)
				}
			}
		}
	}
}

func TestVeryLongSignals(t *testing.T) {
	in := generate(7, 2, 50000, []int{3, 3})
	if r := in.solve(t, hilasso.Settings{Method: hilasso.HiLasso, Lambda1: 0.05, Lambda2: 0.05}); !r.Converged || r.GroupNorms[0] == 0 {
		t.Errorf("%+v", r)
	}
}

func TestUnreachableToleranceEndsEarly(t *testing.T) {
	in := generate(8, 20, 16, []int{30, 30})
	for _, solver := range solvers {
		r := in.solve(t, hilasso.Settings{Solver: solver, Lambda1: 0.01, Tol: 1e-15, MaxIterations: 1e6})
		if r.Converged || r.Gap > 1e-4 || r.Iterations > 1e5 {
			t.Errorf("%s: gap %g after %d iterations", solver, r.Gap, r.Iterations)
		}
	}
}

func TestCancellingMidway(t *testing.T) {
	in := generate(9, 300, 16, []int{30, 30})
	for _, method := range methods {
		for _, solver := range solvers {
			ctx, cancel := context.WithCancel(t.Context())
			s := hilasso.Settings{Method: method, Solver: solver, Lambda1: 0.1, Lambda2: 0.1, Progress: func(float64) { cancel() }}
			if _, err := hilasso.Solve(ctx, in.dictionary(t), in.signals, s); !errors.Is(err, context.Canceled) {
				t.Errorf("%s by %s: got %v", method, solver, err)
			}
			cancel()
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	type call struct {
		instance
		hilasso.Settings
	}
	infinity := float32(math.Inf(1))
	for want, spoil := range map[string]func(*call){
		"atoms of length 5":     func(c *call) { c.length = 5 },
		"atom 1 holds NaN":      func(c *call) { c.atoms[4] = nan },
		"all zero":              func(c *call) { clear(c.atoms) },
		"groups hold 5 atoms":   func(c *call) { c.groups = []int{2, 3} },
		"a group has -1":        func(c *call) { c.groups = []int{-1, 5} },
		"2 weights for 4":       func(c *call) { c.weights = []float32{1, 1} },
		"atom 2 has weight 0":   func(c *call) { c.weights = []float32{1, 1, 0, 1} },
		"do not make signals":   func(c *call) { c.signals = c.signals[1:] },
		"infinite value":        func(c *call) { c.signals[2] = -infinity },
		"lambda1 is -1":         func(c *call) { c.Lambda1 = -1 },
		"lambda2 is NaN":        func(c *call) { c.Lambda2 = math.NaN() },
		"cglasso has no":        func(c *call) { c.Method = hilasso.CGLasso },
		"method is unknown(9)":  func(c *call) { c.Method = 9 },
		"solver is unknown(-1)": func(c *call) { c.Solver = -1 },
		"tolerance is -1":       func(c *call) { c.Tol = -1 },
		"-2 iterations":         func(c *call) { c.MaxIterations = -2 },
		"1 starting codes":      func(c *call) { c.Start = []float32{0} },
		"starting codes hold":   func(c *call) { c.Start = slices.Repeat([]float32{nan}, 8) },
		"overflow":              func(c *call) { c.Start = slices.Repeat([]float32{1e38}, 8) },
		"not lasso":             func(c *call) { c.Method, c.FixedNorms = hilasso.Lasso, []float64{1, 1} },
		"1 fixed norms for 2":   func(c *call) { c.FixedNorms = []float64{1} },
		"norm of group 1 is -1": func(c *call) { c.FixedNorms = []float64{1, -1} },
	} {
		c := call{generate(10, 2, 3, []int{2, 2}), hilasso.Settings{Method: hilasso.CHiLasso, Lambda1: 0.1}}
		spoil(&c)
		d, err := hilasso.NewDictionary(c.atoms, c.length, c.groups, c.weights)
		if err == nil {
			_, err = hilasso.Solve(t.Context(), d, c.signals, c.Settings)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestNamesRoundTrip(t *testing.T) {
	for _, want := range methods {
		if got, err := hilasso.ParseMethod(strings.ToUpper(want.String())); got != want || err != nil {
			t.Errorf("%s: got %s, %v", want, got, err)
		}
	}
	if _, err := hilasso.ParseSolver("fista"); err == nil || !strings.Contains(err.Error(), "admm, sparsa") {
		t.Errorf("got %v", err)
	}
}
