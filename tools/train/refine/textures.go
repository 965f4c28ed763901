package refine

import (
	"math"
	"math/cmplx"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
	"chilasso/tools/training"
)

// The numbers in this file are sizes in pixels, shares of a texture's contrast and chances.
// They were chosen by eye, to span what paper, cloth, wood, skin and stone show.

// textureSide is the width and height of a generated texture.
const textureSide = 512

// Plane is one channel.
type Plane = patches.Plane

// mill makes textures.
type mill struct {
	training.Dice
	plan   *fft.Plan
	swatch []Plane // photographed and drawn materials
}

// texture returns a random one, with a mean of zero and a spread of one.
func (m mill) texture() Plane {
	kinds := []func() Plane{m.mottle, m.mottle, m.weave, m.weave, m.weave, m.litter, m.litter, m.cells, m.material, m.material}
	t := standard(kinds[m.IntN(len(kinds))]())
	if m.Chance(0.3) {
		kernel.Axpy(t.Pix, float32(m.Scale(0.2, 1)), standard(kinds[m.IntN(len(kinds))]()).Pix)
	}
	if m.Chance(0.4) {
		t = m.lit(t)
	}
	kernel.Axpy(standard(t).Pix, float32(m.Scale(0.05, 0.5)), m.noise(m.Scale(2, 12), 1, m.Between(0.5, 1.5)).Pix)
	if m.Chance(0.6) { // a print of high contrast
		steep, middle := m.Scale(0.3, 1.8), m.Spread(0.6)
		for i, v := range t.Pix {
			t.Pix[i] = float32(math.Tanh(steep * (float64(v) - middle)))
		}
	}
	t = standard(plane.BlurKnown(t, m.Scale(0.25, 0.8)))
	kernel.AddProduct(t.Pix, slices.Clone(t.Pix), m.slow(m.Scale(100, 500), m.Scale(0.02, 0.2)).Pix)
	kernel.Axpy(t.Pix, float32(m.Scale(0.02, 0.3)), m.noise(m.Scale(60, 500), m.Scale(1, 4), m.Between(1, 2)).Pix)
	return standard(t)
}

func standard(p Plane) Plane {
	_, mean, spread := plane.Stats(p)
	plane.Standardize(p, mean, spread+1e-9)
	return p
}

func drawn(value func(at complex128, i int) float64) Plane {
	p := patches.NewPlane(textureSide, textureSide)
	for i := range p.Pix {
		p.Pix[i] = float32(value(complex(float64(i%textureSide), float64(i/textureSide)), i))
	}
	return p
}

// heading is a direction that is mostly close to an axis.
func (m mill) heading() complex128 {
	if m.Chance(0.3) {
		return cmplx.Rect(1, m.Angle())
	}
	return cmplx.Rect(1, float64(m.IntN(2))*math.Pi/2+m.Spread(0.03))
}

// filtered returns Gaussian noise of spread one, with a given amplitude at each frequency.
func (m mill) filtered(amplitude func(f complex128) float64) Plane {
	gains := drawn(func(at complex128, _ int) float64 {
		return amplitude(complex(fft.Frequency(int(real(at)), textureSide), fft.Frequency(int(imag(at)), textureSide)))
	})
	p := drawn(func(complex128, int) float64 { return m.NormFloat64() })
	m.plan.Filter(p, p, m.plan.Response(gains))
	return standard(p)
}

// noise has features up to a wavelength, stretched in one direction, and an amplitude that falls by a power beyond that.
func (m mill) noise(wavelength, stretch, fall float64) Plane {
	return m.streaks(m.heading(), wavelength, stretch, fall)
}

func (m mill) streaks(along complex128, wavelength, stretch, fall float64) Plane {
	return m.filtered(func(f complex128) float64 {
		f *= cmplx.Conj(along) * complex(wavelength, 0)
		return math.Pow(1+real(f)*real(f)*stretch*stretch+imag(f)*imag(f), -fall/2)
	})
}

// slow returns a smooth plane of a given spread.
func (m mill) slow(wavelength, spread float64) Plane {
	p := m.noise(wavelength, 1, 5)
	kernel.Combine(p.Pix, float32(spread), p.Pix, 0, p.Pix)
	return p
}

// wobble returns a map that moves points smoothly, by about so many pixels.
func (m mill) wobble(pixels, wavelength float64) func(at complex128, i int) complex128 {
	dx, dy := m.slow(wavelength, pixels), m.slow(wavelength, pixels)
	return func(at complex128, i int) complex128 { return at + complex(float64(dx.Pix[i]), float64(dy.Pix[i])) }
}

// mottle is like paper, cork, sand, or when stretched like wood and water.
func (m mill) mottle() Plane {
	wavelength, stretch := m.Scale(4, 45), 1.0
	if m.Chance(0.5) {
		stretch = m.Scale(1.3, 25)
	}
	p := m.noise(wavelength, stretch, m.Between(1, 3))
	if m.Chance(0.6) {
		p = standard(plane.Sum(p, -float32(m.Between(0.5, 1)), plane.Blur(p, wavelength*m.Scale(0.15, 0.6))))
	}
	if m.Chance(0.35) { // veins
		level := float32(m.Spread(0.5))
		for i, v := range p.Pix {
			p.Pix[i] = float32(math.Sqrt(math.Abs(float64(v-level)) + 0.05))
		}
	}
	return p
}

// weave is like cloth, mesh, matting and ribs.
func (m mill) weave() Plane {
	along, period := m.heading(), m.Scale(3.5, 40)
	other, skew := period*m.Scale(0.5, 2), 0.0
	if m.Chance(0.3) {
		skew = m.Between(0.3, 0.7)
	}
	type wave struct{ u, v, size, phase float64 }
	waves := []wave{{1, 0, 1, 0}, {0, 1, m.Scale(0.1, 1.2), 0}}
	for range m.Count(2, 12) {
		u, v := float64(m.IntN(7))/2, float64(m.IntN(9)-4)/2
		waves = append(waves, wave{u, v, m.Spread(0.6) / (0.5 + math.Hypot(u, v)), m.Angle()})
	}
	far, near := m.wobble(period*m.Scale(0.05, 0.8), m.Scale(150, 600)), m.wobble(period*m.Scale(0.01, 0.12), period*m.Scale(2, 8))
	warp := m.streaks(along*1i, period*m.Scale(1, 3), m.Scale(3, 30), 2)
	weft := m.streaks(along, other*m.Scale(1, 3), m.Scale(3, 30), 2)
	shift, uneven, sharp := m.Scale(0.02, 0.3), m.Scale(0.08, 0.9), m.Scale(0.1, 1.5)*float64(2*m.IntN(2)-1)
	return drawn(func(at complex128, i int) (sum float64) {
		at = near(far(at, i), i) * cmplx.Conj(along)
		a, b := float64(warp.Pix[i]), float64(weft.Pix[i])
		u, v := real(at)/period+shift*a, imag(at)/other+shift*b
		for _, w := range waves {
			if w.u/period < 0.45 && math.Abs(w.v)/other < 0.45 {
				sum += w.size * math.Cos(2*math.Pi*(w.u*u+w.v*(v+skew*u))+w.phase)
			}
		}
		return math.Log1p(math.Exp(2*sharp*sum))/sharp + uneven*(a+b)
	})
}

// litter is things dropped on each other: fibres, straw, beans or pebbles.
func (m mill) litter() Plane {
	width, stretch := m.Scale(1.5, 14), m.Scale(1, 2)
	if m.Chance(0.55) {
		width, stretch = m.Scale(0.6, 3.5), m.Scale(4, 40)
	}
	p, along, scatter := patches.NewPlane(textureSide, textureSide), m.heading(), m.Scale(0.1, 5)
	variety, dome := m.Scale(0.1, 0.7), m.Between(0, 1.5)
	for range int(m.Scale(0.1, 1) * textureSide * textureSide / (width * width * stretch)) {
		centre, turn := complex(m.Between(0, textureSide), m.Between(0, textureSide)), along*cmplx.Rect(1, m.Spread(scatter))
		half, tone := width*m.Scale(0.6, 1.4), 1+m.Spread(variety)
		reach := func(part float64) float64 { return half*(1+stretch*math.Abs(part)) + 1 }
		dx, dy := reach(real(turn)), reach(imag(turn))
		for y := max(0, int(imag(centre)-dy)); y < min(textureSide, int(imag(centre)+dy)+1); y++ {
			for x := max(0, int(real(centre)-dx)); x < min(textureSide, int(real(centre)+dx)+1); x++ {
				at := (complex(float64(x), float64(y)) - centre) * cmplx.Conj(turn)
				if r := math.Sqrt(real(at)*real(at)/(stretch*stretch)+imag(at)*imag(at)) / half; r < 1+0.5/half {
					to := &p.Pix[y*textureSide+x]
					*to += float32(min(1, (1-r)*half+0.5)) * (float32(tone-dome*r*r) - *to)
				}
			}
		}
	}
	return p
}

// cells is like scales, bricks and netting.
func (m mill) cells() Plane {
	const n = 64
	size, aspect, along := m.Scale(7, 50), m.Scale(1, 2.5), m.heading()
	jitter, line, variety := m.Scale(0.02, 0.4), m.Scale(0.6, 4), m.Scale(0.05, 0.6)
	var offsets [n][n]complex128
	var tones [n][n]float64
	for i := range n * n {
		offsets[i/n][i%n], tones[i/n][i%n] = complex(m.Spread(jitter)+float64(i/n%2)/2-0.25, m.Spread(jitter)), m.Spread(variety)
	}
	move := m.wobble(size*m.Scale(0.02, 0.3), size*m.Scale(2, 20))
	return drawn(func(at complex128, i int) float64 {
		at = move(at, i) * cmplx.Conj(along) / complex(size, 0)
		at = complex(real(at)/aspect+4*n, imag(at)+4*n)
		first, second, tone := math.Inf(1), math.Inf(1), 0.0
		for k := range 9 {
			x, y := int(real(at)+0.5)+k%3-1, int(imag(at)+0.5)+k/3-1
			distance := cmplx.Abs(complex(float64(x), float64(y)) + offsets[y%n][x%n] - at)
			if second = min(second, max(first, distance)); distance < first {
				first, tone = distance, tones[y%n][x%n]
			}
		}
		return (1 + tone) * math.Tanh((second-first)*size/line/2)
	})
}

// material is one of the swatches, at another size and angle.
func (m mill) material() Plane {
	p, turn := m.swatch[m.IntN(len(m.swatch))], m.heading()*complex(m.Scale(0.5, 1.3), 0)
	fold := func(v float64, n int) float32 { return float32(math.Abs(math.Remainder(v, 2*float64(n-1)))) }
	return drawn(func(at complex128, _ int) float64 {
		at *= turn
		return float64(plane.Bilinear(p, fold(real(at), p.Width), fold(imag(at), p.Height)))
	})
}

// lit returns a relief in a light from the side.
func (m mill) lit(relief Plane) Plane {
	light, smooth := cmplx.Rect(1, m.Angle()), plane.BlurKnown(relief, m.Scale(0.4, 1.5))
	slopes := standard(drawn(func(at complex128, i int) float64 {
		at += light
		return float64(plane.Bilinear(smooth, float32(real(at)), float32(imag(at))) - smooth.Pix[i])
	}))
	return plane.Sum(slopes, float32(m.Scale(0.2, 1.5)), relief)
}
