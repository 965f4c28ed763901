package experiment

import (
	"context"
	"math"
	"slices"

	"chilasso/hilasso"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// models are the five that every experiment compares, in the paper's order.
var models = []hilasso.Method{hilasso.Lasso, hilasso.GroupLasso, hilasso.HiLasso, hilasso.CGLasso, hilasso.CHiLasso}

// tolerance is the duality gap at which coding stops. Tighter takes longer and moves the tables in their last digit.
const tolerance = 1e-3

// library is sub-dictionaries of one size, side by side.
type library struct {
	names       []string
	atoms       kernel.Mat
	size        int // atoms in each
	dictionary  *hilasso.Dictionary
	nonNegative bool
	threads     int
}

func newLibrary(names []string, atoms []float32, length int, nonNegative bool, threads int) (*library, error) {
	l := &library{names: names, atoms: kernel.View(atoms, len(atoms)/length, length), nonNegative: nonNegative, threads: threads}
	l.size = l.atoms.Rows / len(names)
	var err error
	l.dictionary, err = hilasso.NewDictionary(atoms, length, slices.Repeat([]int{l.size}, len(names)), nil)
	return l, err
}

func (l *library) group(g int) kernel.Mat { return l.atoms.Slice(g*l.size, (g+1)*l.size) }

// centred returns signals without the means of their known entries, and those means.
func centred(signals []float32, length int) (rows, means []float32) {
	rows = slices.Clone(signals)
	for row := range slices.Chunk(rows, length) {
		means = append(means, plane.Centre(row))
	}
	return rows, means
}

// codes are those of a collection of signals, a row each.
type codes struct {
	kernel.Mat
	library *library
	norms   []float64 // of each group
}

func (l *library) code(ctx context.Context, signals []float32, method hilasso.Method, w weights) (*codes, error) {
	n := len(signals) / l.atoms.Cols
	if method.Collaborative() {
		w.lambda2 *= math.Sqrt(float64(n))
	}
	result, err := hilasso.Solve(ctx, l.dictionary, signals, hilasso.Settings{
		Method: method, Lambda1: w.lambda1, Lambda2: w.lambda2, NonNegative: l.nonNegative, Tol: tolerance, Threads: l.threads,
	})
	if err != nil {
		return nil, err
	}
	return &codes{kernel.View(result.Codes, n, l.atoms.Rows), l, result.GroupNorms}, nil
}

// recode codes each signal by the Lasso on the groups that it is to use.
func (l *library) recode(ctx context.Context, signals []float32, uses func(i, g int) bool, w weights) (*codes, error) {
	all := kernel.View(signals, len(signals)/l.atoms.Cols, l.atoms.Cols)
	bySet := map[string][]int{} // signals by their groups, a byte each
	for i := range all.Rows {
		var set []byte
		for g := range l.names {
			if uses(i, g) {
				set = append(set, byte(g))
			}
		}
		bySet[string(set)] = append(bySet[string(set)], i)
	}
	delete(bySet, "")
	recoded := &codes{Mat: kernel.NewMat(all.Rows, l.atoms.Rows), library: l}
	for set, members := range bySet {
		var rows []float32
		for _, i := range members {
			rows = append(rows, all.Row(i)...)
		}
		part, err := l.subset([]byte(set))
		if err != nil {
			return nil, err
		}
		c, err := part.code(ctx, rows, hilasso.Lasso, w)
		if err != nil {
			return nil, err
		}
		for row, i := range members {
			for k, g := range []byte(set) {
				copy(recoded.group(int(g)).Row(i), c.group(k).Row(row))
			}
		}
	}
	return recoded, nil
}

// subset returns the library of some of the groups.
func (l *library) subset(groups []byte) (*library, error) {
	var names []string
	var atoms []float32
	for _, g := range groups {
		names, atoms = append(names, l.names[g]), append(atoms, l.group(int(g)).Data[:l.size*l.atoms.Cols]...)
	}
	return newLibrary(names, atoms, l.atoms.Cols, l.nonNegative, l.threads)
}

func (c *codes) group(g int) kernel.Mat { return c.Columns(g*c.library.size, (g+1)*c.library.size) }

// part returns what one group contributes to each signal.
func (c *codes) part(g int) []float32 {
	length := c.library.atoms.Cols
	part := make([]float32, c.Rows*length)
	kernel.Mul(kernel.View(part, c.Rows, length), c.group(g), c.library.group(g))
	return part
}

// uses reports whether signal i has a code other than zero in group g.
func (c *codes) uses(i, g int) bool {
	return slices.ContainsFunc(c.group(g).Row(i), func(v float32) bool { return v != 0 })
}

// hamming returns the mean number of groups that a signal uses wrongly or wrongly leaves out.
func hamming(signals, groups int, got, want func(i, g int) bool) float64 {
	wrong := 0
	for i := range signals {
		for g := range groups {
			if got(i, g) != want(i, g) {
				wrong++
			}
		}
	}
	return float64(wrong) / float64(signals)
}

// activeSets draws the paper's diagram for up to 200 signals: a dot for each code that is not zero.
func (c *codes) activeSets(caption, signals string) report.HeatMap {
	h := report.HeatMap{Caption: caption, XLabel: signals, Columns: min(c.Rows, 200), Max: 1}
	for g, name := range c.library.names {
		band := report.Band{Label: name, Values: make([]float32, c.library.size*h.Columns)}
		for column := range h.Columns {
			for atom, v := range c.group(g).Row(column * c.Rows / h.Columns) {
				if v != 0 {
					band.Values[atom*h.Columns+column] = 1
				}
			}
		}
		h.Bands = append(h.Bands, band)
	}
	return h
}
