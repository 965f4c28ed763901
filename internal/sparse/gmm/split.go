package gmm

import (
	"math"

	"chilasso/internal/sys/kernel"
)

// Term is one addend of a patch: a draw from a block, times a gain.
type Term struct {
	Block *Block
	Gain  float32
}

// Sum describes how a patch came about: as its terms, plus one constant, the
// shade, plus independent noise at each entry.
type Sum struct {
	Terms     []Term
	Shade     float32   // the variance of the shade, which may be zero or infinite
	Noise     float32   // the variance of the noise
	Variances []float32 // further error variance for each entry, or nil
}

// Splitter takes the exact conditional mean of the terms of a Sum, given the
// known entries of a patch. It is work space for one goroutine.
type Splitter struct {
	sum        Sum
	known      []int32
	unit       float32    // u factors the covariance divided by this
	u          kernel.Mat // of the known entries
	ones       kernel.Mat // a constant patch, whitened
	shadeShare float32    // turns the product of ones and a whitened patch into its shade

	factors, gathered, residual, weights []float32
}

// NewSplitter returns a Splitter of patches of the given length.
func NewSplitter(dim int) *Splitter {
	return &Splitter{
		known:    make([]int32, 0, dim),
		factors:  kernel.NewMat(dim, padded(dim)).Data,
		gathered: kernel.NewMat(dim, padded(dim)).Data,
		ones:     kernel.NewMat(1, dim),
		residual: kernel.NewMat(1, dim).Data,
		weights:  kernel.NewMat(1, dim).Data,
	}
}

// padded rounds a row's length up to whole cache lines.
func padded(n int) int { return (n + 15) &^ 15 }

// Prepare factors the covariance of sum for patches that lack the same entries
// as y, and returns how many are known. It is the costly step, and serves any
// number of calls of Split and Evidence. The slices of sum must not change meanwhile.
func (s *Splitter) Prepare(sum Sum, y []float32) int {
	s.sum, s.known = sum, s.known[:len(y)]
	n := 0
	for i, v := range y {
		s.known[n] = int32(i)
		if !math.IsNaN(float64(v)) {
			n++
		}
	}
	s.known, s.ones.Cols = s.known[:n], n
	if n == 0 {
		return 0
	}
	s.u = kernel.Mat{Rows: n, Cols: n, Stride: padded(n), Data: s.factors[:n*padded(n)]}
	factor(s.u, s.fillCovariance)
	s.shadeShare = 0
	if sum.Shade > 0 {
		ones := s.ones.Row(0)
		for i := range ones {
			ones[i] = 1
		}
		kernel.SolveLower(s.u, s.ones)
		s.shadeShare = 1 / (s.unit/sum.Shade + kernel.Dot(ones, ones))
	}
	return n
}

// fillCovariance writes the upper triangle of the known entries' covariance,
// in units of the first term's squared gain, which spares scaling that term.
//
// Matrices are added whole, although half would do: the blocks do not fit in
// the cache, and memory delivers one long run faster than many short ones.
func (s *Splitter) fillCovariance() {
	var sum []float32 // so far; it lies in s.u unless it is a block's own matrix
	s.unit = 1
	for _, t := range s.sum.Terms {
		switch {
		case t.Gain == 0:
		case sum == nil:
			s.unit, sum = t.Gain*t.Gain, s.knownPart(t.Block.Cov, s.factors)
		default:
			kernel.Combine(s.u.Data, 1, sum, t.Gain*t.Gain/s.unit, s.knownPart(t.Block.Cov, s.gathered))
			sum = s.u.Data
		}
	}
	if sum == nil {
		s.u.Clear()
	} else if &sum[0] != &s.u.Data[0] {
		copy(s.u.Data, sum)
	}
	addDiagonal(s.u, s.sum.Noise/s.unit)
	if s.sum.Variances != nil {
		for i, at := range s.known {
			s.u.Data[i*s.u.Stride+i] += s.sum.Variances[at] / s.unit
		}
	}
}

// knownPart returns the known entries' part of cov, laid out like s.u, in storage if it has to be gathered.
func (s *Splitter) knownPart(cov kernel.Mat, storage []float32) []float32 {
	part := s.u
	if part.Rows == cov.Rows && part.Stride == cov.Stride {
		return cov.Data[:len(part.Data)]
	}
	part.Data = storage[:len(part.Data)]
	kernel.Submatrix(part, cov, s.known)
	return part.Data
}

// whiten leaves in s.residual what y holds beyond the terms' means and the
// shade, whitened, and returns it with the shade.
func (s *Splitter) whiten(y []float32) (kernel.Mat, float32) {
	copy(s.weights, y)
	for _, t := range s.sum.Terms {
		kernel.Axpy(s.weights, -t.Gain, t.Block.Mean)
	}
	r := kernel.View(s.residual, 1, len(s.known))
	for i, at := range s.known {
		r.Data[i] = s.weights[at]
	}
	kernel.SolveLower(s.u, r)
	if s.shadeShare == 0 {
		return r, 0
	}
	shade := s.shadeShare * kernel.Dot(r.Row(0), s.ones.Row(0))
	kernel.Axpy(r.Row(0), -shade, s.ones.Row(0))
	return r, shade
}

// Split writes the conditional mean of each term, gain included, one after
// another into dst, and returns that of the shade.
func (s *Splitter) Split(dst, y []float32) (shade float32) {
	dim := len(y)
	if len(s.known) > 0 {
		var r kernel.Mat
		r, shade = s.whiten(y)
		kernel.SolveUpper(s.u, r)
	}
	clear(s.weights)
	for i, at := range s.known {
		s.weights[at] = s.residual[i] / s.unit
	}
	// With every entry known, the last term is what the others leave.
	byDifference := len(s.known) == dim && s.sum.Variances == nil
	for i, t := range s.sum.Terms {
		out := dst[i*dim : (i+1)*dim]
		switch {
		case t.Gain == 0:
			clear(out)
		case byDifference && i == len(s.sum.Terms)-1:
			for j := range out {
				out[j] = y[j] - shade - s.sum.Noise*s.weights[j]
			}
			for before := range i {
				kernel.Axpy(out, -1, dst[before*dim:(before+1)*dim])
			}
		default:
			spread := kernel.View(s.residual, 1, dim)
			kernel.Mul(spread, kernel.View(s.weights, 1, dim), t.Block.Cov)
			kernel.Combine(out, t.Gain, t.Block.Mean, t.Gain*t.Gain, spread.Data)
		}
	}
	return shade
}

// Evidence returns the squared Mahalanobis distance of y's known entries from
// the sum's mean, and the logarithm of their covariance's determinant. Of an
// infinite shade's determinant it leaves out the infinite constant.
func (s *Splitter) Evidence(y []float32) (distance, logDet float32) {
	if len(s.known) == 0 {
		return 0, 0
	}
	r, shade := s.whiten(y)
	distance = kernel.Dot(r.Row(0), r.Row(0)) / s.unit
	log := float64(len(s.known)) * math.Log(float64(s.unit))
	if s.shadeShare > 0 {
		distance += shade * shade / s.sum.Shade
		log -= math.Log(float64(s.shadeShare * s.unit))
		if variance := float64(s.sum.Shade); !math.IsInf(variance, 1) {
			log += math.Log(variance)
		}
	}
	return distance, kernel.LogDet(s.u) + float32(log)
}
