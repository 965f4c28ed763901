package plane

import (
	"gonum.org/v1/gonum/mat"

	"chilasso/patches"
)

// Flatten returns p without its tone and shading: it takes off the best
// quadratic surface, and then what a blur of the given sigma leaves. The blur
// alone would leave a rim where shading runs into the edge.
func Flatten(p patches.Plane, sigma float64) patches.Plane {
	const n = 6
	terms := func(i int) [n]float64 {
		x, y := float64(i%p.Width)/float64(p.Width)-0.5, float64(i/p.Width)/float64(p.Height)-0.5
		return [n]float64{1, x, y, x * x, x * y, y * y}
	}
	gram, products := make([]float64, n*n), make([]float64, n)
	for i, v := range p.Pix {
		if Missing(v) {
			continue
		}
		t := terms(i)
		for a := range n {
			products[a] += t[a] * float64(v)
			for b := range n {
				gram[a*n+b] += t[a] * t[b]
			}
		}
	}
	flat := Clone(p)
	var surface mat.VecDense
	if surface.SolveVec(mat.NewDense(n, n, gram), mat.NewVecDense(n, products)) == nil {
		for i, v := range p.Pix {
			left := float64(v)
			for a, t := range terms(i) {
				left -= t * surface.AtVec(a)
			}
			flat.Pix[i] = float32(left)
		}
	}
	for i, v := range BlurKnown(flat, sigma).Pix {
		flat.Pix[i] -= v
	}
	return flat
}
