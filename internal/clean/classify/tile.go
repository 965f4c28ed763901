package classify

import (
	"image"
	"math"
	"sync"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// Side is the width and height of a tile, at its own scale.
	Side = 96
	// faintest is the gradient, as a share of the scan's range, below which a tile is blank.
	faintest = 2e-4
	// clipAt is the gradient, over the typical one, at which gradients saturate, so that edges do not drown a faint overlay.
	clipAt = 2.5

	// perOctave is what a doubling of the power adds to a spectrum.
	perOctave = 0.4

	pixelChannels, spectrumChannels, facts = 5, 4, 5
)

// Tile is a square of a scan, shrunk by a scale, as the networks see it.
type Tile struct {
	image.Rectangle // in the scan
	// pixels has the luma, its two clipped gradients, and the chromas, which have no pixels in a gray scan.
	pixels [pixelChannels]plane.Plane
	// spectrum has the logarithm of the power of the luma's gradients and of the chromas', over the luma's mean.
	spectrum halfSpectrum
	facts    [facts]float32
}

// halfSpectrum is the half of a tile's spectrum with no negative vertical frequency, for the luma and the chromas.
type halfSpectrum [2][Side * Side / 2]float32

// cutter cuts tiles from a scan. It is work space for one goroutine.
type cutter struct {
	plan   *fft.Plan
	window plane.Plane
	weight []float32 // undoes the divergence's gain at each bin of a spectrum
}

var cutters = sync.Pool{New: func() any { return newCutter() }}

func newCutter() *cutter {
	c := &cutter{plan: fft.New(Side, Side), window: patches.NewPlane(Side, Side)}
	for i := range c.window.Pix {
		x, y := float64(i%Side), float64(i/Side)
		c.window.Pix[i] = float32(math.Sin(math.Pi*(x+0.5)/Side) * math.Sin(math.Pi*(y+0.5)/Side))
		c.weight = append(c.weight, float32(1/(4.02-2*math.Cos(2*math.Pi*x/Side)-2*math.Cos(2*math.Pi*y/Side))))
	}
	return c
}

// shrunk returns the components of a square of a scan, averaged over cells of a scale. What lies outside is missing.
func shrunk(scan *imgio.Image, area image.Rectangle, scale int) (components []plane.Plane) {
	small, inside := imgio.New(Side, Side, scan.Channels), area.Intersect(plane.Bounds(scan))
	line := make([]float32, inside.Dx())
	for c := range scan.Channels {
		for y := range Side {
			to := small.Plane(c)[y*Side:][:Side]
			for x := range to {
				to[x] = plane.NaN
			}
			if (y+1)*scale > inside.Dy() {
				continue
			}
			clear(line)
			for k := range scale {
				kernel.Axpy(line, 1/float32(scale*scale), scan.Plane(c)[(inside.Min.Y+y*scale+k)*scan.Width+inside.Min.X:][:len(line)])
			}
			for x := range len(line) / scale {
				var sum float32
				for _, v := range line[x*scale:][:scale] {
					sum += v
				}
				to[x] = sum
			}
		}
	}
	for axis := range scan.Channels {
		components = append(components, plane.Component(small, axis))
	}
	return components
}

// levelled returns the gradient of a plane less its mean, and zero where it is missing.
func levelled(p plane.Plane) plane.Gradient {
	g := plane.GradientOf(p)
	for k, d := range g {
		for i := range Side { // the last step has no neighbour
			d.Pix[[2]int{i*Side + Side - 1, (Side-1)*Side + i}[k]] = plane.NaN
		}
		plane.Centre(d.Pix)
		plane.ZeroHoles(d.Pix)
	}
	return g
}

// cut returns the tile with a corner and a scale, or nil if it is blank or nearly all missing. The unit is the scan's range.
func (c *cutter) cut(scan *imgio.Image, corner image.Point, scale int, unit float64) *Tile {
	t := &Tile{Rectangle: image.Rect(0, 0, Side*scale, Side*scale).Add(corner)}
	components := shrunk(scan, t.Rectangle, scale)
	var spread float64
	known := 0
	for _, p := range components {
		n, mean, own := plane.Stats(p)
		plane.Standardize(p, mean, unit)
		known, spread = n, math.Hypot(spread, own/unit)
	}
	g := levelled(components[0])
	squares := g.Dot(g)
	whole := plane.Sqrt(plane.Mean(squares.Pix))
	if known < min(Side*Side/4, scan.Width*scan.Height/2) || !(whole > faintest) || math.IsInf(float64(whole)+spread, 0) {
		return nil
	}
	var some [256]float32
	for i := range some {
		some[i] = squares.Pix[i*2477%len(squares.Pix)]
	}
	typical := max(plane.Sqrt(plane.Quantile(some[:], 0.5)), whole/16)
	for i, v := range squares.Pix {
		squares.Pix[i] = 1 / plane.Sqrt(typical*typical+v/(clipAt*clipAt))
	}
	power := func(g plane.Gradient) plane.Plane { return c.plan.Power(plane.Product(g.Adjoint(), c.window)) }
	g = g.Times(squares)
	powers := [2]plane.Plane{power(g), plane.Like(squares)}
	for _, p := range components[1:] {
		kernel.Axpy(powers[1].Pix, 1, power(levelled(p).Times(squares)).Pix)
	}
	c.setSpectrum(t, powers)
	t.pixels[1], t.pixels[2] = g[0], g[1]
	for axis, p := range components {
		plane.ZeroHoles(p.Pix)
		plane.Scale(p.Pix, float32(1/spread))
		t.pixels[[3]int{0, 3, 4}[axis]] = p
	}
	level := func(v float64) float32 { return float32(math.Log(v+1e-3)+3.5) / 1.5 }
	t.facts = [facts]float32{level(spread), level(float64(whole)), level(float64(typical)), float32(min(scale-1, 1)), float32(known) / (Side * Side)}
	return t
}

func (c *cutter) setSpectrum(t *Tile, powers [2]plane.Plane) {
	const floor = 2e-3
	for k, power := range powers {
		for i := range t.spectrum[k] {
			bin := i - i%Side + (i+Side/2)%Side
			// A float's bits are nearly its logarithm.
			t.spectrum[k][i] = (float32(int32(math.Float32bits(power.Pix[bin]*c.weight[bin]+floor)))/(1<<23) - 124) * perOctave
		}
	}
}
