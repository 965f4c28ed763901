package nonlocal

import (
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/sys/kernel"
)

// shrinker finds the errors in the patches of one group.
type shrinker struct {
	patches, turned, result []float32
	squares                 [3][]float32
	centring
}

func newShrinker(members, dim int) *shrinker {
	room := func(n int) []float32 { return kernel.NewMat(members, n).Data }
	return &shrinker{room(dim), room(dim), room(dim), [3][]float32{room(members), room(members), room(members)}, newCentring(members, dim)}
}

// errors returns the part of each member that lies along the group's weak principal components.
//
// With the centred members as the rows of X, M = r (XX' + rI)^-1 keeps the share r/(s+r) of a component
// of power s. The step 3M^2 - 2M^3 sharpens that into a soft cut at r, with no need of eigenvectors.
func (s *shrinker) errors(m *imgio.Image, members kernel.Squares, doubt float64) kernel.Mat {
	n, dim := len(members.Corners), members.Side*members.Side
	x, xt, result := kernel.View(s.patches, n, dim*m.Channels), kernel.View(s.turned, dim*m.Channels, n), kernel.View(s.result, n, dim*m.Channels)
	a, b, weak := kernel.View(s.squares[0], n, n), kernel.View(s.squares[1], n, n), kernel.View(s.squares[2], n, n)
	for c := range m.Channels {
		kernel.Gather(x.Columns(c*dim, (c+1)*dim), m.Plane(c), members)
	}
	s.subtract(x, s.meanOf(x))
	kernel.Transpose(xt, x)
	kernel.Mul(a, x, xt)
	ridge := cut(a, x.Cols, doubt)
	clear(b.Data[:n*n])
	for i, root := 0, float32(math.Sqrt(float64(ridge))); i < n*n; i += n + 1 {
		a.Data[i], b.Data[i] = a.Data[i]+ridge, root
	}
	if !kernel.Cholesky(a) {
		result.Clear()
		return result
	}
	kernel.SolveLower(a, b)
	kernel.Transpose(a, b)
	kernel.Mul(weak, b, a)
	kernel.Mul(a, weak, weak)
	kernel.Mul(b, a, weak)
	kernel.Combine(weak.Data[:n*n], 3, a.Data[:n*n], -2, b.Data[:n*n])
	kernel.Mul(result, weak, x)
	return result
}

// cut returns the power below which a component of a group counts as error. Errors are larger in busy
// groups, but not in proportion: their variance is set midway between the group's and the image's.
func cut(gram kernel.Mat, dim int, doubt float64) float32 {
	const rounding = 1e-6 // of float32, as a share of the group's power
	power := 1e-12
	for i := range gram.Rows {
		power += float64(gram.Data[i*gram.Stride+i])
	}
	return float32(doubt*doubt*float64(dim)*math.Sqrt(power/float64(gram.Rows*dim)) + rounding*power)
}

// centring takes means over the members of a group.
type centring struct{ minusOnes, mean []float32 }

func newCentring(members, dim int) centring {
	return centring{slices.Repeat([]float32{-1}, members), make([]float32, dim)}
}

// meanOf returns the mean row of x, which is good until the next call.
func (c centring) meanOf(x kernel.Mat) kernel.Mat {
	mean := kernel.View(c.mean, 1, x.Cols)
	kernel.Mul(mean, kernel.View(c.minusOnes, 1, x.Rows), x)
	kernel.Combine(mean.Row(0), -1/float32(x.Rows), mean.Row(0), 0, mean.Row(0))
	return mean
}

// subtract takes a row from each row of x.
func (c centring) subtract(x, row kernel.Mat) {
	kernel.MulAdd(x, kernel.View(c.minusOnes, x.Rows, 1), row)
}
