package periodic

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

// carried returns the root mean square of what Find misses of a pattern in a hole, with noise on the image.
func carried(t *testing.T, size int, hole image.Rectangle, pattern func(x, y float64) float64) float64 {
	t.Helper()
	m, random := imgio.New(size, size, 1), rand.New(rand.NewPCG(1, 1))
	for i := range m.Pix {
		if m.Pix[i] = float32(5 + pattern(float64(i%size), float64(i/size)) + 0.3*random.NormFloat64()); image.Pt(i%size, i/size).In(hole) {
			m.Pix[i] = plane.NaN
		}
	}
	found := holes.Find(m)
	layer, err := Find(t.Context(), m, found, 0)
	if err != nil {
		t.Fatal(err)
	}
	clear(m.Pix)
	layer.AddTo(m, found)
	var squares float64
	for x, y := range found.Holes[0].Pixels() {
		squares += math.Pow(float64(m.Pix[y*size+x])-pattern(float64(x), float64(y)), 2)
	}
	return math.Sqrt(squares / float64(found.Holes[0].Area()))
}

func TestAWeaveCrossesHolesOfAnyWidth(t *testing.T) {
	weave := func(x, y float64) float64 { return math.Sin(0.83*x+0.2*y) + math.Sin(0.61*y-0.1*x) } // of power one
	for _, c := range []struct {
		size int
		hole image.Rectangle
	}{{120, image.Rect(10, 50, 110, 62)}, {160, image.Rect(0, 0, 50, 60)}, {800, image.Rect(190, 190, 200+vast, 200+vast)}} {
		if left := carried(t, c.size, c.hole, weave); !(left < 0.3) {
			t.Errorf("in %v the weave is missed by %.2f", c.hole, left)
		}
	}
}

func TestNoiseHasNoPattern(t *testing.T) {
	if made := carried(t, 160, image.Rect(60, 60, 100, 100), func(_, _ float64) float64 { return 0 }); made != 0 {
		t.Errorf("a pattern of %.3f was made up", made)
	}
}
