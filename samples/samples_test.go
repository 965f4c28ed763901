package samples

import (
	"math"
	"slices"
	"strings"
	"testing"

	"chilasso/imgio"
	"gonum.org/v1/gonum/stat"
)

// generators returns every maker of images by name.
func generators(t *testing.T) map[string]func(width, height int, seed uint64) *imgio.Image {
	all := map[string]func(int, int, uint64) *imgio.Image{
		"scene":         Scene,
		"gray leaves":   func(w, h int, seed uint64) *imgio.Image { return Leaves(w, h, 1, seed) },
		"colour leaves": func(w, h int, seed uint64) *imgio.Image { return Leaves(w, h, 3, seed) },
	}
	for _, name := range Names() {
		all[name] = func(w, h int, seed uint64) *imgio.Image {
			m, err := Texture(name, w, h, seed)
			if err != nil {
				t.Fatal(err)
			}
			return m
		}
	}
	return all
}

func values(m *imgio.Image) []float64 {
	v := make([]float64, len(m.Pix))
	for i, p := range m.Pix {
		v[i] = float64(p)
	}
	return v
}

func TestImagesAreSeededAndInRange(t *testing.T) {
	for name, generate := range generators(t) {
		for _, size := range [][2]int{{1, 1}, {3, 50}, {70, 41}} {
			m := generate(size[0], size[1], 1)
			if m.Width != size[0] || m.Height != size[1] {
				t.Errorf("%s: size %dx%d, want %v", name, m.Width, m.Height, size)
			}
			if slices.ContainsFunc(m.Pix, func(p float32) bool { return !(p >= 0 && p <= 1) }) {
				t.Errorf("%s %v: a value is outside 0..1", name, size)
			}
			if !slices.Equal(m.Pix, generate(size[0], size[1], 1).Pix) {
				t.Errorf("%s %v: one seed gave two images", name, size)
			}
		}
		if slices.Equal(generate(20, 20, 1).Pix, generate(20, 20, 2).Pix) {
			t.Errorf("%s: two seeds gave one image", name)
		}
	}
}

func TestSeedsOfATextureAreTheSameMaterial(t *testing.T) {
	all := generators(t)
	for _, name := range Names() {
		meanA, spreadA := stat.MeanStdDev(values(all[name](128, 128, 1)), nil)
		meanB, spreadB := stat.MeanStdDev(values(all[name](128, 128, 2)), nil)
		if math.Abs(meanA-meanB) > 0.05 || math.Abs(spreadA/spreadB-1) > 0.25 || spreadA < 0.08 {
			t.Errorf("%s: %.3f ± %.3f with one seed, %.3f ± %.3f with another", name, meanA, spreadA, meanB, spreadB)
		}
	}
}

// Photographs are mostly smooth with rare sharp edges, unlike Gaussian noise, whose excess kurtosis is 0.
func TestLeavesHaveHeavyTailedGradients(t *testing.T) {
	v := values(Leaves(200, 200, 1, 1))
	steps := make([]float64, len(v)-200)
	for i := range steps {
		steps[i] = v[i+200] - v[i]
	}
	if k := stat.ExKurtosis(steps, nil); k < 4 {
		t.Errorf("excess kurtosis %.1f, want at least 4", k)
	}
}

func TestScratchesCoverTheirShare(t *testing.T) {
	marked := 0
	for _, missing := range Scratches(200, 100, 1) {
		if missing {
			marked++
		}
	}
	if marked < 1600 || marked > 1700 {
		t.Errorf("%d of 20000 pixels are marked, want about 8%%", marked)
	}
}

func TestUnknownTextureListsTheChoices(t *testing.T) {
	if _, err := Texture("velvet", 8, 8, 1); err == nil || !strings.Contains(err.Error(), "weave") {
		t.Errorf("got %v", err)
	}
}
