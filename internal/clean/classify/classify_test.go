package classify_test

import (
	"image"
	"math"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
	"chilasso/samples"
	"chilasso/tools/sim/overlays"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

func album() *scene.Album {
	return scene.NewAlbum(samples.Scene(400, 400, 1), samples.Leaves(400, 400, 3, 2))
}

func judge(t testing.TB, m *imgio.Image) classify.Verdict {
	t.Helper()
	v, err := classify.Judge(t.Context(), overlay.Site{Scan: m, Area: plane.Bounds(m), Unit: frame.UnitOf(m)})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// Many of these overlays are too faint to see. The pictures under these overlays are generated, and the networks learned on photographs.
func TestVerdictsOnSimulatedFilesAreSoundAndCautious(t *testing.T) {
	const files, sure = 40, 0.7
	var present, found, wrong int
	var expected float64
	for seed, pictures := uint64(0), album(); seed < files; seed++ {
		scan := overlays.New(training.NewDice(1<<40+seed), pictures, image.Pt(220, 200))
		for c, p := range judge(t, scan.Image()).Probability {
			if expected += p; scan.Has[c] {
				present++
			}
			if p >= sure && scan.Has[c] {
				found++
			} else if p >= sure {
				wrong++
			}
		}
	}
	if float64(found) < 0.6*float64(present) || wrong > 1 || math.Abs(expected/float64(present)-1) > 0.25 {
		t.Errorf("of %d overlays %d were found, with %d false ones; the probabilities add up to %.1f", present, found, wrong, expected)
	}
}

func TestTheVerdictIgnoresUnitsAndBlankScans(t *testing.T) {
	m := overlays.New(training.NewDice(3), album(), image.Pt(200, 200)).Image()
	want := judge(t, m).Probability
	for i, v := range m.Pix {
		m.Pix[i] = 5e4*v + 1e5
	}
	for c, p := range judge(t, m).Probability {
		if math.Abs(p-want[c]) > 0.02 {
			t.Errorf("class %d: %v in other units, and %v before", c, p, want[c])
		}
	}
	if v := judge(t, imgio.New(300, 20, 3)); v.Levels != nil || v.Probability != [classify.Classes]float64{} {
		t.Errorf("a blank scan got %+v", v)
	}
}

func BenchmarkJudge(b *testing.B) {
	m := samples.Leaves(1000, 1000, 3, 1)
	for b.Loop() {
		judge(b, m)
	}
}
