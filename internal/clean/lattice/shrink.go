package lattice

import (
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// gramFactor returns the Cholesky factor of the terms' weighted products.
func gramFactor(terms kernel.Mat, weights plane.Plane, ridge float32) kernel.Mat {
	const batch, every = 256, 3
	gram, plain, weighted := kernel.NewMat(terms.Cols, terms.Cols), kernel.NewMat(batch, terms.Cols), kernel.NewMat(batch, terms.Cols)
	for lo := 0; lo < terms.Rows; lo += batch * every {
		n := 0
		for i := lo; i < min(terms.Rows, lo+batch*every); i, n = i+every, n+1 {
			for k, v := range terms.Row(i) {
				plain.Data[n*terms.Cols+k], weighted.Data[n*terms.Cols+k] = v, every*weights.Pix[i]*v
			}
		}
		kernel.MulTAdd(gram, plain.Slice(0, n), weighted.Slice(0, n))
	}
	extra := ridge*gram.Data[0] + 1e-12
	for k := range gram.Rows {
		gram.Row(k)[k] += extra
	}
	kernel.Cholesky(gram) // the ridge keeps it positive definite
	return gram
}

// termStiffness returns the mean squared gradient of each term, in the coordinates in which they are orthonormal.
func termStiffness(terms kernel.Mat, weights plane.Plane, u kernel.Mat) []float32 {
	every := 1 + 2*(terms.Rows/10_000)
	last := terms.Rows - weights.Width
	steps, squares := kernel.NewMat(2*(last/every), terms.Cols), make([]float32, terms.Cols)
	for n := range steps.Rows {
		i := n / 2 * every
		factor := plane.Sqrt(float32(every) * weights.Pix[i])
		if (i+1)%weights.Width != 0 {
			kernel.Combine(steps.Row(n), factor, terms.Row(i+[2]int{1, weights.Width}[n%2]), -factor, terms.Row(i))
		}
	}
	kernel.SolveLower(u, steps)
	for n := range steps.Rows {
		kernel.AddProduct(squares, steps.Row(n), steps.Row(n))
	}
	return squares
}

// align gives each term of a component the shape of its first, at the strength that best matches the raw coefficients.
func (p *profile) align(re, im kernel.Mat, raw [2][]float32) {
	stride := p.planes * p.terms
	for k := range stride {
		first := k - k%p.terms
		if k == first {
			continue
		}
		var match, size float32
		for i, w := range p.waves {
			x, y := re.Data[i*stride+first], im.Data[i*stride+first]
			match, size = match+w.stiffness*(x*raw[0][i*stride+k]+y*raw[1][i*stride+k]), size+w.stiffness*(x*x+y*y)
		}
		share := max(-1, min(1, match/(size+1e-30)))
		for i := range p.waves {
			re.Data[i*stride+k], im.Data[i*stride+k] = share*re.Data[i*stride+first], share*im.Data[i*stride+first]
		}
	}
}

// shrink takes the steps, in coordinates in which the terms are orthonormal, and keeps of each coefficient what stands above its noise.
func (p *profile) shrink(steps []complex64, u kernel.Mat, own, noise []float32) {
	rows := len(p.waves) * p.planes
	re, im := kernel.NewMat(rows, p.terms), kernel.NewMat(rows, p.terms)
	for i, step := range steps {
		re.Data[i], im.Data[i] = real(step), imag(step)
	}
	kernel.SolveLower(u, re)
	kernel.SolveLower(u, im)
	excess := make([]float32, len(steps))
	for i := range steps {
		k, old := i%p.terms, p.coefficients[i-i%p.terms:]
		stiff := p.waves[i/p.terms/p.planes].stiffness + own[k]
		re.Data[i], im.Data[i] = re.Data[i]/stiff, im.Data[i]/stiff
		for j := k; j < p.terms; j++ {
			re.Data[i] += u.Row(k)[j] * real(old[j])
			im.Data[i] += u.Row(k)[j] * imag(old[j])
		}
		excess[i] = (re.Data[i]*re.Data[i] + im.Data[i]*im.Data[i]) * stiff / (p.waves[i/p.terms/p.planes].doubt*noise[i/p.terms%p.planes] + 1e-20)
	}
	stride, raw := p.planes*p.terms, [2][]float32{slices.Clone(re.Data), slices.Clone(im.Data)}
	for i, w := range p.waves {
		var near []int
		for d := range 25 {
			if j, ok := p.indexOf[Harmonic{w.M + d%5 - 2, w.N + d/5 - 2}]; ok {
				near = append(near, j)
			}
		}
		for k := range stride {
			var shared float32
			for _, j := range near {
				shared += min(excess[j*stride+k], 3*ownDoubt) / float32(len(near))
			}
			keep := max(0, 1-ownDoubt/(excess[i*stride+k]+1e-20), 1-sharedDoubt/(shared+1e-20))
			re.Data[i*stride+k] *= keep
			im.Data[i*stride+k] *= keep
		}
	}
	if p.oneShape {
		p.align(re, im, raw)
	}
	kernel.SolveUpper(u, re)
	kernel.SolveUpper(u, im)
	for i := range p.coefficients {
		p.coefficients[i] = complex(re.Data[i], im.Data[i])
	}
}
