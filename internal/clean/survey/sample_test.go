package survey

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
)

// fading is a model of rows that leaves a given share of any window's detail.
type fading float64

func (fading) Parts() []overlay.Part { return []overlay.Part{{}} }
func (fading) TileSide() int         { return 0 }

func (left fading) Lift(_ context.Context, w overlay.Window) (*overlay.Layer, error) {
	layer := w.Clone()
	plane.Scale(layer.Pix, float32(1-math.Sqrt(float64(left))))
	return &overlay.Layer{Image: layer}, nil
}

// rowsSample returns a sample of random rows, with ribs of some amplitude and a little noise.
func rowsSample(ribs float64) *Sample {
	m, random := imgio.New(96, 256, 1), rand.New(rand.NewPCG(1, 1))
	for y := range m.Height {
		level := 0.5 + 0.02*random.NormFloat64() + ribs*math.Sin(float64(y))
		for x := range m.Width {
			m.Pix[y*m.Width+x] = float32(level + 0.005*random.NormFloat64())
		}
	}
	return NewSample(m)
}

func TestTheLessSureAnOverlayTheMoreOfTheSampleItMustExplain(t *testing.T) {
	random, ribbed := rowsSample(0), rowsSample(0.2)
	for name, c := range map[string]struct {
		sample                  *Sample
		class                   classify.Class
		confidence, loose, left float64
		want                    bool
	}{
		"sure stripes that are a part of it":   {random, classify.Stripes, 0.9, 0, 0.6, true},
		"sure stripes that lie elsewhere":      {random, classify.Stripes, 0.9, 0, 1, false},
		"suspected stripes that are most":      {random, classify.Stripes, 0.3, 0, 0.3, false},
		"suspected stripes that are all":       {random, classify.Stripes, 0.3, 0, 0.01, true},
		"sure stripes that are most of ribs":   {ribbed, classify.Stripes, 0.9, 0, 0.2, false},
		"a suspected screen":                   {random, classify.Screen, 0.3, 0, 0.3, true},
		"a suspected screen on likelier cloth": {random, classify.Screen, 0.3, 0.9, 0.01, false},
	} {
		class := classes[slices.IndexFunc(classes, func(k Class) bool { return k.Class == c.class })]
		got, err := c.sample.supports(t.Context(), &Candidate{Class: class, Confidence: c.confidence, Model: fading(c.left)}, c.loose)
		if err != nil || got != c.want {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}
