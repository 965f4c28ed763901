package dictlearn

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/samples"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func small(name string, s Settings) *Source {
	s.Patch, s.Atoms = 4, 8
	return must(Learn(context.Background(), name, []*imgio.Image{must(samples.Texture("weave", 24, 24, 1))}, s))
}

func written(sources ...*Source) []byte {
	var file bytes.Buffer
	if err := (&Model{Sources: sources}).Write(&file); err != nil {
		panic(err)
	}
	return file.Bytes()
}

func TestPlantedAtomsAreRecovered(t *testing.T) {
	const length, atoms = 24, 12
	random, planted, signals := rand.New(rand.NewPCG(1, 1)), kernel.NewMat(atoms, length), kernel.NewMat(3000, length)
	for k := range atoms {
		for i := range length {
			planted.Row(k)[i] = float32(random.NormFloat64())
		}
		setUnit(planted.Row(k), planted.Row(k))
	}
	for i := range signals.Rows {
		for range 2 {
			kernel.Axpy(signals.Row(i), 0.5+random.Float32(), planted.Row(random.IntN(atoms)))
		}
	}
	source := must(LearnSignals(t.Context(), "planted", signals.Data, length, Settings{Atoms: atoms + 4}))
	for k := range atoms {
		var best float32
		for atom := range slices.Chunk(source.Atoms, length) {
			best = max(best, kernel.Dot(atom, planted.Row(k)))
		}
		if best < 0.97 {
			t.Errorf("the nearest atom to planted atom %d has cosine %.3f", k, best)
		}
	}
}

func TestDeadAndTwinAtomsAreReplacedByTheWorstCodedSamples(t *testing.T) {
	l := newLearner(gmm.RowsOf(kernel.View([]float32{1, 0, 0}, 1, 3)), 3, rand.New(rand.NewPCG(1, 1)))
	copy(l.atoms.Data, []float32{1, 0, 0, 1, 0, 0, -1, 0, 0})
	copy(l.usage, []float32{1, 1, 0})
	l.renew(kernel.View([]float32{9, 0, 0, 0, 0, 0, 0, 0, 0}, 3, 3), kernel.View([]float32{9, 0, 0, 0, 2, 0, 0, 0, 3}, 3, 3))
	if want := []float32{1, 0, 0, 0, 0, 1, 0, 1, 0}; !slices.Equal(l.atoms.Data, want) {
		t.Fatalf("got %v, want %v", l.atoms.Data, want)
	}
}

func TestMissingPixelsLeaveTheCovarianceRight(t *testing.T) {
	whole, random := must(samples.Texture("weave", 80, 80, 1)), rand.New(rand.NewPCG(2, 2))
	holed := whole.Clone()
	for i := range holed.Pix {
		if random.IntN(2) == 0 {
			holed.Pix[i] = plane.NaN
		}
	}
	covariance := func(m *imgio.Image) []float32 {
		source := must(Learn(t.Context(), "weave", []*imgio.Image{m}, Settings{Patch: 8, Atoms: 4}))
		return must(source.patches().Unpack(t.Context(), 0)).Pooled.Cov.Data
	}
	want, miss := covariance(whole), covariance(holed)
	kernel.Axpy(miss, -1, want)
	if relative := math.Sqrt(float64(kernel.Dot(miss, miss) / kernel.Dot(want, want))); !(relative < 0.15) {
		t.Fatalf("the covariance is off by %.2f of itself", relative)
	}
}

func TestOnePatchIsEnoughToLearnFrom(t *testing.T) {
	source := must(Learn(t.Context(), "one", []*imgio.Image{must(samples.Texture("wood", 12, 12, 1))}, Settings{Atoms: 5}))
	if _, err := read(written(source)); err != nil || source.Samples != 1 || !source.patches().Aligned {
		t.Fatalf("%d samples, aligned %v, reading back: %v", source.Samples, source.patches().Aligned, err)
	}
}

func TestThreadsChangeNoByteButSeedsDo(t *testing.T) {
	one := written(small("a", Settings{Threads: 1}))
	if !bytes.Equal(one, written(small("a", Settings{Threads: 3}))) || bytes.Equal(one, written(small("a", Settings{Seed: 1}))) {
		t.Fatal("the model must depend on the seed and not on the threads")
	}
}

func TestUselessInputIsRefused(t *testing.T) {
	fine, gone := must(samples.Texture("wood", 20, 20, 1)), imgio.New(20, 20, 1)
	for i := range gone.Pix {
		gone.Pix[i] = plane.NaN
	}
	for _, c := range []struct {
		image *imgio.Image
		s     Settings
		want  string
	}{
		{imgio.New(20, 20, 3), Settings{}, "flat"},
		{gone, Settings{}, "no known pixels"},
		{fine, Settings{Patch: 24}, "smaller than one 24x24 patch"},
		{fine, Settings{Patch: 2}, "use 4 to 32"},
		{fine, Settings{Atoms: -1}, "use 1 to 4096"},
	} {
		if _, err := Learn(t.Context(), "x", []*imgio.Image{c.image}, c.s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestAddRefusesWhatDoesNotFit(t *testing.T) {
	m := new(Model)
	if err := m.Add(small("a", Settings{})); err != nil || m.Kind != Images || m.Patch != 4 {
		t.Fatalf("got %+v, %v", m, err)
	}
	voice := must(LearnSignals(t.Context(), "voice", []float32{1, 2, 3, 4}, 2, Settings{Atoms: 2}))
	for want, source := range map[string]*Source{"already has": m.Sources[0], "side 12": Picture(), "separate models": voice} {
		if err := m.Add(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkLearn(b *testing.B) {
	training := []*imgio.Image{must(samples.Texture("weave", 640, 320, 1))}
	for b.Loop() {
		must(Learn(b.Context(), "weave", training, Settings{}))
	}
}
