package series_test

import (
	"image"
	"math"
	"math/rand/v2"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/samples"
)

const side = 128

// draw returns a gray image whose pixels a function gives.
func draw(value func(x, y int) float32) *imgio.Image {
	m := imgio.New(side, side, 1)
	for i := range m.Pix {
		m.Pix[i] = value(i%side, i/side)
	}
	return m
}

func at(m *imgio.Image, x, y int) float32 { return m.Pix[y*m.Width+x] }

// noisy returns a copy of m with white noise.
func noisy(m *imgio.Image, deviation float64, seed int) *imgio.Image {
	m, random := m.Clone(), rand.New(rand.NewPCG(uint64(seed), 7))
	for i := range m.Pix {
		m.Pix[i] += float32(deviation * random.NormFloat64())
	}
	return m
}

// sky is a frame of soft clouds.
func sky(seed int) *imgio.Image {
	clouds := plane.Blur(plane.Channel(noisy(imgio.New(side, side, 1), 0.6, seed+100), 0), 8)
	return noisy(draw(func(x, y int) float32 { return 0.6 + clouds.Pix[y*side+x] }), 0.003, seed)
}

// picture is a part of a busy scene, with its corner at a point.
func picture(seed int, corner image.Point) *imgio.Image {
	whole := samples.Leaves(2*side, 2*side, 1, uint64(seed))
	return draw(func(x, y int) float32 { return 0.2 + 0.6*at(whole, x+corner.X, y+corner.Y) })
}

// disc is 1 within a radius of a point, and fades to 0 over soft pixels.
func disc(x, y, cx, cy int, radius, soft float64) float32 {
	return float32(min(max((radius-math.Hypot(float64(x-cx), float64(y-cy)))/soft+0.5, 0), 1))
}

// shadows is the gain of a sensor with two grains of dust.
func shadows(x, y int) float32 {
	return 1 - 0.2*disc(x, y, 30, 40, 6, 4) - 0.12*disc(x, y, 90, 80, 8, 5)
}

func times(m *imgio.Image, gain func(x, y int) float32) *imgio.Image {
	return draw(func(x, y int) float32 { return at(m, x, y) * gain(x, y) })
}

// distance is the root mean square difference over the pixels that where accepts. Nil accepts all.
func distance(a, b *imgio.Image, where func(x, y int) bool) float64 {
	var sum, n float64
	for i := range a.Pix {
		if d := float64(a.Pix[i] - b.Pix[i]); where == nil || where(i%side, i/side%side) {
			sum, n = sum+d*d, n+1
		}
	}
	return math.Sqrt(sum / n)
}

// without returns a copy of m that lacks the pixels of a hole.
func without(m *imgio.Image, hole func(x, y int) bool) *imgio.Image {
	return draw(func(x, y int) float32 {
		if hole(x, y) {
			return plane.NaN
		}
		return at(m, x, y)
	})
}

// made returns the frames that a function makes.
func made(n int, frame func(k int) *imgio.Image) (frames []*imgio.Image) {
	for k := range n {
		frames = append(frames, frame(k))
	}
	return frames
}
