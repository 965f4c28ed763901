package gmm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/internal/sys/kernel"

	"pgregory.net/rapid"
)

// flatTailed returns a block that keeps b's covariance on the head, and has a tail of some level.
func flatTailed(a *Axes, b Block, level float32) Block {
	cov, back := projectCov(b.Cov, a.basis, new(Scratch)), clone(a.basis)
	for i, v := range a.tail {
		clear(cov.Row(i))
		cov.Columns(i, i+1).Clear()
		cov.Row(i)[i] = level * v
	}
	kernel.Transpose(back, a.basis)
	return Block{Mean: b.Mean, Cov: projectCov(cov, back, new(Scratch))}
}

func TestAPairIsExactForAFlatTail(t *testing.T) {
	const dim = 100
	random := rand.New(rand.NewPCG(1, 0))
	pooled, guests := kernel.NewMat(dim, dim), []Block{randomBlock(random, dim), randomBlock(random, dim)}
	for i := range dim { // a picture's patches have no mean
		for j := range dim {
			pooled.Row(i)[j] = float32(math.Pow(0.5, float64(min((i-j+dim)%dim, (j-i+dim)%dim))))
		}
	}
	axes, free := AxesOf(pooled), randomBlock(random, dim)
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		d := Draw{Guest: random.Int32N(2), HostGain: 0.5 + random.Float32(), GuestGain: 0.5 + random.Float32()}
		level := float32(math.Pow(tailStep, float64(rapid.IntRange(-3, 1).Draw(t, "level")))) * d.GuestGain * d.GuestGain / (d.HostGain * d.HostGain)
		host, guest, aboutZero := flatTailed(axes, free, level), guests[d.Guest], rapid.Bool().Draw(t, "about zero")
		if aboutZero {
			host.Mean, guest = make([]float32, dim), guest.AboutZero()
		}
		p := &Pair{Axes: axes, Hosts: axes.Heads([]Block{host}, 1), Guests: axes.Turned(guests, 1)}
		if aboutZero {
			p = p.AboutZero()
		}
		y, s, want := normals(random, 2, dim), NewSplitter(dim), make([]float32, 2*dim)
		got := clone(y)
		new(PairSplitter).Split(p, []Draw{d}, got)
		s.Prepare(Sum{Terms: []Term{{&guest, d.GuestGain}, {&host, d.HostGain}}, Shade: float32(math.Inf(1))}, y.Row(0))
		for row := range y.Rows {
			s.Split(want, y.Row(row))
			for i, v := range got.Row(row) {
				if !near(v, float64(want[i]), 5e-3) {
					t.Fatalf("entry %d of row %d is %v, want %v", i, row, v, want[i])
				}
			}
		}
		if d.GuestGain = 0; p.Group(d) >= 0 {
			t.Fatal("an absent guest has a group")
		}
	})
}

func TestTheApproximateClassifierIsExactForBlockDiagonalCovariances(t *testing.T) {
	const dim = 35
	random := rand.New(rand.NewPCG(4, 0))
	m, none := &Mixture{Basis: kernel.NewMat(dim, dim)}, kernel.NewMat(dim, dim)
	addDiagonal(m.Basis, 1)
	for range 9 {
		b := randomBlock(random, dim)
		for i, end := range runEnds(dim, true) {
			clear(b.Cov.Row(i)[end:])
			b.Cov.Slice(end, dim).Columns(i, i+1).Clear()
		}
		m.Blocks = append(m.Blocks, b)
	}
	x, got, want := normals(random, 100, dim), make([]int32, 100), make([]int32, 100)
	m.Outline(1).Classifier(none, 0, true, 1).Classify(got, x, new(Scratch))
	m.Outline(1).Classifier(none, 0, false, 1).Classify(want, x, new(Scratch))
	if !slices.Equal(got, want) || slices.Min(got) == slices.Max(got) {
		t.Errorf("got %v, want %v", got, want)
	}
}
