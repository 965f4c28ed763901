package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// sizes straddle every vector width and tile height.
var sizes = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 15, 16, 17, 24, 31, 32, 33, 47, 48, 50, 64, 65, 83, 100, 127, 131, 144}

// eachLevel runs test at every level that this processor has.
func eachLevel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	defer func(l level) { active = l }(active)
	for _, active = range available() {
		t.Run(active.String(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// fenced returns a random matrix at an odd offset with NaN all around it, so
// that a stray read spoils the result. A stray write fails the test.
func fenced(t testing.TB, rng *rand.Rand, rows, cols int) Mat {
	const margin = 17
	fence := math.Float32frombits(0x7fc12345)
	stride := cols + rng.IntN(4)
	all := slices.Repeat([]float32{fence}, 2*margin+rows*stride)
	m := Mat{rows, cols, stride, all[margin:]}
	for i := range rows {
		for j := range cols {
			m.Row(i)[j] = float32(rng.NormFloat64())
		}
	}
	t.Cleanup(func() {
		for i, v := range all {
			at := i - margin
			inside := at >= 0 && at < rows*stride && at%stride < cols
			if !inside && math.Float32bits(v) != math.Float32bits(fence) {
				t.Fatalf("write outside a %dx%d matrix, at %d", rows, cols, at)
			}
		}
	})
	return m
}

func dense(m Mat) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	d.Apply(func(i, j int, _ float64) float64 { return float64(m.Row(i)[j]) }, d)
	return d
}

func near(t *testing.T, what string, got Mat, want mat.Matrix) {
	t.Helper()
	for i := range got.Rows {
		for j, v := range got.Row(i) {
			if w := want.At(i, j); !(math.Abs(float64(v)-w) <= 2e-4*(1+math.Abs(w))) {
				t.Fatalf("%s, %dx%d: element (%d, %d) is %g, want %g", what, got.Rows, got.Cols, i, j, v, w)
			}
		}
	}
}

func TestProductsMatchGonum(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		shapes := [][3]int{{blockRows + 7, 5, 70}, {7, 2*blockDepth + 3, 300}}
		for _, n := range sizes {
			for m := 1; m <= 13; m++ {
				shapes = append(shapes, [3]int{m, 1 + rng.IntN(20), n})
			}
		}
		for _, shape := range shapes {
			m, k, n := shape[0], shape[1], shape[2]
			a, b, c := fenced(t, rng, m, k), fenced(t, rng, k, n), fenced(t, rng, m, n)
			at, bt := fenced(t, rng, k, m), fenced(t, rng, n, k)
			Transpose(at, a)
			Transpose(bt, b)
			near(t, "Transpose", bt, dense(b).T())
			var once, twice mat.Dense
			once.Mul(dense(a), dense(b))
			twice.Scale(2, &once)
			Mul(c, a, b)
			near(t, "Mul", c, &once)
			MulAdd(c, a, b)
			near(t, "MulAdd", c, &twice)
			MulPacked(c, a, Pack(b))
			near(t, "Pack", c, &once)
			MulTAdd(c, at, b)
			near(t, "MulTAdd", c, &twice)
			MulPacked(c, a, PackT(bt))
			near(t, "PackT", c, &once)
			for i := range m * k * 2 {
				a.Row(i % m)[rng.IntN(k)] = 0
			}
			twice.Mul(dense(a), dense(b))
			twice.Add(&twice, &once)
			MulSparseAdd(c, a, b)
			near(t, "MulSparseAdd", c, &twice)
		}
	})
}

func TestEmptyProductIsZero(t *testing.T) {
	c := View([]float32{1, 2}, 1, 2)
	MulPacked(c, NewMat(1, 0), Pack(NewMat(0, 2)))
	if !slices.Equal(c.Data, []float32{0, 0}) {
		t.Errorf("got %v", c.Data)
	}
}

// definite returns a well-conditioned matrix with NaN below the diagonal, and
// the whole of it in float64.
func definite(t testing.TB, rng *rand.Rand, n int) (Mat, *mat.SymDense) {
	a, whole := fenced(t, rng, n, n), mat.NewSymDense(n, nil)
	whole.SymOuterK(1/float64(n), dense(a))
	for i := range n {
		whole.SetSym(i, i, whole.At(i, i)+0.5)
		for j := range n {
			if a.Row(i)[j] = float32(whole.At(i, j)); j < i {
				a.Row(i)[j] = float32(math.NaN())
			}
		}
	}
	return a, whole
}

func TestCholeskyAndSolvesMatchGonum(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes {
			u, whole := definite(t, rng, n)
			var want mat.Cholesky
			if !want.Factorize(whole) || !Cholesky(u) {
				t.Fatalf("n = %d: not definite", n)
			}
			if got := float64(LogDet(u)); !(math.Abs(got-want.LogDet()) < 1e-3) {
				t.Errorf("n = %d: LogDet is %g, want %g", n, got, want.LogDet())
			}
			for _, rows := range []int{1, 2, 3, 4, 5, 6, 13} {
				x := fenced(t, rng, rows, n)
				before := dense(x)
				var back mat.Dense
				SolveLower(u, x)
				back.Mul(dense(x), want.RawU())
				if !mat.EqualApprox(&back, before, 1e-4) {
					t.Fatalf("SolveLower is wrong at %dx%d", rows, n)
				}
				SolveUpper(u, x)
				back.Mul(dense(x), whole)
				if !mat.EqualApprox(&back, before, 1e-4) {
					t.Fatalf("SolveUpper is wrong at %dx%d", rows, n)
				}
			}
		}
	})
}

func TestCholeskyRefusesWhatIsNotDefinite(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		const n = 23
		for i := range n {
			for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
				a, _ := definite(t, rng, n)
				if a.Row(i)[i] = float32(bad); Cholesky(a) {
					t.Errorf("accepted %g at diagonal entry %d", bad, i)
				}
			}
		}
	})
}

func TestLogDetBeyondFloatRange(t *testing.T) {
	u := NewMat(100, 100)
	for i := range u.Rows {
		u.Row(i)[i] = 1e-20
	}
	if got, want := float64(LogDet(u)), 200*math.Log(1e-20); math.Abs(got-want) > 0.01 {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestRowsDoNotDependOnTheirNeighbours(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		const rows, depth, n = 17, 2*blockDepth + 1, 83
		a, b := fenced(t, rng, rows, depth), fenced(t, rng, depth, n)
		u, _ := definite(t, rng, n)
		Cholesky(u)
		run := func(a Mat) Mat {
			c := NewMat(a.Rows, n)
			Mul(c, a, b)
			SolveLower(u, c)
			SolveUpper(u, c)
			return c
		}
		together := run(a)
		for i := range rows {
			if !slices.Equal(run(a.Slice(i, i+1)).Data, together.Row(i)) {
				t.Errorf("row %d differs when alone", i)
			}
		}
	})
}

func TestSubmatrix(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes {
			for _, share := range []float64{0.05, 0.5, 1} {
				var index []int32
				for i := range n {
					if rng.Float64() < share {
						index = append(index, int32(i))
					}
				}
				src, dst := fenced(t, rng, n, n), fenced(t, rng, len(index), len(index))
				Submatrix(dst, src, index)
				for i := range index {
					for j := i; j < len(index); j++ {
						if dst.Row(i)[j] != src.Row(int(index[i]))[index[j]] {
							t.Fatalf("index %v: wrong at (%d, %d)", index, i, j)
						}
					}
				}
			}
		}
	})
}

func TestVectorHelpersMatchGonum(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes {
			x, y, dst := fenced(t, rng, 1, n), fenced(t, rng, 1, n), fenced(t, rng, 1, n)
			var want, term mat.Dense
			term.Scale(-1.5, dense(x))
			want.Add(dense(dst), &term)
			Axpy(dst.Row(0), -1.5, x.Row(0))
			near(t, "Axpy", dst, &want)
			want.Sub(&term, &want)
			Combine(dst.Row(0), -1, dst.Row(0), -1.5, x.Row(0))
			near(t, "Combine", dst, &want)
			term.MulElem(dense(x), dense(y))
			want.Add(&want, &term)
			AddProduct(dst.Row(0), x.Row(0), y.Row(0))
			near(t, "AddProduct", dst, &want)
			near(t, "Dot", View([]float32{Dot(x.Row(0), y.Row(0))}, 1, 1), mat.NewDense(1, 1, []float64{mat.Sum(&term)}))

			count := 1 + rng.IntN(11)
			parts, sums := View(fenced(t, rng, 1, count*n).Row(0), count, n), fenced(t, rng, 1, count)
			SumSquares(sums.Row(0), parts.Data, n)
			var gram mat.Dense
			gram.Mul(dense(parts), dense(parts).T())
			squares := mat.NewDense(1, count, nil)
			squares.Apply(func(_, j int, _ float64) float64 { return gram.At(j, j) }, squares)
			near(t, "SumSquares", sums, squares)
		}
		if Dot(nil, nil) != 0 {
			t.Error("an empty Dot is not zero")
		}
	})
}

func TestShortStoragePanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Mul(Mat{2, 2, 2, make([]float32, 3)}, NewMat(2, 2), NewMat(2, 2))
}

func TestRectifyLeaksWhereTheSignIsNegative(t *testing.T) {
	eachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes {
			values, signs := fenced(t, rng, 1, n).Row(0), fenced(t, rng, 1, n).Row(0)
			signs[0], signs[n/2] = 0, float32(math.Copysign(0, -1))
			for _, signs := range [][]float32{signs, values} {
				want := slices.Clone(values)
				for i, v := range signs {
					if math.Signbit(float64(v)) {
						want[i] *= 0.1
					}
				}
				if Rectify(values, signs, 0.1); !slices.Equal(values, want) {
					t.Fatalf("n = %d: got %v, want %v", n, values, want)
				}
			}
		}
	})
}
