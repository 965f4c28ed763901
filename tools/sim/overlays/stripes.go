package overlays

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/internal/plane"
	"chilasso/tools/sim/scene"
)

// roughness returns the typical step between a picture's pixels, which an overlay must rival to show.
func roughness(p scene.Picture) float64 {
	d := plane.Difference(p.Grayed()[0], 1, 1)
	return math.Sqrt(float64(plane.Quantile(plane.Product(d, d).Pix, 0.4)))
}

// lineProfile returns a value for each of n lines, whose steps are about one.
func lineProfile(d scene.Dice, n int) []float32 {
	values, walk, tail := make([]float32, n), 0.0, scene.Pick(d, 0, 0, 0.6, 1.1)
	wander, detectors := scene.Pick(d, 0, 0, d.Scale(0.2, 1.5)), scene.Pick(d, n, n, n, n, d.Count(4, 32))
	for i := range values {
		walk = 0.99*walk + wander*d.Spread(math.Exp(d.Spread(tail)))
		if values[i] = float32(walk + d.Spread(math.Exp(d.Spread(tail)))); i >= detectors {
			values[i] = values[i-detectors] + float32(d.Spread(0.15))
		}
	}
	row := plane.BlurAxes(plane.Plane{Width: n, Height: 1, Pix: values}, scene.Pick(d, 0, 0, d.Scale(0.5, 2)), 0, plane.Mirror)
	plane.Centre(row.Pix)
	plane.Scale(row.Pix, 1/plane.Sqrt(plane.MeanSquare(plane.Difference(row, 2, 0).Pix)/2+1e-9))
	return row.Pix
}

// columns returns the stripes of a sensor, whose amplifiers may each have their own.
func columns(d scene.Dice, size image.Point) plane.Plane {
	p, parts := plane.Filled(size.X, size.Y, 0), scene.Pick(d, 1, 1, 1, 1, 2, 4)
	var profile []float32
	for y := range size.Y {
		if y%((size.Y+parts-1)/parts) == 0 {
			profile = lineProfile(d, size.X)
		}
		copy(plane.Row(p, y), profile)
	}
	return p
}

// streaks returns stripes that fade in and out, mostly along the columns.
func streaks(d scene.Dice, size image.Point) plane.Plane {
	side, length := int(math.Hypot(float64(size.X), float64(size.Y)))+2, d.Scale(40, 400)
	knots := plane.Filled(side, int(float64(side)/length)+2, 0)
	for y := range knots.Height {
		copy(plane.Row(knots, y), scene.White(d, image.Pt(side, 1)).Pix)
	}
	width := d.Scale(0.3, 2)
	knots = scene.Standard(plane.Combined(1, plane.BlurAxes(knots, width, 0, plane.Wrap), float32(d.Between(0, 4)), plane.BlurAxes(knots, 3.5*width, 0, plane.Wrap)))
	turn, centre := cmplx.Rect(1, scene.Pick(d, 0, d.Spread(0.03), d.Angle(), d.Angle(), d.Angle())), complex(float64(size.X)/2, float64(size.Y)/2)
	starts := scene.Noise(d, image.Pt(side, 1), 2*width)
	return scene.Draw(size, func(z complex128) float64 {
		z = (z-centre)*turn + complex(float64(side)/2, float64(side)/2)
		return float64(plane.Bilinear(knots, float32(real(z)), float32(imag(z)/length)+0.5*float32(math.Sin(float64(starts.Pix[int(real(z))])))))
	})
}

// striped lays stripes or streaks on a picture.
func striped(d scene.Dice, p scene.Picture, noise float64) {
	size := p.Size()
	layer := scene.Pick(d, columns, streaks)(d, size)
	if d.Chance(0.35) { // they are stronger in some places
		envelope, uneven := scene.Noise(d, size, d.Scale(15, 90)), float32(d.Between(0.3, 0.8))
		scene.Picture{layer}.Map(func(_, i int, v float32) float32 { return v * max(0, 0.9+uneven*envelope.Pix[i]) })
	}
	if gray := p.Grayed()[0]; d.Chance(0.2) { // or lie only on the lighter material
		level := plane.Quantile(gray.Pix, d.Between(0.2, 0.5))
		scene.Picture{layer}.Map(func(_, i int, v float32) float32 { return v * scene.Clamp(0.5+20*(gray.Pix[i]-level)) })
	}
	lay(d, p, layer, min(0.12, max(0.003, math.Hypot(roughness(p), noise)*scene.Pick(d, d.Scale(0.3, 5), d.Scale(1.5, 6)))))
}

// loneLines spoils a few columns from end to end, as dead detectors and dirt in a sheet feeder do.
func loneLines(d scene.Dice, p scene.Picture, noise float64) {
	size, least := p.Size(), min(0.15, max(0.03, 4*math.Hypot(roughness(p), noise)))
	gains, sign := make([]float32, size.X), scene.Pick(d, -1, -1, 1.0)
	if plane.Mean(p[0].Pix) > 0.65 {
		sign = -1
	}
	for range d.Count(1, 2+size.X/60) {
		x, width, step := d.Between(8, float64(size.X-8)), d.Scale(0.3, 1.1), sign*d.Scale(least, 0.6)
		if d.Chance(0.5) {
			x = math.Round(x)
		}
		for i := range gains {
			gains[i] += float32(step * math.Exp(-math.Pow((float64(i)-x)/width, 2)/2))
		}
	}
	p.Map(func(_, i int, v float32) float32 { return v + gains[i%size.X]*(0.25+0.75*v) })
}

// lay adds a layer of about unit variance to a picture, or multiplies by it, or lets it glint in the shadows.
func lay(d scene.Dice, p scene.Picture, layer plane.Plane, amplitude float64) {
	slope, mean := float32(scene.Pick(d, 0, 1, 1, d.Between(-1.5, 1))), plane.Mean(p.Grayed()[0].Pix)
	if slope > 0 {
		slope /= max(0.2, mean)
	}
	p.Map(func(_, i int, v float32) float32 { return v + float32(amplitude)*layer.Pix[i]*max(0, 1+slope*(v-mean)) })
}
