package experiment

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"chilasso/hilasso"
	"chilasso/internal/plane/metrics"
	"chilasso/internal/sys/kernel"
)

// planted is signals with the codes that made them.
type planted struct {
	signals []float32
	truth   *codes
}

// plant draws a setting's dictionary, and its test and validation signals.
func (e *Experiment) plant(s setting) (test, validation planted, err error) {
	random := e.random(s)
	atoms, names := make([]float32, s.groups*syntheticSize*syntheticSize), make([]string, s.groups)
	for atom := range slices.Chunk(atoms, syntheticSize) {
		addDirection(atom, 1, random)
	}
	for g := range names {
		names[g] = fmt.Sprint("group ", g+1)
	}
	l, err := newLibrary(names, atoms, syntheticSize, false, e.settings.Threads)
	if err != nil {
		return planted{}, planted{}, err
	}
	tests, validations := e.syntheticCounts()
	return s.draw(l, tests, random), s.draw(l, validations, random), nil
}

func (s setting) draw(l *library, n int, random *rand.Rand) planted {
	p := planted{make([]float32, n*syntheticSize), &codes{Mat: kernel.NewMat(n, l.atoms.Rows), library: l}}
	active := random.Perm(s.groups)[:activeGroups]
	for i := range n {
		signal := p.signals[i*syntheticSize : (i+1)*syntheticSize]
		for _, g := range active {
			code, source := p.truth.group(g).Row(i), make([]float32, syntheticSize)
			for _, atom := range random.Perm(syntheticSize)[:s.sparsity] {
				code[atom] = random.Float32() - 0.5
				kernel.Axpy(source, code[atom], l.group(g).Row(atom))
			}
			scale := float32(1 / math.Sqrt(float64(kernel.Dot(source, source))))
			for atom := range code {
				code[atom] *= scale
			}
			kernel.Axpy(signal, scale, source)
		}
		addDirection(signal, s.sigma, random)
	}
	return p
}

// addDirection adds a vector of the given norm that points anywhere.
func addDirection(x []float32, norm float64, random *rand.Rand) {
	direction := make([]float32, len(x))
	for i := range direction {
		direction[i] = float32(random.NormFloat64())
	}
	kernel.Axpy(x, float32(norm/math.Sqrt(float64(kernel.Dot(direction, direction)))), direction)
}

func (p planted) code(ctx context.Context, method hilasso.Method, w weights) (*codes, error) {
	return p.truth.library.code(ctx, p.signals, method, w)
}

// score returns the error and the Hamming distance of codes.
func (p planted) score(c *codes) (squared, distance float64) {
	isUsed := func(c *codes) func(i, atom int) bool { return func(i, atom int) bool { return c.Row(i)[atom] != 0 } }
	return 1000 * float64(c.Cols) * metrics.MSE(c.Data, p.truth.Data), hamming(c.Rows, c.Cols, isUsed(c), isUsed(p.truth))
}
