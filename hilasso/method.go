package hilasso

import (
	"fmt"
	"slices"
	"strings"
)

// Method is one of the paper's five models.
type Method int

// The models, by the penalties that they have.
const (
	Lasso      Method = iota // Lambda1 on single codes
	GroupLasso               // Lambda2 on each signal's groups
	HiLasso                  // both of those
	CGLasso                  // Lambda2 on groups over all signals
	CHiLasso                 // that and Lambda1
)

var methodNames = []string{"lasso", "glasso", "hilasso", "cglasso", "chilasso"}

// ParseMethod is the inverse of [Method.String].
func ParseMethod(name string) (Method, error) { return parse[Method]("method", methodNames, name) }

// String returns lasso, glasso, hilasso, cglasso or chilasso.
func (m Method) String() string { return nameOf(methodNames, m) }

// UsesLambda1 reports whether the model penalises single codes.
func (m Method) UsesLambda1() bool { return m != GroupLasso && m != CGLasso }

// UsesLambda2 reports whether the model penalises groups.
func (m Method) UsesLambda2() bool { return m != Lasso }

// Collaborative reports whether the signals choose their groups together.
func (m Method) Collaborative() bool { return m == CGLasso || m == CHiLasso }

// Solver is an algorithm. All reach the same optimum.
type Solver int

const (
	// ADMM is the fast default. It factors a matrix as wide as a signal is long,
	// and so hands over to SpaRSA when signals are very long; also if it stalls.
	ADMM Solver = iota
	// SpaRSA is Algorithm 1 of the paper.
	SpaRSA
)

var solverNames = []string{"admm", "sparsa"}

// ParseSolver is the inverse of [Solver.String].
func ParseSolver(name string) (Solver, error) { return parse[Solver]("solver", solverNames, name) }

// String returns admm or sparsa.
func (s Solver) String() string { return nameOf(solverNames, s) }

func parse[T ~int](kind string, names []string, name string) (T, error) {
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("unknown %s %q: use one of %s", kind, name, strings.Join(names, ", "))
	}
	return T(i), nil
}

func named[T ~int](names []string, v T) bool { return v >= 0 && int(v) < len(names) }

func nameOf[T ~int](names []string, v T) string {
	if !named(names, v) {
		return fmt.Sprintf("unknown(%d)", int(v))
	}
	return names[v]
}
