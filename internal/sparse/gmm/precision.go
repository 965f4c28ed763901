package gmm

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// Precision is the inverse covariance of a Sum of one term with an infinite shade. With it a patch costs a system the size
// of its missing entries, where a Splitter needs one the size of the known ones. It may be shared among goroutines.
type Precision struct {
	matrix kernel.Mat // which takes a constant to zero
	shade  []float32  // whose product with a patch is its shade
	mean   []float32
	noise  float32
}

// NewPrecision returns the precision of a term, plus any constant, plus noise of the given variance.
func NewPrecision(t Term, noise float32, s *Scratch) *Precision {
	dim := len(t.Block.Mean)
	u := grown(&s.products, dim, dim)
	factor(u, func() {
		kernel.Combine(u.Data, t.Gain*t.Gain, t.Block.Cov.Data, 0, t.Block.Cov.Data)
		addDiagonal(u, noise)
	})
	p := &Precision{matrix: kernel.NewMat(dim, dim), shade: make([]float32, dim), mean: make([]float32, dim), noise: noise}
	invert(p.matrix, u)
	for i := range dim {
		kernel.Axpy(p.shade, 1, p.matrix.Row(i))
	}
	var total float32
	for _, v := range p.shade {
		total += v
	}
	addOuter(p.matrix, -1/total, p.shade)
	scale(p.shade, 1/total)
	kernel.Axpy(p.mean, t.Gain, t.Block.Mean)
	return p
}

// invert sets dst to the inverse of the matrix that u factors. From the diagonal on, a band of its rows depends only on
// the factor's corner below the band, which spares two thirds of the work.
func invert(dst, u kernel.Mat) {
	const band = 24
	n := u.Rows
	dst.Clear()
	addDiagonal(dst, 1)
	for lo := 0; lo < n; lo += band {
		hi := min(n, lo+band)
		rows, corner := dst.Slice(lo, hi).Columns(lo, n), u.Slice(lo, n).Columns(lo, n)
		kernel.SolveLower(corner, rows)
		kernel.SolveUpper(corner, rows)
		kernel.Transpose(dst.Slice(hi, n).Columns(lo, hi), rows.Columns(hi-lo, n-lo))
	}
}

// Filler gives what a Splitter gives for a Sum that has a Precision. It is work space for one goroutine.
type Filler struct {
	of               *Precision
	open             []int32   // the entries that are missing or noisier than the rest
	trust            []float32 // the precision of each one's own value
	u                kernel.Mat
	factors, r, pull []float32
}

// NewFiller returns a Filler of patches of the given length.
func NewFiller(dim int) *Filler {
	return &Filler{factors: kernel.NewMat(dim, padded(dim)).Data, r: kernel.NewMat(1, dim).Data, pull: kernel.NewMat(1, dim).Data}
}

// Prepare readies f for patches that lack the same entries as y, and returns how many it has. Variances is as in Sum.
func (f *Filler) Prepare(p *Precision, y, variances []float32) int {
	f.of, f.open, f.trust = p, f.open[:0], f.trust[:0]
	seen := len(y)
	for i, v := range y {
		if math.IsNaN(float64(v)) {
			f.open, f.trust, seen = append(f.open, int32(i)), append(f.trust, 0), seen-1
		} else if variances != nil && variances[i] > 0 {
			f.open, f.trust = append(f.open, int32(i)), append(f.trust, 1/variances[i])
		}
	}
	n := len(f.open)
	f.u = kernel.Mat{Rows: n, Cols: n, Stride: padded(n), Data: f.factors[:n*padded(n)]}
	factor(f.u, func() {
		kernel.Submatrix(f.u, p.matrix, f.open)
		for i, trust := range f.trust {
			f.u.Data[i*f.u.Stride+i] += trust
		}
	})
	return seen
}

// Split writes the conditional mean of the term into dst, and returns that of the shade.
func (f *Filler) Split(dst, y []float32) (shade float32) {
	p, pull := f.of, kernel.View(f.pull, 1, len(f.open))
	difference(f.r, y, p.mean)
	// The matrix takes a constant to zero only up to rounding, so the patch is measured from a value of its own.
	var level float32
	for i, at := range f.open {
		if pull.Data[i] = 0; f.trust[i] > 0 {
			pull.Data[i] = f.r[at]
		}
		f.r[at] = 0
	}
	for _, v := range f.r {
		level += v
	}
	level /= float32(max(1, len(y)-len(f.open)))
	for i := range f.r {
		f.r[i] -= level
	}
	for _, at := range f.open {
		f.r[at] = 0
	}
	for i, at := range f.open {
		pull.Data[i] = f.trust[i]*(pull.Data[i]-level) - kernel.Dot(p.matrix.Row(int(at)), f.r)
	}
	kernel.SolveLower(f.u, pull)
	kernel.SolveUpper(f.u, pull)
	for i, at := range f.open {
		f.r[at] = pull.Data[i]
	}
	shade = kernel.Dot(p.shade, f.r)
	for i, v := range f.r {
		dst[i] = p.mean[i] + v - shade
	}
	if p.noise > 0 {
		weights := kernel.View(f.pull, 1, len(y))
		kernel.Mul(weights, kernel.View(f.r, 1, len(y)), p.matrix)
		kernel.Axpy(dst[:len(y)], -p.noise, weights.Data)
	}
	return shade + level
}
