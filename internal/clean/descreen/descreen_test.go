package descreen

import (
	"image"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
	"chilasso/samples"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

// printed returns a picture under a screen for each channel, each at its own angle, and the picture.
func printed(side, channels int, period float64) (scan, truth *imgio.Image) {
	truth = samples.Leaves(side, side, channels, 5)
	truth = plane.EachChannel(truth, func(p plane.Plane) plane.Plane { return plane.Blur(p, period/5) })
	scan = truth.Clone()
	const fine = 3
	for c := range channels {
		turn := cmplx.Rect(2*math.Pi/period, (45-30*float64(c))*math.Pi/180)
		for i, tone := range truth.Plane(c) {
			var light float32
			for k := range fine * fine {
				z := turn * complex(float64(i%side)+float64(k%fine-1)/fine, float64(i/side)+float64(k/fine-1)/fine)
				spot := (math.Cos(real(z)) + math.Cos(imag(z))) / 2
				// Close to the share of a cell that lies below the spot.
				if float64(tone) > 0.5+math.Copysign(0.5*(1-math.Pow(1-math.Abs(spot), 1.45)), spot) {
					light += 1.0 / (fine * fine)
				}
			}
			scan.Plane(c)[i] = light
		}
	}
	return scan, truth
}

func proposed(t testing.TB, scan *imgio.Image) overlay.Model {
	t.Helper()
	bounds := plane.Bounds(scan)
	m, err := Propose(t.Context(), &overlay.Site{Scan: scan, Area: bounds, Unit: 1, Spots: []overlay.Spot{{Rectangle: bounds, Scale: 2}}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func lifted(t testing.TB, m overlay.Model, w overlay.Window) *imgio.Image {
	t.Helper()
	layer, err := m.Lift(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	return w.Less(layer).Image
}

func psnr(a, b *imgio.Image) float64 {
	miss := slices.Clone(a.Pix)
	kernel.Axpy(miss, -1, b.Pix)
	return -10 * math.Log10(float64(plane.MeanSquare(miss)))
}

func TestScreensOfEachSizeGo(t *testing.T) {
	for _, c := range []struct {
		name           string
		side, channels int
		period         float64
		quality        string
		psnr           float64
	}{
		{"fine", 160, 1, 2.6, "", 29},
		{"middling", 160, 1, 5.5, "", 28.8},
		{"middling at the best quality", 160, 1, 5.5, "best", 28.5},
		{"three inks", 160, 3, 5, "", 27.1},
		{"coarse", 400, 1, 30, "", 25.2},
	} {
		scan, truth := printed(c.side, c.channels, c.period)
		m := proposed(t, scan)
		if parts := m.Parts(); len(parts) != c.channels || math.Abs(parts[0].Period/c.period-1) > 0.02 {
			t.Errorf("%s: found %+v", c.name, parts)
		}
		if got := psnr(lifted(t, m, overlay.Window{Image: scan, Options: engine.Options{Quality: c.quality}}), truth); got < c.psnr {
			t.Errorf("%s: %.1f dB, want %v", c.name, got, c.psnr)
		}
	}
}

func TestAnInkThatIsKeptStays(t *testing.T) {
	scan, truth := printed(160, 3, 5)
	m := proposed(t, scan)
	kept := make([]bool, 3)
	kept[slices.IndexFunc(m.Parts(), func(p overlay.Part) bool { return math.Abs(p.Angle-45) < 2 })] = true
	copy(truth.Plane(0), scan.Plane(0))
	if got := psnr(lifted(t, m, overlay.Window{Image: scan, Kept: kept}), truth); got < 24.8 {
		t.Errorf("%.1f dB from the picture with one screen", got)
	}
}

func TestTextBesideAScreenStays(t *testing.T) {
	scan, _ := printed(224, 1, 4.5)
	k := scene.NewInk(image.Pt(224, 112))
	k.Text(training.NewDice(1), 18)
	for i, cover := range k.Pix {
		scan.Pix[i] = 0.9 - 0.8*cover
	}
	const text = 96 * 224
	got := lifted(t, proposed(t, scan), overlay.Window{Image: scan})
	if got.Pix, scan.Pix = got.Pix[:text], scan.Pix[:text]; psnr(got, scan) < 80 {
		t.Errorf("the text comes back at %.1f dB", psnr(got, scan))
	}
}

func BenchmarkStages(b *testing.B) {
	scan, _ := printed(640, 3, 5)
	m, components := proposed(b, scan), frame.New(scan, 1).Planes
	for name, stage := range map[string]func(){
		"propose": func() { proposed(b, scan) },
		"input":   func() { NewInput(components, NewNotch()) },
		"all":     func() { lifted(b, m, overlay.Window{Image: scan, Options: engine.Options{Threads: 1}}) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				stage()
			}
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/0.4096, "s/megapixel")
		})
	}
}
