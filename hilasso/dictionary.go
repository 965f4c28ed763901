package hilasso

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"chilasso/internal/sys/kernel"
)

const (
	// leastBand atoms make a product efficient; smaller bands would let the
	// solver skip more of the dictionary.
	leastBand = 48
	// Atoms and their weights must be within this factor of 1, so that the
	// squares of codes fit a float32.
	widestScale = 1e8
)

// Dictionary is a set of atoms in groups, prepared for coding. It never changes,
// and may be used by many goroutines at once.
type Dictionary struct {
	atoms             kernel.Mat
	weights, inverses []float32 // of the atoms
	groups            []span
	bands             []band
	energy            float64 // the sum of the atoms' squared norms
}

// span is the range [lo, hi).
type span struct{ lo, hi int }

func (s span) size() int { return s.hi - s.lo }

// band is a run of whole groups that the solvers multiply, or skip, as one.
type band struct {
	groups, atoms span
	transposed    func() *kernel.Packed // D', made on first use
	gram          func() kernel.Mat     // D'D, likewise
}

// NewDictionary copies atoms, which are rows of the given length. Groups lists
// the sizes of the groups, which take consecutive atoms; nil means one group of
// all. Weights has one positive number an atom, which multiplies Lambda1; nil
// means all ones.
func NewDictionary(atoms []float32, length int, groups []int, weights []float32) (*Dictionary, error) {
	if length <= 0 || len(atoms) == 0 || len(atoms)%length != 0 {
		return nil, fmt.Errorf("%d values do not make one or more atoms of length %d", len(atoms), length)
	}
	d := &Dictionary{atoms: kernel.NewMat(len(atoms)/length, length)}
	copy(d.atoms.Data, atoms)
	for _, err := range []error{d.measure(), d.setGroups(groups), d.setWeights(weights)} {
		if err != nil {
			return nil, err
		}
	}
	d.cutBands()
	return d, nil
}

// Atoms returns the number of atoms.
func (d *Dictionary) Atoms() int { return d.atoms.Rows }

// Length returns the length of an atom, and so of a signal.
func (d *Dictionary) Length() int { return d.atoms.Cols }

// Groups returns the sizes of the groups.
func (d *Dictionary) Groups() []int {
	sizes := make([]int, len(d.groups))
	for g, group := range d.groups {
		sizes[g] = group.size()
	}
	return sizes
}

func (d *Dictionary) measure() error {
	for j := range d.Atoms() {
		atom := d.atoms.Row(j)
		square := float64(kernel.Dot(atom, atom))
		if !(square <= widestScale*widestScale) {
			return fmt.Errorf("atom %d holds NaN or infinity, or its norm is over %g; atoms usually have norm 1", j, widestScale)
		}
		d.energy += square
	}
	if d.energy < 1/(widestScale*widestScale) {
		return errors.New("the atoms are all zero, or nearly; atoms usually have norm 1")
	}
	return nil
}

func (d *Dictionary) setGroups(sizes []int) error {
	if len(sizes) == 0 {
		sizes = []int{d.Atoms()}
	}
	total := 0
	for _, size := range sizes {
		if size <= 0 || size > d.Atoms() {
			return fmt.Errorf("a group has %d atoms; it needs from 1 to the dictionary's %d", size, d.Atoms())
		}
		d.groups = append(d.groups, span{total, total + size})
		total += size
	}
	if total != d.Atoms() {
		return fmt.Errorf("the groups hold %d atoms, but there are %d", total, d.Atoms())
	}
	return nil
}

func (d *Dictionary) setWeights(weights []float32) error {
	if weights == nil {
		weights = slices.Repeat([]float32{1}, d.Atoms())
	}
	if len(weights) != d.Atoms() {
		return fmt.Errorf("there are %d weights for %d atoms", len(weights), d.Atoms())
	}
	d.weights, d.inverses = slices.Clone(weights), make([]float32, len(weights))
	for j, w := range weights {
		if !(w >= 1/widestScale && w <= widestScale) {
			return fmt.Errorf("atom %d has weight %g; a weight must be from %g to %g", j, w, 1/widestScale, widestScale)
		}
		d.inverses[j] = 1 / w
	}
	return nil
}

// cutBands joins small groups. As a band has at least half as many atoms as a
// signal has entries, the Gram matrices take about twice the atoms' memory at most.
func (d *Dictionary) cutBands() {
	least, first := max(leastBand, d.Length()/2), 0
	for g, group := range d.groups {
		atoms := span{d.groups[first].lo, group.hi}
		if atoms.size() < least && g < len(d.groups)-1 {
			continue
		}
		part := d.atoms.Slice(atoms.lo, atoms.hi)
		d.bands = append(d.bands, band{
			groups:     span{first, g + 1},
			atoms:      atoms,
			transposed: sync.OnceValue(func() *kernel.Packed { return kernel.PackT(part) }),
			gram: sync.OnceValue(func() kernel.Mat {
				gram := kernel.NewMat(part.Cols, part.Cols)
				kernel.MulTAdd(gram, part, part)
				return gram
			}),
		})
		first = g + 1
	}
}

// coarse returns the same atoms with each band as one group.
func (d *Dictionary) coarse() *Dictionary {
	c := *d
	c.groups, c.bands = make([]span, len(d.bands)), slices.Clone(d.bands)
	for i, band := range d.bands {
		c.groups[i], c.bands[i].groups = band.atoms, span{i, i + 1}
	}
	return &c
}

// groupNorms returns the Frobenius norm of each group's codes.
func (d *Dictionary) groupNorms(codes kernel.Mat) []float64 {
	norms := make([]float64, len(d.groups))
	for i := range codes.Rows {
		for g, group := range d.groups {
			for _, code := range codes.Row(i)[group.lo:group.hi] {
				norms[g] += float64(code) * float64(code)
			}
		}
	}
	for g, square := range norms {
		norms[g] = math.Sqrt(square)
	}
	return norms
}

// groupWeight returns w_G.
func (d *Dictionary) groupWeight(g int) float64 {
	return math.Sqrt(float64(d.groups[g].size()*len(d.groups)) / float64(d.Atoms()))
}
