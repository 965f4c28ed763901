package separate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/samples"
)

const side = 96 // of most test images

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// library holds three textures, learned from other pieces than the tests mix.
var library = sync.OnceValue(func() *dictlearn.Model {
	m := new(dictlearn.Model)
	for _, name := range []string{"weave", "wood", "brick"} {
		training := []*imgio.Image{must(samples.Texture(name, 160, 160, 1))}
		m.Sources = append(m.Sources, must(dictlearn.Learn(context.Background(), name, training, dictlearn.Settings{Atoms: 48})))
	}
	m.Kind, m.Patch = dictlearn.Images, dictlearn.DefaultPatch
	return m
})

// piece returns an unseen piece of a texture at a gain.
func piece(name string, size int, gain float32) *imgio.Image {
	return mapped(must(samples.Texture(name, size, size, 2)), func(_ int, v float32) float32 { return gain * v })
}

func mapped(m *imgio.Image, f func(i int, v float32) float32) *imgio.Image {
	out := m.Clone()
	for i, v := range m.Pix {
		out.Pix[i] = f(i, v)
	}
	return out
}

func sum(images ...*imgio.Image) *imgio.Image {
	total := images[0]
	for _, m := range images[1:] {
		total = mapped(total, func(i int, v float32) float32 { return v + m.Pix[i] })
	}
	return total
}

func holed(m *imgio.Image, share float64) *imgio.Image {
	random := rand.New(rand.NewPCG(1, 1))
	return mapped(m, func(_ int, v float32) float32 {
		if random.Float64() < share {
			return plane.NaN
		}
		return v
	})
}

func spreadOf(m *imgio.Image) (spread float64) {
	for c := range m.Channels {
		_, _, s := plane.Stats(plane.Channel(m, c))
		spread += s * s / float64(m.Channels)
	}
	return math.Sqrt(spread)
}

// snr is the truth's variance over the error's, in dB. A constant error does not count.
func snr(t *testing.T, estimate, truth *imgio.Image) float64 {
	t.Helper()
	if plane.HasHoles(estimate.Pix) {
		t.Fatal("the estimate has NaN pixels")
	}
	return 20 * math.Log10(spreadOf(truth)/spreadOf(mapped(estimate, func(i int, v float32) float32 { return v - truth.Pix[i] })))
}

// furthest is the largest difference between two images, where both are known.
func furthest(a, b *imgio.Image) float32 {
	differences := mapped(a, func(i int, v float32) float32 { return max(v-b.Pix[i], b.Pix[i]-v) }).Pix
	plane.ZeroHoles(differences)
	return slices.Max(differences)
}

func atLeast(t *testing.T, what string, got, want float64) {
	t.Helper()
	if t.Logf("%s: %.3g", what, got); !(got >= want) {
		t.Errorf("%s is %.3g, want at least %.3g", what, got, want)
	}
}

func separated(t *testing.T, m *imgio.Image, s Settings) *Result {
	t.Helper()
	r, err := Separate(t.Context(), []*imgio.Image{m}, library(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func names(c Choice) (all []string) {
	for _, s := range c.Sources {
		all = append(all, s.Name)
	}
	return all
}
