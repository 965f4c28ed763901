package exemplar

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

func withHole(m *imgio.Image, hole image.Rectangle) *holes.Map {
	for i := range m.Pix {
		if image.Pt(i%m.Width, i/m.Width).In(hole) {
			m.Pix[i] = plane.NaN
		}
	}
	return holes.Find(m)
}

// The hole is deep enough for blocks of two scales. Its left half lies in streaks that run across, its right half in ones that run down.
func TestEachSideOfAWideHoleGetsItsOwnTexture(t *testing.T) {
	const width, height = 480, 340
	m, random := imgio.New(width, height, 1), rand.New(rand.NewPCG(1, 1))
	for i := range m.Pix {
		back := 1
		if i%width >= width/2 {
			back = width
		}
		m.Pix[i] = 0.8*m.Pix[max(i-back, 0)] + 0.6*float32(random.NormFloat64())
	}
	found := withHole(m, image.Rect(130, 60, 350, 280))
	plane.Span(plane.Channel(m, 0))
	if err := Add(t.Context(), m, found, 0, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	step := func(r image.Rectangle, back int) (squares float64) {
		for n := range r.Dx() * r.Dy() {
			i := (r.Min.Y+n/r.Dx())*width + r.Min.X + n%r.Dx()
			squares += math.Pow(float64(m.Pix[i]-m.Pix[i-back]), 2) / float64(r.Dx()*r.Dy())
		}
		return math.Sqrt(squares)
	}
	left, middle, right := image.Rect(135, 70, 180, 270), image.Rect(200, 130, 280, 210), image.Rect(300, 70, 345, 270)
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"along the left streaks", step(left, 1), math.Sqrt(0.4)},
		{"across them", step(left, width), math.Sqrt2},
		{"along the right streaks", step(right, width), math.Sqrt(0.4)},
		{"across those", step(right, 1), math.Sqrt2},
		{"diagonally in the middle", step(middle, width+1), math.Sqrt2},
	} {
		if !(math.Abs(c.got/c.want-1) < 0.25) {
			t.Errorf("%s, pixels differ by %.2f, want %.2f", c.name, c.got, c.want)
		}
	}
}

func TestEachPixelHasOneBlockAndWavesDoNotTouch(t *testing.T) {
	found := withHole(imgio.New(lotSide+90, 260, 1), image.Rect(lotSide-200, 20, lotSide+90, 250))
	s := &site{found: found, schedule: newSchedule(found)}
	var all []block
	for _, l := range s.lots {
		for _, wave := range l.waves {
			all = append(all, wave...)
		}
	}
	for x, y := range found.Holes[0].Pixels() {
		owners := 0
		for _, b := range all {
			if !image.Pt(x, y).In(b.area) {
				continue
			}
			if image.Pt(x, y).In(b.bounds) {
				owners++
			} else if s.waveAt(x, y) == b.wave {
				t.Fatalf("(%d, %d) is in the wave of its neighbour at %v", x, y, b.square)
			}
		}
		if owners != 1 {
			t.Fatalf("(%d, %d) has %d blocks", x, y, owners)
		}
	}
}
