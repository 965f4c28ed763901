package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/hilasso"
	"chilasso/internal/format/npy"
)

type codeOptions struct {
	atoms, weights, start, output string
	groups                        []int
	method, solver                choice
	lambda1, lambda2, tol         amount
	nonNegative                   bool
	maxIterations                 int
}

func (a *app) codeCommand() *cobra.Command {
	o := codeOptions{method: choice{value: "chilasso"}, solver: choice{value: "admm"}, tol: amount{new(1e-3)}}
	cmd := &cobra.Command{
		Use:   "code SIGNALS.npy --atoms ATOMS.npy -o CODES.npy",
		Short: "Solve one of the five sparse models on plain arrays",
		Long: `Code finds the codes A (n x p) of the signals X (n x m) on the atoms D (p x m)
that minimise

  1/2 |known * (X - A D)|^2  +  lambda1 |A|_1  +  lambda2 * sum of w_G |A_G|

NaN marks a missing entry of X. Nothing is centred or scaled. w_G is the square
root of a group's size over the mean size. The methods are:

  lasso      lambda1 alone
  glasso     lambda2 alone; |A_G| is the sum of each signal's norm on group G
  hilasso    both
  cglasso    lambda2 alone; |A_G| is one norm over all signals
  chilasso   both`,
		Example: `  chilasso code x.npy --atoms d.npy --groups 64 --lambda1 0.05 --lambda2 1 -o a.npy
  chilasso code x.npy --atoms d.npy --method lasso --lambda1 0.1 --non-negative -o a.npy`,
		Args: needArgs(1, 1, "one .npy file of signals"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.code(cmd.Context(), args[0], &o) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.output, "output", "o", "", "write the codes to the .npy `FILE`, as float32")
	flags.StringVar(&o.atoms, "atoms", "", "read the atoms, one a row, from the .npy `FILE`")
	flags.IntSliceVar(&o.groups, "groups", nil, "the `SIZES` of the groups of atoms: one for all, or A,B,... (default: a single group)")
	o.method.add(cmd, "method", "the model", "lasso", "glasso", "hilasso", "cglasso", "chilasso")
	flags.Var(&o.lambda1, "lambda1", "the weight `L` of the penalty on single codes (default: from the data)")
	flags.Var(&o.lambda2, "lambda2", "the weight `L` of the penalty on groups (default: from the data)")
	flags.BoolVar(&o.nonNegative, "non-negative", false, "allow no code below zero")
	flags.StringVar(&o.weights, "atom-weights", "", "multiply lambda1 by one positive number an atom, from the .npy `FILE`")
	flags.Var(&o.tol, "tol", "stop at a relative duality gap of `T`")
	flags.IntVar(&o.maxIterations, "max-iterations", 10000, "stop after `N` iterations, whatever the gap")
	flags.StringVar(&o.start, "start", "", "start from the codes in the .npy `FILE`")
	o.solver.add(cmd, "solver", "the fast algorithm or the paper's", "admm", "sparsa")
	require(cmd, "output", "atoms")
	return cmd
}

// settings returns all that the flags alone decide.
func (o *codeOptions) settings() (hilasso.Settings, error) {
	method, methodErr := hilasso.ParseMethod(o.method.value)
	solver, solverErr := hilasso.ParseSolver(o.solver.value)
	s := hilasso.Settings{
		Method: method, Solver: solver, NonNegative: o.nonNegative, Tol: o.tol.or(0), MaxIterations: o.maxIterations,
	}
	switch {
	case !strings.EqualFold(filepath.Ext(o.output), ".npy"):
		return s, usagef("the codes are written as a NumPy array, so the name %q must end in .npy", o.output)
	case s.Tol <= 0 || s.Tol >= 1:
		return s, usagef("--tol must be above 0 and below 1, not %v", &o.tol)
	case s.MaxIterations < 1:
		return s, usagef("--max-iterations must be at least 1, not %d", s.MaxIterations)
	case slices.ContainsFunc(o.groups, func(size int) bool { return size < 1 }):
		return s, usagef("--groups must be sizes of at least 1, not %v", o.groups)
	case !(method.UsesLambda1() && o.lambda1.or(1) > 0 || method.UsesLambda2() && o.lambda2.or(1) > 0):
		return s, usagef("%s has no penalty with these weights; give it a lambda above 0", method)
	}
	return s, errors.Join(methodErr, solverErr)
}

func (a *app) code(ctx context.Context, input string, o *codeOptions) error {
	s, err := o.settings()
	if err != nil {
		return err
	}
	if err := a.newGuard(input, o.atoms, o.weights, o.start).check(o.output); err != nil {
		return err
	}
	dictionary, err := a.readDictionary(o)
	if err != nil {
		return err
	}
	signals, err := a.readRows(input, "signal")
	if err != nil {
		return err
	}
	if signals.cols != dictionary.Length() {
		return fmt.Errorf("the signals in %s have length %d, but the atoms in %s have length %d; both must be rows, so one array may need transposing",
			input, signals.cols, o.atoms, dictionary.Length())
	}
	if entries := int64(signals.rows) * int64(dictionary.Atoms()); entries > a.maxPixels {
		return fmt.Errorf("the codes of %s would have %d entries, and the limit is %d; raise it with --max-pixels", input, entries, a.maxPixels)
	}
	if s.Start, err = a.readStart(o.start, signals.rows, dictionary.Atoms()); err != nil {
		return err
	}
	s.Lambda1, s.Lambda2 = a.codeLambdas(o, s.Method, dictionary, signals)

	progress := a.startProgress("coding")
	s.Threads, s.Progress = a.threads, progress.set
	result, err := hilasso.Solve(ctx, dictionary, signals.data, s)
	progress.stop()
	if err != nil {
		return fmt.Errorf("cannot code %s: %w", input, err)
	}
	shape := append(signals.shape[:len(signals.shape)-1], dictionary.Atoms())
	if err := a.writeFile(ctx, o.output, func(w io.Writer) error { return npy.Write(w, shape, result.Codes) }); err != nil {
		return err
	}
	return a.reportCodes(input, o.output, s, result)
}

// codeLambdas returns the weights given, and for the others those that suit the data.
func (a *app) codeLambdas(o *codeOptions, method hilasso.Method, d *hilasso.Dictionary, signals rowArray) (lambda1, lambda2 float64) {
	if method.UsesLambda1() && o.lambda1.value == nil || method.UsesLambda2() && o.lambda2.value == nil {
		lambda1, lambda2 = hilasso.SuggestLambdas(d, signals.data, method)
	}
	pick := func(name string, given amount, used bool, suggested float64) float64 {
		if !used {
			if given.or(0) > 0 {
				a.warnf("%s has no %s, so --%s is ignored", method, name, name)
			}
			return 0
		}
		if given.value == nil {
			a.notef("using --%s %.3g", name, suggested)
		}
		return given.or(suggested)
	}
	return pick("lambda1", o.lambda1, method.UsesLambda1(), lambda1), pick("lambda2", o.lambda2, method.UsesLambda2(), lambda2)
}

func (a *app) reportCodes(input, output string, s hilasso.Settings, r *hilasso.Result) error {
	if !r.Converged {
		advice := "it has stopped falling, so raise --tol"
		if r.Iterations >= s.MaxIterations {
			advice = "raise --max-iterations or --tol"
		}
		a.warnf("the gap is still %.2g after %s; %s", r.Gap, count(r.Iterations, "iteration"), advice)
	}
	if slices.Max(r.GroupNorms) == 0 && r.Objective > 0 {
		a.warnf("every code is zero; lower the lambdas")
	}
	return a.emit(struct {
		Objective  float64   `json:"objective"`
		Gap        float64   `json:"gap"`
		Iterations int       `json:"iterations"`
		Converged  bool      `json:"converged"`
		Lambda1    float64   `json:"lambda1"`
		Lambda2    float64   `json:"lambda2"`
		GroupNorms []float64 `json:"group_norms"`
		Input      string    `json:"input"`
		Output     string    `json:"output"`
	}{r.Objective, r.Gap, r.Iterations, r.Converged, s.Lambda1, s.Lambda2, r.GroupNorms, input, output},
		fmt.Sprintf("%s: objective %.6g, gap %.2g after %s", output, r.Objective, r.Gap, count(r.Iterations, "iteration")))
}

// rowArray is a matrix, or a vector taken as one row.
type rowArray struct {
	shape      []int
	rows, cols int
	data       []float32
}

// readRows reads a .npy file that holds one of the named things a row.
func (a *app) readRows(path, thing string) (rowArray, error) {
	shape, data, err := npy.ReadFile[float32](path, int(min(a.maxPixels, math.MaxInt)))
	switch {
	case errors.Is(err, npy.ErrTooLarge):
		return rowArray{}, fmt.Errorf("%w; raise it with --max-pixels", err)
	case err != nil:
		return rowArray{}, err
	case len(shape) < 1 || len(shape) > 2 || len(data) == 0:
		return rowArray{}, fmt.Errorf("%s has shape %s, but it must be a matrix with one %s a row", path, npy.FormatShape(shape), thing)
	}
	cols := shape[len(shape)-1]
	return rowArray{shape, len(data) / cols, cols, data}, nil
}

func (a *app) readDictionary(o *codeOptions) (*hilasso.Dictionary, error) {
	atoms, err := a.readRows(o.atoms, "atom")
	if err != nil {
		return nil, err
	}
	groups, files := o.groups, o.atoms
	if len(groups) == 1 {
		if atoms.rows%groups[0] != 0 {
			return nil, fmt.Errorf("%s has %s, which do not fall into groups of %d; give --groups a divisor, or a list of sizes",
				o.atoms, count(atoms.rows, "atom"), groups[0])
		}
		groups = slices.Repeat(groups, atoms.rows/groups[0])
	}
	var weights rowArray
	if o.weights != "" {
		if weights, err = a.readRows(o.weights, "weight"); err != nil {
			return nil, err
		}
		files += " and " + o.weights
	}
	dictionary, err := hilasso.NewDictionary(atoms.data, atoms.cols, groups, weights.data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", files, err)
	}
	return dictionary, nil
}

// readStart returns nil if there is no path.
func (a *app) readStart(path string, signals, atoms int) ([]float32, error) {
	if path == "" {
		return nil, nil
	}
	start, err := a.readRows(path, "signal's codes")
	if err == nil && (start.rows != signals || start.cols != atoms) {
		err = fmt.Errorf("%s has shape %s, but the codes have shape (%d, %d)", path, npy.FormatShape(start.shape), signals, atoms)
	}
	return start.data, err
}
