package ruling

import (
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// densityScale turns values into densities, which add where inks overlie. Near white, both have the same unit.
type densityScale struct {
	black, white float32
	// sign is -1 if the lines are lighter than their ground, as on a blueprint, and else 1.
	sign       float32
	darkGround bool
}

func scaleOf(luma plane.Plane, colour bool) densityScale {
	known := make([]float32, 0, 4000)
	for i := range min(cap(known), len(luma.Pix)) {
		if v := luma.Pix[int(math.Mod(float64(i)*math.Phi, 1)*float64(len(luma.Pix)))]; !plane.Missing(v) {
			known = append(known, v)
		}
	}
	low, middle, high := plane.Quantile(known, 0.005), plane.Quantile(known, 0.5), plane.Quantile(known, 0.995)
	s := densityScale{black: min(0, low), sign: 1, darkGround: middle-low < high-middle}
	// Flare keeps the density of black finite; solid black needs more, or its noise would swamp the rest.
	flare := float32(0.02)
	if colour { // a strong ink is solid black in one channel
		flare = 0.12
	}
	s.black -= max(flare*(high-s.black), 0.2*(high-s.black)-(low-s.black), 10*frame.NoiseFloor)
	s.white = max(high, s.black+0.1) - s.black
	return s
}

// darkest is the least share of white that has a density of its own.
const darkest = 0.01

func (s densityScale) density(v float32) float32 {
	return -s.white * float32(math.Log(float64(max(darkest, s.sign*(v-s.black)/s.white))))
}

// negative returns the scale of a page whose ink is light. Its black lies beyond the lightest value.
func (s densityScale) negative() densityScale {
	return densityScale{black: s.black + 1.1*s.white, white: s.white, sign: -1}
}

// page is a window from which lines are being lifted.
type page struct {
	source *frame.Frame
	at     image.Point
	scale  densityScale
	// values has the window's channels. scanned has their densities as they came, and density as they are now:
	// first the mean of the channels, and then, for colour, what the first two exceed it by.
	values           *imgio.Image
	scanned, density []plane.Plane
}

func newPage(f *frame.Frame, at image.Point, scale densityScale) *page {
	p := &page{source: f, at: at, scale: scale, values: imgio.New(f.Width, f.Height, min(3, 2*len(f.Planes)-1))}
	for i, axis := range f.Axes {
		plane.AddComponent(p.values, axis, f.Planes[i], 1, 0)
	}
	mean := plane.Like(f.Planes[0])
	p.scanned = []plane.Plane{mean}
	for c := range p.values.Channels {
		d := plane.Like(mean)
		for i, v := range p.values.Plane(c) {
			d.Pix[i] = scale.density(v)
		}
		kernel.Axpy(mean.Pix, 1/float32(p.values.Channels), d.Pix)
		p.scanned = append(p.scanned, d)
	}
	p.scanned = p.scanned[:p.values.Channels]
	for c, d := range p.scanned {
		if c > 0 {
			kernel.Axpy(d.Pix, -1, mean.Pix)
		}
		p.density = append(p.density, plane.Clone(d))
	}
	return p
}

// add adds a multiple of a layer to the page.
func (p *page) add(gain float32, layer []plane.Plane) {
	for c, d := range p.density {
		kernel.Axpy(d.Pix, gain, layer[c].Pix)
	}
}

// frame returns the window as it is now. Pixels whose density is unchanged keep their values bit for bit, and none
// leaves the range of the window: clipped paper stays clipped.
func (p *page) frame() *frame.Frame {
	change, lifted := p.values.Like(), make([]plane.Plane, len(p.density))
	for k, d := range p.density {
		lifted[k] = plane.Minus(p.scanned[k], d)
	}
	for c := range p.values.Channels {
		values := p.values.Plane(c)
		low, high := slices.Min(values), slices.Max(values)
		for i, d := range channelOf(lifted, c).Pix {
			if d != 0 {
				v := (values[i]-p.scale.black)*float32(math.Exp(float64(d/p.scale.white))) + p.scale.black
				change.Plane(c)[i] = max(low, min(high, v)) - values[i]
			}
		}
	}
	out := p.source.With(nil)
	for i, axis := range p.source.Axes {
		out.Planes = append(out.Planes, plane.Sum(p.source.Planes[i], 1, plane.Component(change, axis)))
	}
	return out
}

// channelOf returns one channel of planes that are laid out as a page's densities are.
func channelOf(planes []plane.Plane, c int) plane.Plane {
	switch {
	case len(planes) == 1:
		return planes[0]
	case c < 2:
		return plane.Sum(planes[0], 1, planes[c+1])
	}
	return plane.Minus(plane.Minus(planes[0], planes[1]), planes[2])
}
