package separate

import (
	"math"
	"math/rand/v2"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
	"chilasso/samples"
)

// photograph returns a gray or colour landscape of floats, with a little film grain.
func photograph(width, height, channels int) *imgio.Image {
	m, random := samples.Scene(width, height, 3), rand.New(rand.NewPCG(4, 4))
	if channels == 1 {
		m = plane.Images([]patches.Plane{plane.Component(m, 0)})[0]
	}
	m.SetDepth(imgio.Float32)
	return mapped(m, func(_ int, v float32) float32 { return v + 0.004*float32(random.NormFloat64()) })
}

// covered returns m with each value changed by a function of its place.
func covered(m *imgio.Image, f func(x, y, v float64) float64) *imgio.Image {
	return mapped(m, func(i int, v float32) float32 {
		return float32(f(float64(i%m.Width), float64(i/m.Width%m.Height), float64(v)))
	})
}

// wave has crests that lie so many pixels apart, and run at so many degrees anticlockwise from the horizontal.
func wave(x, y, period, degrees float64) float64 {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return math.Cos(2 * math.Pi * (x*sin + y*cos) / period)
}

// printed is the tone of a pixel under a screen of round dots.
func printed(x, y, tone, period, degrees float64) (light float64) {
	const fine = 4
	for i := range fine * fine {
		u, v := x+(float64(i%fine)-1.5)/3, y+(float64(i/fine)-1.5)/3
		spot := (wave(u, v, period, degrees) + wave(u, v, period, degrees+90)) / 2
		// Close to the share of a cell that lies below the spot.
		if tone > 0.5+math.Copysign(0.5*(1-math.Pow(1-math.Abs(spot), 1.45)), spot) {
			light += 1.0 / (fine * fine)
		}
	}
	return light
}

// embossed adds a honeycomb that drifts, and shows most in the shadows.
func embossed(x, y, v float64) float64 {
	x, y = x+1.5*math.Sin(y/60), y+1.5*math.Sin(x/75)
	return v + 0.05*(1-v)*(wave(x, y, 9, 10)+wave(x, y, 9, 70)+wave(x, y, 9, 130))
}

// normals returns n draws that are correlated over about so many neighbours.
func normals(n int, seed uint64, reach float64) []float32 {
	random, p := rand.New(rand.NewPCG(seed, 0)), patches.NewPlane(n, 1)
	for i := range p.Pix {
		p.Pix[i] = float32(random.NormFloat64())
	}
	if reach > 0 {
		p = plane.Blur(p, reach)
	}
	_, mean, spread := plane.Stats(p)
	plane.Standardize(p, mean, spread)
	return p.Pix
}

// stripedColumns gives each column a gain and an offset.
func stripedColumns(m *imgio.Image) *imgio.Image {
	gains, offsets := normals(m.Width, 1, 0), normals(m.Width, 2, 0)
	return covered(m, func(x, _, v float64) float64 {
		return v*(1+0.04*float64(gains[int(x)])) + 0.03*float64(offsets[int(x)])
	})
}

// streaked multiplies m by shadows that run at 30 degrees and change along their length.
func streaked(m *imgio.Image) *imgio.Image {
	n := 2 * (m.Width + m.Height)
	first, second := patches.Plane{Width: n, Height: 1, Pix: normals(n, 5, 1)}, patches.Plane{Width: n, Height: 1, Pix: normals(n, 6, 1)}
	return covered(m, func(x, y, v float64) float64 {
		across := float32(x/2 + y*math.Sqrt(3)/2)
		sin, cos := math.Sincos((x*math.Sqrt(3)/2 - y/2) / 90)
		return v * math.Exp(0.08*(sin*float64(plane.Bilinear(first, across, 0))+cos*float64(plane.Bilinear(second, across, 0))))
	})
}

// lettered returns a page with lines of strokes, as text has.
func lettered(width, height int) *imgio.Image {
	page, random := imgio.New(width, height, 1), rand.New(rand.NewPCG(8, 8))
	for i := range page.Pix {
		page.Pix[i] = 0.9
	}
	for top := 4; top+10 < height; top += 16 {
		for left := 2; left+6 < width; left += 6 + random.IntN(2) {
			for range 2 {
				x, y, dx := left+random.IntN(4), top+random.IntN(4), random.IntN(2)
				for k := range 6 - 3*dx {
					page.Pix[(y+k*(1-dx))*width+x+k*dx] = 0.1
				}
			}
		}
	}
	page.SetDepth(imgio.Float32)
	return page
}
