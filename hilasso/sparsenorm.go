package hilasso

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"chilasso/internal/sys/kernel"
)

// enumerationLimit caps the work, as sparseNormWork counts it, of trying every
// choice of rows and columns. It is about a second's worth.
const enumerationLimit = 3e5

// blockNorms are the norms of one block Z of the Gram matrix.
type blockNorms struct {
	spectralAtMost       float64
	sparse, doublySparse Bounds // sparse is the larger of the norms of Z and Z'
}

// measureBlock bounds the norms of z, and if told to finds the sparse ones by enumeration.
func measureBlock(z kernel.Mat, s int, enumerate bool) blockNorms {
	var n blockNorms
	n.doublySparse.High = math.Inf(1)
	for _, side := range []kernel.Mat{z, transposed(z)} {
		gram := innerProducts(side, side)
		// The spectral norm of Z is the square root of that of Z Z', which the Frobenius norm bounds.
		n.spectralAtMost = math.Sqrt(euclideanNorm(gram.Data[:gram.Rows*gram.Cols]))
		sparse, doubly := boundSparseRows(side, gram, s), boundDoublySparse(side, s)
		n.sparse = Bounds{max(n.sparse.Low, sparse.Low), max(n.sparse.High, sparse.High)}
		n.doublySparse = Bounds{max(n.doublySparse.Low, doubly.Low), min(n.doublySparse.High, doubly.High)}
	}
	n.doublySparse.High = max(n.doublySparse.Low, min(n.doublySparse.High, n.sparse.High))
	switch {
	case s == 1: // the norms of the best row or column and of the best entry: the choices made above
		n.sparse.High, n.doublySparse.High = n.sparse.Low, n.doublySparse.Low
	case enumerate:
		sparse, doubly := sparseNorms(toDense(z), s)
		n.sparse, n.doublySparse = Bounds{sparse, sparse}, Bounds{doubly, doubly}
	}
	return n
}

// boundSparseRows bounds the largest spectral norm of s rows of z, given z z'. From
// above, by the s longest rows and by Gershgorin's discs; from below, by the rows of the widest disc.
func boundSparseRows(z, gram kernel.Mat, s int) Bounds {
	lengths := make([]float32, z.Rows)
	var widest float64
	var rows []int
	for i := range gram.Rows {
		lengths[i] = gram.Row(i)[i]
		if index, disc := strongest(gram.Row(i), s); disc > widest || rows == nil {
			rows, widest = index, disc
		}
	}
	longest, total := strongest(lengths, s)
	dense, all := toDense(z), ascending(z.Cols)
	low := max(spectralNorm(pick(dense, rows, all)), spectralNorm(pick(dense, longest, all)))
	return Bounds{low, max(low, math.Sqrt(min(widest, total)))}
}

// boundDoublySparse bounds the largest spectral norm of an s x s part of z. From above, by letting each
// row have its own s columns; from below, by the best row's columns and the rows that suit those.
func boundDoublySparse(z kernel.Mat, s int) Bounds {
	energies, squares := make([]float32, z.Rows), make([]float32, z.Cols)
	var columns []int
	best := -1.0
	for i := range z.Rows {
		clear(squares)
		kernel.AddProduct(squares, z.Row(i), z.Row(i))
		index, energy := strongest(squares, s)
		if energies[i] = float32(energy); energy > best {
			columns, best = index, energy
		}
	}
	_, total := strongest(energies, s)
	for i := range z.Rows {
		energies[i] = 0
		for _, j := range columns {
			energies[i] += z.Row(i)[j] * z.Row(i)[j]
		}
	}
	rows, _ := strongest(energies, s)
	return Bounds{spectralNorm(pick(toDense(z), rows, columns)), math.Sqrt(total)}
}

// strongest returns the places of the s largest magnitudes in x, and their sum.
func strongest(x []float32, s int) (index []int, sum float64) {
	magnitude := func(i int) float64 { return math.Abs(float64(x[i])) }
	index = make([]int, 0, min(s, len(x))+1)
	for i := range x {
		at := len(index)
		for at > 0 && magnitude(index[at-1]) < magnitude(i) {
			at--
		}
		if at < s {
			index = slices.Insert(index, at, i)
			index = index[:min(s, len(index))]
		}
	}
	for _, i := range index {
		sum += magnitude(i)
	}
	return index, sum
}

// sparseNorms tries every choice for the largest spectral norm of s rows or
// s columns of z, and for that of s rows and s columns.
func sparseNorms(z mat.Matrix, s int) (sparse, doublySparse float64) {
	height, width := z.Dims()
	for columns := range subsets(width, s) {
		sparse = max(sparse, spectralNorm(pick(z, ascending(height), columns)))
	}
	for rows := range subsets(height, s) {
		whole := spectralNorm(pick(z, rows, ascending(width)))
		sparse = max(sparse, whole)
		for columns := range subsets(width, s) {
			if doublySparse >= whole {
				break // no part of these rows can do better
			}
			doublySparse = max(doublySparse, spectralNorm(pick(z, rows, columns)))
		}
	}
	return sparse, doublySparse
}

// sparseNormWork is about how many decompositions of a 2 x 2 matrix sparseNorms is worth at the worst.
func sparseNormWork(height, width, s int) float64 {
	side := float64(min(s, max(height, width)))
	return (countSubsets(height, s) + 1) * (countSubsets(width, s) + 1) * (1 + side*side*side/100)
}

func countSubsets(n, size int) float64 {
	return math.Exp(combin.LogGeneralizedBinomial(float64(n), float64(min(n, size))))
}

// subsets yields each ascending choice of size numbers below n, or all n if they are fewer. It reuses the slice.
func subsets(n, size int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		choice := make([]int, min(n, size))
		for generator := combin.NewCombinationGenerator(n, len(choice)); generator.Next(); {
			if !yield(generator.Combination(choice)) {
				return
			}
		}
	}
}

func ascending(n int) []int {
	index := make([]int, n)
	for i := range index {
		index[i] = i
	}
	return index
}

func pick(z mat.Matrix, rows, columns []int) *mat.Dense {
	part := mat.NewDense(len(rows), len(columns), nil)
	for i, row := range rows {
		for j, column := range columns {
			part.Set(i, j, z.At(row, column))
		}
	}
	return part
}

func toDense(z kernel.Mat) *mat.Dense {
	dense := mat.NewDense(z.Rows, z.Cols, nil)
	for i := range z.Rows {
		for j, v := range z.Row(i) {
			dense.RawRowView(i)[j] = float64(v)
		}
	}
	return dense
}

// spectralNorm returns the largest singular value, or NaN, which meets no condition, if that cannot be found.
func spectralNorm(z mat.Matrix) float64 {
	var svd mat.SVD
	if !svd.Factorize(z, mat.SVDNone) {
		return math.NaN()
	}
	return svd.Values(nil)[0]
}
