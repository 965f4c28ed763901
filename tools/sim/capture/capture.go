// Package capture simulates scanners and cameras: the lens, sharpening, the tone curve, noise, thresholding and JPEG.
package capture

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/tools/sim/scene"
)

// Device is one scanner or camera with its settings.
type Device struct {
	Blur       float64 // of the lens, in pixels
	Sharpening float64 // the amount of an unsharp mask
	Radius     float64 // and its radius
	Gamma      float64
	Low, High  float32 // what black and white come out as, before clipping
	Noise      float64
	Grain      float64 // the noise's radius; zero for white noise
	Threshold  float32 // makes a one-bit scan, unless it is zero
	Quality    int     // of JPEG; zero for none
}

// Any returns a device whose lens blurs by at most so many pixels.
func Any(d scene.Dice, mostBlur float64) Device {
	v := Device{Blur: d.Scale(0.3, max(0.45, mostBlur)), Gamma: 1, High: 1, Noise: d.Scale(0.001, 0.02)}
	if d.Chance(0.25) {
		v.Sharpening, v.Radius = d.Scale(0.3, 1.6), d.Scale(0.7, 2)
	}
	if d.Chance(0.4) {
		v.Gamma = d.Scale(0.5, 1.5)
	}
	if d.Chance(0.5) {
		v.Low, v.High = float32(d.Between(-0.12, 0.3)), float32(d.Between(0.65, 1.15))
	}
	if d.Chance(0.4) {
		v.Grain = d.Scale(0.5, 1.1)
	}
	if d.Chance(0.35) {
		v.Quality = 30 + d.IntN(66)
	}
	return v
}

// Linear reports whether the mean of what the device makes of a screen is what it makes of the mean.
func (v Device) Linear() bool {
	return v.Gamma == 1 && v.Threshold == 0 && v.Sharpening == 0 && v.Low >= 0 && v.High <= 1
}

// Optics returns a picture as the device would record it if it had no noise and stored floats.
func (v Device) Optics(p scene.Picture) scene.Picture {
	p = p.Each(func(p plane.Plane) plane.Plane { return plane.Blur(p, v.Blur) })
	const steps = 1024
	var curve [steps + 2]float32
	for i := range curve {
		curve[i] = v.Low + (v.High-v.Low)*float32(math.Pow(float64(i)/steps, v.Gamma))
	}
	p.Map(func(_, _ int, x float32) float32 {
		x = scene.Clamp(x) * steps
		i := int(x)
		return curve[i] + (x-float32(i))*(curve[i+1]-curve[i])
	})
	if v.Sharpening > 0 {
		p = p.Each(func(p plane.Plane) plane.Plane {
			return plane.Combined(float32(1+v.Sharpening), p, float32(-v.Sharpening), plane.Blur(p, v.Radius))
		})
	}
	p.Map(func(_, _ int, x float32) float32 { return scene.Clamp(x) })
	return p
}

// Store returns what Optics made with the device's noise, as the file holds it.
func (v Device) Store(d scene.Dice, p scene.Picture) scene.Picture {
	noise := func() plane.Plane {
		if v.Grain > 0 {
			return scene.Noise(d, p.Size(), v.Grain)
		}
		return scene.White(d, p.Size())
	}
	common, shared := noise(), len(p) == 1 || d.Chance(0.5)
	p = p.Each(func(p plane.Plane) plane.Plane {
		if !shared {
			common = noise()
		}
		return plane.Combined(1, p, float32(v.Noise), common)
	})
	p.Map(func(_, _ int, x float32) float32 {
		switch {
		case v.Threshold == 0:
			return float32(int(scene.Clamp(x)*255+0.5)) / 255
		case x > v.Threshold:
			return 1
		}
		return 0
	})
	if v.Quality > 0 && v.Threshold == 0 {
		return compressed(p, v.Quality)
	}
	return p
}

func compressed(p scene.Picture, quality int) scene.Picture {
	level := func(c, i int) uint8 { return uint8(p[c].Pix[i]*255 + 0.5) }
	gray, colour := image.NewGray(image.Rectangle{Max: p.Size()}), image.NewRGBA(image.Rectangle{Max: p.Size()})
	for i := range gray.Pix {
		gray.Pix[i] = level(0, i)
		for c := range p {
			colour.Pix[4*i+c], colour.Pix[4*i+3] = level(c, i), 255
		}
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, map[int]image.Image{1: gray, 3: colour}[len(p)], &jpeg.Options{Quality: quality}); err != nil {
		panic(err) // a buffer takes every write
	}
	decoded, err := jpeg.Decode(&file)
	if err != nil {
		panic(err)
	}
	m := imgio.FromImage(decoded)
	for c := range p {
		p[c] = plane.Channel(m, min(c, m.Channels-1))
	}
	return p
}
