package samples

import (
	"math"
	"math/rand/v2"

	"chilasso/imgio"
)

const (
	// Radii of the leaves in pixels. A smaller least radius gives more fine detail and fewer smooth areas.
	leastRadius, greatestRadius = 4.0, 160.0
	// leafLayers is how many leaves cover a pixel on average; the ground shows at a share exp(-leafLayers).
	leafLayers = 5
)

// Leaves returns a dead-leaves picture with 1 or 3 channels: shaded ellipses and
// boxes, some grained and some out of focus, dropped on each other. Their sizes
// follow the power law that makes the edges and spectrum resemble a photograph's.
func Leaves(width, height, channels int, seed uint64) *imgio.Image {
	rng := rand.New(rand.NewPCG(seed, 1))
	m := imgio.New(width, height, channels)
	tones := field(rng.Uint64())
	for i := range m.Pix {
		m.Pix[i] = 0.5
	}
	// Leaves centred outside the image reach into it, or its borders would be barer than its middle.
	spanX, spanY := float64(width)+2*greatestRadius, float64(height)+2*greatestRadius
	for area := 0.0; area < leafLayers*spanX*spanY; {
		l := randomLeaf(rng, tones, spanX*rng.Float64()-greatestRadius, spanY*rng.Float64()-greatestRadius)
		l.draw(m)
		area += math.Pi * l.long * l.short
	}
	return m
}

type leaf struct {
	x, y, long, short float64 // centre and half axes
	sin, cos          float64
	box               bool
	colour            rgb
	slopeU, slopeV    float64 // change of brightness along the axes
	bulge             float64 // change of brightness toward the rim
	blur              float64 // half the width of the edge
	grain             field
	grainStrength     float64
	grainU, grainV    float64 // size of the grain along the axes
}

// randomLeaf draws a leaf centred on (x, y). Its colour stays near that of the
// field tones there, as neighbouring objects in a photograph share their light.
func randomLeaf(rng *rand.Rand, tones field, x, y float64) leaf {
	// The density of the radius falls as its cube.
	radius := 1 / math.Sqrt(lerp(1/(leastRadius*leastRadius), 1/(greatestRadius*greatestRadius), rng.Float64()))
	l := leaf{
		x: x, y: y, long: radius, short: radius * lerp(0.15, 1, rng.Float64()), box: rng.IntN(3) == 0,
		slopeU: 0.12 * rng.NormFloat64(), slopeV: 0.12 * rng.NormFloat64(), bulge: 0.12 * rng.NormFloat64(),
		blur: 0.8 + 0.5*rng.ExpFloat64(), grain: field(rng.Uint64()),
	}
	l.sin, l.cos = math.Sincos(math.Pi * rng.Float64())
	if l.box && rng.IntN(2) == 0 { // built things stand upright
		l.sin, l.cos = math.Sincos(math.Pi/2*float64(rng.IntN(2)) + 0.03*rng.NormFloat64())
	}
	if rng.IntN(2) == 0 {
		l.grainStrength = 0.08 * rng.ExpFloat64()
		l.grainV = 1.8 + 3*rng.ExpFloat64()
		l.grainU = l.grainV * (1 + 3*rng.ExpFloat64())
	}
	local := func(k int) float64 { return tones.sub(k).smooth(x/150, y/150) }
	contrast := 0.17 * math.Exp(1.2*local(0))
	luma := min(0.95, max(0.05, 0.48+0.3*local(1)+contrast*rng.NormFloat64()))
	warm, green := 0.3*local(2)+0.8*contrast*rng.NormFloat64(), 0.1*local(3)+0.3*contrast*rng.NormFloat64()
	l.colour = rgb{1 + warm - green, 1 + green, 1 - warm - green}.times(luma)
	return l
}

func (l *leaf) draw(m *imgio.Image) {
	around(m.Width, m.Height, l.x, l.y, math.Hypot(l.long, l.short)+l.blur, func(i int, dx, dy float64) {
		u, v := l.cos*dx+l.sin*dy, l.cos*dy-l.sin*dx
		opacity := smoothstep(l.blur, -l.blur, l.outside(u, v))
		if opacity == 0 {
			return
		}
		s, t := u/(l.long+l.blur), v/(l.short+l.blur)
		light := 1 + l.slopeU*s + l.slopeV*t + l.bulge*(s*s+t*t)
		if l.grainStrength > 0 {
			light += l.grainStrength * l.grain.fractal(u/l.grainU, v/l.grainV, 2)
		}
		paint(m, i, l.colour.times(light), opacity)
	})
}

// outside is about the distance of (u, v) from the leaf's rim, negative within it.
func (l *leaf) outside(u, v float64) float64 {
	if l.box {
		return max(math.Abs(u)-l.long, math.Abs(v)-l.short)
	}
	s, t := u/l.long, v/l.short
	level := math.Sqrt(s*s + t*t)
	if level == 0 {
		return -l.short
	}
	s, t = s/l.long, t/l.short
	return (level - 1) * level / math.Sqrt(s*s+t*t)
}
