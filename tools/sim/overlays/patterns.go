package overlays

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/tools/sim/scene"
)

// repeating returns the plane of a function of coordinates in periods, which drift by about so many pixels.
func repeating(d scene.Dice, size image.Point, period, angle, drift float64, at func(u, v float64) float64) plane.Plane {
	radius, turn, origin := d.Scale(30, 120), cmplx.Rect(1/period, angle), complex(d.Between(600, 700), d.Between(600, 700))
	dx, dy, i := scene.Noise(d, size, radius), scene.Noise(d, size, radius), -1
	return scene.Draw(size, func(z complex128) float64 {
		i++
		z = (z+complex(drift*float64(dx.Pix[i]), drift*float64(dy.Pix[i])))*turn + origin
		return at(real(z), imag(z))
	})
}

// wave is nearly cos(2 pi u), and far quicker.
func wave(u float64) float64 {
	t := 2 * math.Abs(u-math.Floor(u+0.5))
	return 1 - 2*t*t*(3-2*t)
}

func upright(d scene.Dice) float64 {
	return scene.Pick(d, 0, d.Spread(0.03), d.Spread(0.03), d.Angle())
}

// lit returns a relief as light from one side shows it, or as it is.
func lit(d scene.Dice, relief plane.Plane) plane.Plane {
	if light := cmplx.Rect(1, d.Angle()); d.Chance(0.4) {
		relief = plane.Combined(float32(real(light)), plane.Difference(relief, 1, 0), float32(imag(light)), plane.Difference(relief, 0, 1))
	}
	return scene.Standard(relief)
}

// embossing is a honeycomb, a square of dimples or ribs.
func embossing(d scene.Dice, size image.Point) plane.Plane {
	shape, peaked, aspect := d.IntN(4), d.Between(-0.3, 0.8), scene.Pick(d, 1, d.Scale(0.6, 1.6))
	p := repeating(d, size, d.Scale(4, 26), scene.Pick(d, upright(d), d.Angle()), d.Scale(0.1, 2), func(u, v float64) float64 {
		sum := wave(u)
		if v *= aspect; shape == 1 {
			sum += wave(v)
		} else if shape > 1 {
			sum += wave(u/2+0.866*v) + wave(u/2-0.866*v)
		}
		return sum + peaked*sum*sum
	})
	return plane.Product(lit(d, p), plane.Combined(1, plane.Filled(size.X, size.Y, 1), float32(d.Scale(0.03, 0.4)), scene.Noise(d, size, d.Scale(2, 20))))
}

// cloth is warp and weft, of threads that differ and wander.
func cloth(d scene.Dice, size image.Point) plane.Plane {
	var threads [2][512]float64
	uneven, over, aspect, twill := d.Scale(0.05, 0.9), d.Between(0, 1.5), d.Scale(0.6, 1.6), scene.Pick(d, 0.5, 0.5, 0.5, 0.25, 0.33)
	for i := range 1024 {
		threads[i/512][i%512] = d.Spread(uneven)
	}
	period, weft, net := d.Scale(3, 28), d.Between(0.2, 1), d.Chance(0.3)
	p := repeating(d, size, period, upright(d), period*d.Scale(0.02, 0.5), func(u, v float64) float64 {
		v *= aspect
		a, b := threads[0][int(u+0.5)&511], threads[1][int(v+0.5)&511]
		up := over * wave(twill*(math.Floor(u+0.5)+math.Floor(v+0.5)))
		along, across := (1+wave(u+0.1*a))*(1+0.5*a+0.4*up), weft*(1+wave(v+0.1*b))*(1+0.5*b-0.4*up)
		if net {
			return max(along, across)
		}
		return along + across
	})
	return scene.Standard(plane.Combined(1, lit(d, plane.Blur(p, 0.5)), float32(d.Scale(0.1, 0.8)), scene.Noise(d, size, max(0.6, period*d.Scale(0.08, 0.3)))))
}

// interference is a few waves from a grid or a transmitter, perhaps aliased.
func interference(d scene.Dice, size image.Point) plane.Plane {
	sum := plane.Filled(size.X, size.Y, 0)
	for range scene.Pick(d, 1, 1, 2, 3) {
		second := scene.Pick(d, 0, d.Spread(0.5))
		p := repeating(d, size, d.Scale(2.1, 24), upright(d), scene.Pick(d, 0, d.Scale(0.1, 3)), func(u, _ float64) float64 { return wave(u) + second*wave(2*u+0.2) })
		kernel.Axpy(sum.Pix, float32(d.Between(0.4, 1)), p.Pix)
	}
	return scene.Standard(sum)
}

// mesh is thin lines each way over a picture.
func mesh(d scene.Dice, size image.Point) plane.Plane {
	period, width := d.Scale(14, 56), d.Scale(0.6, 1.6)
	return scene.Standard(repeating(d, size, period, d.Spread(0.04), d.Scale(0.05, 0.8), func(u, v float64) float64 {
		off := min(math.Abs(u-math.Floor(u+0.5)), math.Abs(v-math.Floor(v+0.5))) * period / width
		return -math.Pow(max(0, 1-off*off/5), 2)
	}))
}

// throughFibres shows a picture through a bundle of fibres, packed as a loose honeycomb.
func throughFibres(d scene.Dice, p scene.Picture) {
	size, pitch := p.Size(), d.Scale(3.5, 12)
	cores, turn, loose := scene.NewInk(size), cmplx.Rect(pitch, d.Angle()), d.Scale(0.02, 0.12)
	dx, dy, bend := scene.Noise(d, size, 5*pitch), scene.Noise(d, size, 5*pitch), d.Scale(0.1, 1.6)*pitch
	n := int(float64(size.X+size.Y) / pitch / 1.6)
	for i := range 4 * n * n {
		at := turn*complex(float64(i%(2*n)-n)+float64(i/(2*n)%2)/2+d.Spread(loose), 0.866*float64(i/(2*n)-n)+d.Spread(loose)) + complex(float64(size.X)/2, float64(size.Y)/2)
		if x, y := float32(real(at)), float32(imag(at)); x > -20 && y > -20 && int(x) < size.X+20 && int(y) < size.Y+20 {
			cores.Disc(at+complex(bend*float64(plane.Bilinear(dx, x, y)), bend*float64(plane.Bilinear(dy, x, y))), pitch*d.Between(0.26, 0.36))
		}
	}
	light, dark := plane.Blur(cores.Plane, pitch*d.Between(0.08, 0.2)), float32(d.Between(0.05, 0.6))
	copy(p, p.Each(func(p plane.Plane) plane.Plane { return plane.Blur(p, pitch/2) }))
	p.Map(func(_, i int, v float32) float32 { return (0.1 + v) * (dark + (1-dark)*light.Pix[i]) })
}

// patterned lays something that repeats on a picture.
func patterned(d scene.Dice, p scene.Picture, noise float64) {
	if d.Chance(0.12) {
		throughFibres(d, p)
		return
	}
	layer := scene.Pick(d, embossing, embossing, embossing, cloth, cloth, cloth, cloth, cloth, interference, interference, mesh, mesh, mesh)(d, p.Size())
	least := min(0.06, max(scene.Pick(d, 0.006, 0.025), 0.5*math.Hypot(roughness(p), noise)))
	lay(d, p, layer, d.Scale(least, 0.11))
}

// moire lays on the curved bands of colour that a camera makes of a monitor or a fine cloth.
func moire(d scene.Dice, p scene.Picture) {
	size, period := p.Size(), d.Scale(6, 28)
	centre, bend := scene.Place(d, size)+cmplx.Rect(float64(size.X)*d.Between(0.5, 2), d.Angle()), d.Between(0, 1.2)
	far, drift, by := cmplx.Abs(centre-complex(float64(size.X)/2, float64(size.Y)/2))+100, scene.Noise(d, size, 90), float32(d.Between(0, 0.8))
	phase := scene.Draw(size, func(z complex128) float64 {
		r := cmplx.Abs(z - centre)
		return r * (1 + bend*(r/far-2)/3) / period
	})
	shift, strength := d.Between(0.25, 0.4), float32(d.Scale(0.04, 0.25))
	p.Map(func(c, i int, v float32) float32 {
		return v * (1 + strength*float32(wave(float64(phase.Pix[i]+by*drift.Pix[i])+shift*float64(c))))
	})
}

// grain is the surface of paper, leather or plaster: fibres, wrinkles or bumps with no period.
func grain(d scene.Dice, size image.Point) plane.Plane {
	radius := d.Scale(0.7, 3.5)
	p := scene.Noise(d, size, radius)
	switch d.IntN(4) {
	case 0:
		scene.Picture{p}.Map(func(_, _ int, v float32) float32 { return min(1, plane.Abs(v)) })
	case 1:
		k, heading, spread, length := scene.NewInk(size), d.Angle(), d.Scale(0.4, 3), radius*d.Scale(3, 14)
		for range int(float64(size.X*size.Y) / (length * radius) * d.Scale(0.2, 0.8)) {
			at := scene.Place(d, size)
			k.Line(at, at+cmplx.Rect(length, heading+d.Spread(spread)), radius)
		}
		p = plane.Combined(4, k.Plane, 0.5, p)
	case 2:
		p = plane.BlurAxes(p, radius*d.Scale(0.5, 2), 0, plane.Mirror)
	}
	p = plane.Combined(float32(scene.Pick(d, -1, 1)), lit(d, p), float32(d.Between(0, 0.5)), scene.Noise(d, size, d.Scale(0.6, 3)))
	return scene.Standard(plane.Minus(p, plane.Blur(p, max(4, 3*radius))))
}
