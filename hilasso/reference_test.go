package hilasso_test

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"chilasso/hilasso"
)

// instance is the data of a problem.
type instance struct {
	atoms, weights, signals []float32
	length                  int
	groups                  []int
	rng                     *rand.Rand
}

// generate draws atoms of about unit norm, and noisy signals that each use a few
// atoms of the first two groups.
func generate(seed uint64, signals, length int, groups []int) instance {
	in := instance{length: length, groups: groups, rng: rand.New(rand.NewPCG(seed, 0))}
	noise := func(n int, scale float64) []float32 {
		values := make([]float32, n*length)
		for i := range values {
			values[i] = float32(scale * in.rng.NormFloat64() / math.Sqrt(float64(length)))
		}
		return values
	}
	used := 0
	for g, size := range groups {
		if in.atoms = append(in.atoms, noise(size, 1)...); g < 2 {
			used += size
		}
	}
	in.signals = noise(signals, 0.1)
	for i := range signals {
		for range 4 {
			atom, code := in.atoms[in.rng.IntN(used)*length:], in.rng.Float32()*2-0.5
			for k := range length {
				in.signals[i*length+k] += code * atom[k]
			}
		}
	}
	return in
}

func (in *instance) mask(share float64) {
	for i := range in.signals {
		if in.rng.Float64() < share {
			in.signals[i] = nan
		}
	}
}

func (in *instance) weigh() {
	for range len(in.atoms) / in.length {
		in.weights = append(in.weights, 0.3+2*in.rng.Float32())
	}
}

type failer interface{ Fatal(...any) }

func (in instance) dictionary(t failer) *hilasso.Dictionary {
	d, err := hilasso.NewDictionary(in.atoms, in.length, in.groups, in.weights)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func (in instance) solve(t failer, s hilasso.Settings) *hilasso.Result {
	r, err := hilasso.Solve(context.Background(), in.dictionary(t), in.signals, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func widen(values []float32) []float64 {
	wide := make([]float64, len(values))
	for i, v := range values {
		wide[i] = float64(v)
	}
	return wide
}

func times(values []float32, scale float32) []float32 {
	scaled := make([]float32, len(values))
	for i, v := range values {
		scaled[i] = scale * v
	}
	return scaled
}

// What follows is the model written again from its definition, in float64 and
// with nothing of the package's.

func (in instance) matrices(codes []float64) (a, d, residual *mat.Dense) {
	n, p := len(in.signals)/in.length, len(in.atoms)/in.length
	a, d, residual = mat.NewDense(n, p, codes), mat.NewDense(p, in.length, widen(in.atoms)), new(mat.Dense)
	residual.Mul(a, d)
	residual.Apply(func(i, k int, fit float64) float64 {
		if x := float64(in.signals[i*in.length+k]); !math.IsNaN(x) {
			return x - fit
		}
		return 0
	}, residual)
	return a, d, residual
}

func (in instance) threshold(s hilasso.Settings, atom int) float64 {
	switch {
	case s.Method == hilasso.GroupLasso || s.Method == hilasso.CGLasso:
		return 0
	case in.weights == nil:
		return s.Lambda1
	}
	return s.Lambda1 * float64(in.weights[atom])
}

// eachNorm visits each part of the codes whose norm is penalised.
func (in instance) eachNorm(s hilasso.Settings, a *mat.Dense, visit func(g int, weight float64, part *mat.Dense)) {
	n, p := a.Dims()
	rows, lo := 1, 0
	if s.Method == hilasso.CGLasso || s.Method == hilasso.CHiLasso {
		rows = n
	}
	for g, size := range in.groups {
		weight := s.Lambda2 * math.Sqrt(float64(size)/(float64(p)/float64(len(in.groups))))
		for i := 0; i < n && s.Method != hilasso.Lasso; i += rows {
			visit(g, weight, a.Slice(i, i+rows, lo, lo+size).(*mat.Dense))
		}
		lo += size
	}
}

func (in instance) groupNorms(codes []float32) (norms []float64) {
	a, _, _ := in.matrices(widen(codes))
	in.eachNorm(hilasso.Settings{Method: hilasso.CGLasso}, a, func(_ int, _ float64, part *mat.Dense) {
		norms = append(norms, part.Norm(2))
	})
	return norms
}

func (in instance) objective(s hilasso.Settings, codes []float64) float64 {
	a, _, residual := in.matrices(codes)
	sum := math.Pow(residual.Norm(2), 2) / 2
	for i, code := range codes {
		if s.NonNegative && code < 0 {
			return math.Inf(1)
		}
		sum += in.threshold(s, i%a.RawMatrix().Cols) * math.Abs(code)
	}
	in.eachNorm(s, a, func(g int, weight float64, part *mat.Dense) {
		if norm := part.Norm(2); s.FixedNorms == nil {
			sum += weight * norm
		} else if norm > 0 {
			sum += weight * norm * norm / (2 * s.FixedNorms[g])
		}
	})
	return sum
}

// reference returns nearly optimal codes, by accelerated proximal gradient steps.
func (in instance) reference(s hilasso.Settings) []float64 {
	size := len(in.signals) / in.length * len(in.atoms) / in.length
	codes, ahead := make([]float64, size), make([]float64, size)
	_, d, _ := in.matrices(codes)
	var svd mat.SVD
	svd.Factorize(d, mat.SVDNone)
	step := math.Pow(svd.Values(nil)[0], -2)
	for iteration := range 300 {
		a, _, residual := in.matrices(ahead)
		var next mat.Dense
		next.Mul(residual, d.T())
		next.Apply(func(i, j int, descent float64) float64 {
			v := a.At(i, j) + step*descent
			if s.NonNegative {
				v = max(v, 0)
			}
			return math.Copysign(max(0, math.Abs(v)-step*in.threshold(s, j)), v)
		}, &next)
		in.eachNorm(s, &next, func(g int, weight float64, part *mat.Dense) {
			if s.FixedNorms == nil {
				part.Scale(max(0, 1-step*weight/part.Norm(2)), part)
			} else {
				part.Scale(s.FixedNorms[g]/(s.FixedNorms[g]+step*weight), part)
			}
		})
		for i, v := range next.RawMatrix().Data {
			codes[i], ahead[i] = v, v+float64(iteration)/float64(iteration+4)*(v-codes[i])
		}
	}
	return codes
}
