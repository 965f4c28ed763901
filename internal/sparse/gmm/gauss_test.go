package gmm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/internal/sys/kernel"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"pgregory.net/rapid"
)

func normals(random *rand.Rand, rows, cols int) kernel.Mat {
	m := kernel.NewMat(rows, cols)
	for i := range m.Data {
		m.Data[i] = float32(random.NormFloat64())
	}
	return m
}

func randomBlock(random *rand.Rand, dim int) Block {
	b := Moments(normals(random, 2*dim+2, dim))
	b.Mean, b.Weight = normals(random, 1, dim).Data, 0.1+random.Float32()
	addDiagonal(b.Cov, 0.05)
	return b
}

func near(got float32, want, tolerance float64) bool {
	return math.Abs(float64(got)-want) <= tolerance*(1+math.Abs(want))
}

// The reference writes the joint Gaussian out in float64 and conditions it with gonum.
func TestSplitAndEvidenceMatchTheTextbookFormulas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		dim := rapid.IntRange(1, 40).Draw(t, "dim")
		sum := Sum{Noise: 0.1, Shade: rapid.SampledFrom([]float32{0, 0.5}).Draw(t, "shade")}
		for range rapid.IntRange(1, 3).Draw(t, "terms") {
			b := randomBlock(random, dim)
			sum.Terms = append(sum.Terms, Term{&b, rapid.SampledFrom([]float32{0, 0.5, 2}).Draw(t, "gain")})
		}
		variances := make([]float32, dim)
		if rapid.Bool().Draw(t, "variances") {
			variances[random.IntN(dim)], sum.Variances = 3, variances
		}
		y, missing := normals(random, 1, dim).Data, rapid.SampledFrom([]float64{0, 0.6}).Draw(t, "missing")
		var known []int
		for i := range y {
			if i > 0 && random.Float64() < missing {
				y[i] = float32(math.NaN())
			} else {
				known = append(known, i)
			}
		}

		cov, residual := mat.NewSymDense(len(known), nil), mat.NewVecDense(len(known), nil)
		for a, i := range known {
			r := y[i]
			for _, term := range sum.Terms {
				r -= term.Gain * term.Block.Mean[i]
			}
			residual.SetVec(a, float64(r))
			for b, j := range known {
				v := sum.Shade
				for _, term := range sum.Terms {
					v += term.Gain * term.Gain * term.Block.Cov.Row(i)[j]
				}
				if i == j {
					v += sum.Noise + variances[i]
				}
				cov.SetSym(a, b, float64(v))
			}
		}
		var z mat.VecDense
		if err := z.SolveVec(cov, residual); err != nil {
			t.Fatal(err)
		}

		s, got := NewSplitter(dim), make([]float32, dim*len(sum.Terms))
		s.Prepare(sum, y)
		if shade := s.Split(got, y); !near(shade, float64(sum.Shade)*mat.Sum(&z), 2e-3) {
			t.Fatalf("shade %v, want %v", shade, float64(sum.Shade)*mat.Sum(&z))
		}
		for n, term := range sum.Terms {
			for i := range dim {
				want := float64(term.Gain * term.Block.Mean[i])
				for a, j := range known {
					want += float64(term.Gain*term.Gain*term.Block.Cov.Row(i)[j]) * z.AtVec(a)
				}
				if !near(got[n*dim+i], want, 2e-3) {
					t.Fatalf("term %d entry %d is %v, want %v", n, i, got[n*dim+i], want)
				}
			}
		}
		wantLogDet, _ := mat.LogDet(cov)
		if distance, logDet := s.Evidence(y); !near(distance, mat.Dot(&z, residual), 2e-3) || !near(logDet, wantLogDet, 2e-3) {
			t.Fatalf("evidence %v, %v; want %v, %v", distance, logDet, mat.Dot(&z, residual), wantLogDet)
		}
	})
}

func TestSplitWithNothingKnownGivesTheMean(t *testing.T) {
	b, nan := randomBlock(rand.New(rand.NewPCG(1, 0)), 2), float32(math.NaN())
	s, got, y := NewSplitter(2), make([]float32, 2), []float32{nan, nan}
	s.Prepare(Sum{Terms: []Term{{&b, 1}}, Shade: float32(math.Inf(1))}, y)
	if shade := s.Split(got, y); shade != 0 || !slices.Equal(got, b.Mean) {
		t.Fatalf("got %v and shade %v, want %v", got, shade, b.Mean)
	}
}

func TestClassifierPicksTheDensestBlock(t *testing.T) {
	const dim = 6
	random := rand.New(rand.NewPCG(2, 0))
	blur := randomBlock(random, dim).Cov
	m := &Mixture{Basis: Principal(blur, dim)}
	var densities []*distmv.Normal
	for range 9 {
		b := randomBlock(random, dim)
		mean, cov := make([]float64, dim), mat.NewSymDense(dim, nil)
		for i := range dim {
			mean[i] = float64(b.Mean[i])
			for j := range dim {
				cov.SetSym(i, j, float64(b.Cov.Row(i)[j]+0.3*blur.Row(i)[j]))
			}
		}
		density, _ := distmv.NewNormal(mean, cov, nil)
		m.Blocks, densities = append(m.Blocks, b), append(densities, density)
	}
	x, labels := normals(random, 100, dim), make([]int32, 100)
	m.Outline(0).Classifier(blur, 0.3, false, 0).Classify(labels, x, new(Scratch))
	for i, label := range labels {
		point, scores := make([]float64, dim), make([]float64, len(densities))
		for j, v := range x.Row(i) {
			point[j] = float64(v)
		}
		for k, density := range densities {
			scores[k] = density.LogProb(point) + math.Log(float64(m.Blocks[k].Weight))
		}
		if scores[label] < slices.Max(scores)-1e-3 {
			t.Fatalf("patch %d went to block %d, whose score is not the best of %v", i, label, scores)
		}
	}
}

// twoClusters returns unit-variance samples, a quarter of them moved by 20 along the first axis.
func twoClusters(random *rand.Rand) kernel.Mat {
	x := normals(random, 4000, 5)
	for i := 0; i < x.Rows; i += 4 {
		x.Row(i)[0] += 20
	}
	return x
}

func TestFitFindsClustersAndSurvivesStorage(t *testing.T) {
	x := twoClusters(rand.New(rand.NewPCG(3, 0)))
	fitted, err := Fit(t.Context(), x, FitSettings{Blocks: 2, Rank: 3, Rounds: 4, Prior: 1})
	if err != nil {
		t.Fatal(err)
	}
	stored := fitted.Compact()
	if err := stored.Check(); err != nil {
		t.Fatal(err)
	}
	m, _ := stored.Expand(t.Context(), 0)
	far := slices.MaxFunc(m.Blocks, func(a, b Block) int { return int(a.Mean[0] - b.Mean[0]) })
	if !near(far.Weight, 0.25, 1e-3) || !near(far.Mean[0], 20, 0.01) || !near(MeanVariance(far.Cov), 1, 0.03) {
		t.Errorf("far block: weight %v, mean %v, variance %v", far.Weight, far.Mean, MeanVariance(far.Cov))
	}
	got, want := m.Pooled(), Moments(x)
	for i, v := range want.Cov.Data {
		if !near(got.Cov.Data[i], float64(v), 0.01) {
			t.Fatalf("pooled covariance %d is %v, the samples' is %v", i, got.Cov.Data[i], v)
		}
	}
}

func TestAdaptedMeetsTheSamplesHalfWayAtEqualWeight(t *testing.T) {
	b := Block{Weight: 1, Mean: []float32{0}, Cov: kernel.View([]float32{1}, 1, 1)}
	m := &Mixture{Blocks: []Block{b}, Basis: kernel.View([]float32{1}, 1, 1)}
	got, err := m.Adapted(t.Context(), m.Outline(1).Classifier(b.Cov, 0, false, 1), kernel.View([]float32{1, 7}, 2, 1), 2, 1)
	// Half N(0, 1) and half N(4, 9) has mean 2 and variance 5 + 4.
	if err != nil || got.Blocks[0].Mean[0] != 2 || got.Blocks[0].Cov.Data[0] != 9 {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestUnexplainedIsTheWienerError(t *testing.T) {
	got := Unexplained(kernel.View([]float32{2}, 1, 1), kernel.View([]float32{8}, 1, 1))
	if !near(got.Data[0], 2*6/8.0, 1e-6) {
		t.Fatalf("got %v, want 1.5", got.Data[0])
	}
}
