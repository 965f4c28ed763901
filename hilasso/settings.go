package hilasso

import (
	"errors"
	"fmt"
	"math"
)

const (
	defaultTol           = 1e-3
	defaultMaxIterations = 10000
)

// Settings describe a problem and how hard to work on it.
type Settings struct {
	Method Method
	// Lambda1 and Lambda2 weigh the penalties. One that the method lacks is
	// ignored; of the rest, at least one must be above zero.
	Lambda1, Lambda2 float64
	// NonNegative allows no code below zero.
	NonNegative bool
	// FixedNorms, for the collaborative methods, has one value N_G a group. The
	// term w_G |A_G| then becomes w_G |A_G|^2 / (2 N_G), and a group whose N_G is
	// zero is not used. If N_G are the norms at the optimum, so is the result.
	FixedNorms []float64

	// Tol is the relative duality gap at which to stop; zero means 1e-3. Below
	// about 1e-5, float32 may not be able to reach it.
	Tol float64
	// MaxIterations stops the solver early; zero means 10000.
	MaxIterations int
	// Start holds codes to start from, which are not changed; nil means zeros.
	Start  []float32
	Solver Solver
	// Threads is the most goroutines to use; zero means one a processor.
	Threads int
	// Progress, if not nil, is told a rough share of the work that is done. It
	// may be called from several goroutines at once.
	Progress func(done float64)
}

// Result is a solution with the proof of its quality.
type Result struct {
	Codes      []float32 // the code of signal i on atom j is Codes[i*atoms+j]
	GroupNorms []float64 // the Frobenius norm of each group's codes
	Objective  float64
	// Gap is the relative duality gap: no codes have an objective below
	// Objective * (1 - Gap).
	Gap float64
	// Iterations is the most that any signal took.
	Iterations int
	// Converged is whether Gap reached Tol. If not, the solver ran into
	// MaxIterations or stopped making progress.
	Converged bool
}

// resolved checks the settings for n signals, and returns them with the defaults
// filled in and the penalties that the method lacks set to zero.
func (s Settings) resolved(d *Dictionary, n int) (Settings, error) {
	if err := s.check(d, n); err != nil {
		return s, err
	}
	if !s.Method.UsesLambda1() {
		s.Lambda1 = 0
	}
	if !s.Method.UsesLambda2() {
		s.Lambda2 = 0
	}
	if s.Lambda1 == 0 && s.Lambda2 == 0 {
		return s, fmt.Errorf("%s has no penalty with these weights: give it a lambda above zero", s.Method)
	}
	if s.Tol == 0 {
		s.Tol = defaultTol
	}
	if s.MaxIterations == 0 {
		s.MaxIterations = defaultMaxIterations
	}
	return s, nil
}

func (s Settings) check(d *Dictionary, n int) error {
	switch {
	case !named(methodNames, s.Method):
		return fmt.Errorf("the method is %s", s.Method)
	case !named(solverNames, s.Solver):
		return fmt.Errorf("the solver is %s", s.Solver)
	case !isAmount(s.Lambda1) || !isAmount(s.Lambda2):
		return fmt.Errorf("lambda1 is %g and lambda2 is %g; both must be finite and not negative", s.Lambda1, s.Lambda2)
	case !isAmount(s.Tol):
		return fmt.Errorf("the tolerance is %g; it must be finite and not negative", s.Tol)
	case s.MaxIterations < 0:
		return fmt.Errorf("the limit of %d iterations is negative", s.MaxIterations)
	case s.Start != nil && len(s.Start) != n*d.Atoms():
		return fmt.Errorf("there are %d starting codes, but %d signals on %d atoms need %d", len(s.Start), n, d.Atoms(), n*d.Atoms())
	case s.FixedNorms != nil && !s.Method.Collaborative():
		return fmt.Errorf("fixed norms are for the collaborative methods, not %s", s.Method)
	case s.FixedNorms != nil && len(s.FixedNorms) != len(d.groups):
		return fmt.Errorf("there are %d fixed norms for %d groups", len(s.FixedNorms), len(d.groups))
	}
	for g, norm := range s.FixedNorms {
		if !isAmount(norm) {
			return fmt.Errorf("the fixed norm of group %d is %g; it must be finite and not negative", g, norm)
		}
	}
	if _, missing := largest(s.Start); missing {
		return errors.New("the starting codes hold NaN")
	}
	return nil
}

func isAmount(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

// largest returns the greatest magnitude among the values other than NaN, and
// whether any is NaN.
func largest(values []float32) (peak float64, hasNaN bool) {
	const magnitude, infinity = 1<<31 - 1, 0x7f800000
	var most, mostKnown uint32
	for _, v := range values {
		bits := math.Float32bits(v) & magnitude
		most = max(most, bits)
		if bits > infinity {
			bits = 0
		}
		mostKnown = max(mostKnown, bits)
	}
	return float64(math.Float32frombits(mostKnown)), most > infinity
}
