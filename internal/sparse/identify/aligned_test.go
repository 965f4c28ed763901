package identify

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/imgio"
)

const glyphKinds = 5

// drawGlyph adds a stroke through three points that depend on the kind, shaken and inked at random.
func drawGlyph(image *imgio.Image, kind int, gain float64, random *rand.Rand) {
	const steps, shake = 12, 0.03
	layout := rand.New(rand.NewPCG(uint64(kind), 7))
	var xs, ys [3]float64
	for i := range xs {
		xs[i] = 0.2 + 0.6*layout.Float64() + shake*random.NormFloat64()
		ys[i] = 0.2 + 0.3*float64(i) + shake*random.NormFloat64()
	}
	side, ink := float64(image.Width), gain*(1+0.1*random.NormFloat64())
	for p := range image.Pix {
		nearest := math.Inf(1)
		for step := range 2 * steps {
			i, along := step/steps, float64(step%steps)/steps
			dx := float64(p%image.Width)/side - xs[i] - along*(xs[i+1]-xs[i])
			dy := float64(p/image.Width)/side - ys[i] - along*(ys[i+1]-ys[i])
			nearest = min(nearest, dx*dx+dy*dy)
		}
		image.Pix[p] += float32(ink * max(0, 1-nearest*100))
	}
}

// glyphSums returns images that each hold one glyph of every kind in the set.
func glyphSums(n, side int, seed uint64, set []int, gains ...float64) []*imgio.Image {
	random := rand.New(rand.NewPCG(seed, 0))
	images := make([]*imgio.Image, n)
	for i := range images {
		images[i] = imgio.New(side, side, 1)
		for at, kind := range set {
			drawGlyph(images[i], kind, gains[at], random)
		}
	}
	return images
}

func glyphSignatures(side int) []*Signature {
	var all []*Signature
	for kind := range glyphKinds {
		all = append(all, must(Learn(context.Background(), glyphSums(400, side, uint64(kind), []int{kind}, 1), side, 0, 0)))
	}
	return all
}

func TestAlignedSources(t *testing.T) {
	const side = 16
	candidates, set, gains := glyphSignatures(side), []int{1, 3}, []float64{1, 0.6}
	choose := func(images []*imgio.Image) *Choice { return must(Choose(t.Context(), images, candidates, Settings{})) }
	for _, c := range []struct{ noise, missing float64 }{{0, 0}, {0.1, 0}, {0, 0.6}} {
		got := choose(damage(glyphSums(200, side, 99, set, gains...), c.noise, c.missing))
		expect(t, got, set, gains, 0.05)
		if math.Abs(got.Noise-c.noise) > 0.01 || slices.Min(got.Coverage) != 1 {
			t.Errorf("with %+v: %+v", c, got)
		}
	}
	t.Run("one image", func(t *testing.T) {
		expect(t, choose(glyphSums(1, side, 99, set, gains...)), set, gains, 0.3)
	})
	t.Run("a third source in a sixth of the images", func(t *testing.T) {
		three := []int{1, 3, 4}
		got := choose(append(glyphSums(150, side, 98, set, 1, 1), glyphSums(30, side, 99, three, 1, 1, 1)...))
		expect(t, got, three, []float64{1, 1, 1}, 0.15)
		if got.Coverage[0] != 1 || got.Coverage[1] != 1 || math.Abs(got.Coverage[2]-1.0/6) > 0.04 {
			t.Errorf("coverage %v", got.Coverage)
		}
	})
	t.Run("a third source in a dozen images", func(t *testing.T) {
		three := []int{0, 1, 3}
		images := append(glyphSums(188, side, 98, set, 1, 1), glyphSums(12, side, 99, three, 1, 1, 1)...)
		got := choose(images)
		expect(t, got, three, []float64{1, 1, 1}, 0.15)
		if math.Abs(got.Coverage[0]-0.06) > 0.01 {
			t.Errorf("coverage %v", got.Coverage)
		}
		j, wrong := must(newAlignedJudge(images, candidates, Settings{})), []int{1, 2, 3}
		if present, absent := j.rareCredit(three, j.fit(three)), j.rareCredit(wrong, j.fit(wrong)); present < j.price() || absent > j.price()/2 {
			t.Errorf("single images give it %.1f nats, and an absent source %.1f", present, absent)
		}
	})
	t.Run("an unknown source", func(t *testing.T) {
		if got := choose(glyphSums(200, side, 99, []int{glyphKinds}, 1)); !got.Unexplained {
			t.Errorf("got %+v", got)
		}
	})
}

func TestLargeAlignedPatchesAreThinned(t *testing.T) {
	const side = 25
	candidates, set := glyphSignatures(side), []int{0, 2}
	got := must(Choose(t.Context(), glyphSums(50, side, 99, set, 1, 1), candidates, Settings{}))
	expect(t, got, set, []float64{1, 1}, 0.08)
}

// One-patch pieces of a texture share no mean pattern, so they must be judged as textures.
func TestPiecesOfTextureAreNotAligned(t *testing.T) {
	const side, step = 16, 11
	pieces := func(image *imgio.Image) (cut []*imgio.Image) {
		for y := 0; y+side <= testSide; y += step {
			for x := 0; x+side <= testSide; x += step {
				piece := imgio.New(side, side, 1)
				for row := range side {
					copy(piece.Pix[row*side:][:side], image.Pix[(y+row)*testSide+x:])
				}
				cut = append(cut, piece)
			}
		}
		return cut
	}
	if s := must(Learn(t.Context(), pieces(mix([]int{0}, 1)), side, 0, 0)); s.shape != nil {
		t.Error("pieces of a texture count as aligned")
	}
	set, gains := []int{0, 2}, []float64{0.5, 0.5}
	expect(t, choose(t, pieces(mix(set, gains...)), Settings{}), set, gains, 0.15)
}
