package samples

import (
	"math"

	"chilasso/imgio"
)

// shore is the height of the water line, as a share of the image's height from the top.
const shore = 0.66

// Scene returns a colour picture of mountains, firs and a striped balloon over
// a lake at sunset. The view is scaled to the image's height.
func Scene(width, height int, seed uint64) *imgio.Image {
	m := imgio.New(width, height, 3)
	v := view{field: field(seed).sub(0), pixel: 1 / float64(height), width: float64(width) / float64(height)}
	for i := range width * height {
		x, y := (float64(i%width)+0.5)*v.pixel, (float64(i/width)+0.5)*v.pixel
		paint(m, i, v.land(x, y).toward(v.lake(x, y), v.cover(y-shore)), 1)
	}
	return m
}

// A view measures the scene in units of the image's height.
type view struct {
	field
	pixel, width float64
}

// cover is the opacity of a shape at the given depth inside its outline.
func (v view) cover(depth float64) float64 { return smoothstep(-v.pixel, v.pixel, depth) }

func (v view) land(x, y float64) rgb {
	return v.balloon(v.firs(v.mountains(v.sky(x, y), x, y), x, y), x, y)
}

func (v view) sky(x, y float64) rgb {
	colour := rgb{0.2, 0.36, 0.62}.toward(rgb{0.86, 0.66, 0.62}, smoothstep(-0.1, 0.36, y))
	colour = colour.toward(rgb{1, 0.8, 0.5}, smoothstep(0.24, 0.48, y))
	sun := math.Hypot(x-0.7*v.width, y-0.31)
	colour = colour.toward(rgb{1, 0.9, 0.65}, 0.8*math.Exp(-sun/0.12))
	colour = colour.toward(rgb{1, 0.98, 0.88}, v.cover(0.045-sun))
	cloud := smoothstep(0.1, 0.9, v.sub(1).fractal(2.5*x, 12*y, 4))
	return colour.toward(rgb{1, 0.87, 0.8}, 0.7*cloud*smoothstep(0.36, 0.2, y))
}

func (v view) mountains(colour rgb, x, y float64) rgb {
	for k, rock := range []rgb{{0.56, 0.48, 0.62}, {0.36, 0.36, 0.54}, {0.19, 0.27, 0.4}} {
		f := v.sub(2 + k)
		depth := y - (0.39 + 0.08*float64(k) + 0.075*f.fractal(3*x, 0.4, 5))
		if depth > -v.pixel {
			rock = rock.times(1 + 0.13*f.fractal(22*x+9*y, 13*y, 3))
			colour = colour.toward(rock.toward(rgb{0.85, 0.7, 0.66}, 0.55*smoothstep(0, 0.22, depth)), v.cover(depth))
		}
	}
	return colour
}

func (v view) firs(colour rgb, x, y float64) rgb {
	const spacing = 0.028
	n, _ := cell(x / spacing)
	for k := n - 2; k <= n+2; k++ {
		tall := 0.075 + 0.03*v.sub(5).at(k, 0) + 0.09*v.sub(6).smooth(float64(k)/9, 0.5)
		below := y - (shore - tall)
		trunk := spacing * (float64(k) + 0.5 + 0.4*v.sub(5).at(k, 1))
		half := below * (0.2 + 0.045*math.Sin(below*330))
		needles := rgb{0.07, 0.17, 0.17}.times(1 + 0.3*v.sub(5).at(k, 2) + 14*(x-trunk))
		colour = colour.toward(needles, v.cover(half-math.Abs(x-trunk)))
	}
	return colour
}

func (v view) balloon(colour rgb, x, y float64) rgb {
	const radius = 0.095
	s, t := (x-0.27*v.width)/radius, (y-0.18)/radius
	if math.Abs(s) > 1.2 || t < -1.2 || t > 2 {
		return colour
	}
	ropes := min(0.025-math.Abs(math.Abs(s)-0.13), t-1.2, 1.6-t)
	basket := min(0.16-math.Abs(s), 0.12-math.Abs(t-1.66))
	colour = colour.toward(rgb{0.25, 0.15, 0.1}, v.cover(radius*max(ropes, basket)))
	// The envelope is a sphere on a cone that touches it at t = 0.6.
	half, depth := math.Sqrt(max(0, 1-t*t)), 1-math.Hypot(s, t)
	if t > 0.6 {
		half = 0.8 - 0.75*(t-0.6)
		depth = min(0.8*(half-math.Abs(s)), 1.38-t)
	}
	longitude := math.Asin(min(1, max(-1, s/max(half, 0.01))))
	gore := smoothstep(-0.35, 0.35, math.Cos(9*longitude))
	cloth := rgb{0.98, 0.92, 0.8}.toward(rgb{0.85, 0.17, 0.15}, gore).times(0.86 + 0.17*s - 0.08*t)
	return colour.toward(cloth, v.cover(radius*depth))
}

func (v view) lake(x, y float64) rgb {
	near := y - shore
	if near < -v.pixel {
		return rgb{}
	}
	ripple := v.sub(7).fractal(9*x, 24*math.Log(max(near, 0)+0.12), 2)
	mirrored := v.land(x+0.05*near*ripple, shore-1.25*near+0.04*near*ripple)
	return mirrored.toward(rgb{0.1, 0.22, 0.36}, 0.22+0.8*near).times(1 + 0.25*near*ripple)
}
