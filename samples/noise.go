package samples

import "math"

// A field is an endless store of random numbers addressed by position, so that
// a pixel's value does not depend on the image's size or on the drawing order.
type field uint64

// scramble is a multiply-xorshift hash in which every input bit reaches every output bit.
func scramble(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// sub returns the k-th field that is independent of f.
func (f field) sub(k int) field {
	return field(scramble(uint64(f) + uint64(k+1)*0x9e3779b97f4a7c15))
}

// at returns the number in [-1, 1) kept for the cell (i, j).
func (f field) at(i, j int) float64 {
	h := scramble(uint64(f) + uint64(i)*0x9e3779b97f4a7c15 + uint64(j)*0xc2b2ae3d27d4eb4f)
	return float64(h>>11)/(1<<52) - 1
}

// smooth returns gradient noise with features about one unit wide, roughly in [-1, 1].
func (f field) smooth(x, y float64) float64 {
	i, u := cell(x)
	j, v := cell(y)
	g := f ^ 0x5555555555555555
	ramp := func(di, dj int) float64 {
		return f.at(i+di, j+dj)*(u-float64(di)) + g.at(i+di, j+dj)*(v-float64(dj))
	}
	s, t := smoothstep(0, 1, u), smoothstep(0, 1, v)
	return 2 * lerp(lerp(ramp(0, 0), ramp(1, 0), s), lerp(ramp(0, 1), ramp(1, 1), s), t)
}

// fractal adds octaves of smooth noise, each half as wide and half as strong as the last.
func (f field) fractal(x, y float64, octaves int) float64 {
	sum, strength := 0.0, 1.0
	for k := range octaves {
		sum += strength * f.sub(k).smooth(x, y)
		x, y, strength = 2*x+0.37, 2*y+0.61, strength/2
	}
	return sum
}

// cell splits x into the index of its unit interval and its place in [0, 1) there.
func cell(x float64) (int, float64) {
	floor := math.Floor(x)
	return int(floor), x - floor
}

func lerp(a, b, t float64) float64 { return a + (b-a)*t }

func clamp(x float64) float64 { return min(1, max(0, x)) }

// smoothstep rises from 0 at lo to 1 at hi, with no corner at either end.
func smoothstep(lo, hi, x float64) float64 {
	t := clamp((x - lo) / (hi - lo))
	return t * t * (3 - 2*t)
}

func rotate(x, y, degrees float64) (float64, float64) {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return cos*x + sin*y, cos*y - sin*x
}
