package raster

import "image"

// A Component is a plane of samples that may be coarser than its image, as chroma often is.
type Component struct {
	width, height int
	densityY      float32 // samples a pixel, downwards
	load          func(dst []float32, y int)
	taps          []tap // for each pixel of a row; nil if the component is not subsampled
	upper, lower  []float32
}

// A tap places a pixel between two samples.
type tap struct {
	before, after int
	weight        float32 // of after
}

func newTap(pixel int, density float32, samples int) tap {
	at := max(0, (float64(pixel)+0.5)*float64(density)-0.5)
	before := min(int(at), samples-1)
	return tap{before, min(before+1, samples-1), float32(at - float64(before))}
}

// NewComponent wraps samples that cover an image of a given size with
// have.X by have.Y of them to every per.X by per.Y pixels.
func NewComponent[T uint8 | uint16](samples []T, stride int, size, have, per image.Point) *Component {
	c := &Component{
		width: (size.X*have.X + per.X - 1) / per.X, height: (size.Y*have.Y + per.Y - 1) / per.Y,
		densityY: float32(have.Y) / float32(per.Y),
		load: func(dst []float32, y int) {
			for x, v := range samples[y*stride:][:len(dst)] {
				dst[x] = float32(v)
			}
		},
	}
	if have != per {
		c.upper, c.lower, c.taps = make([]float32, c.width), make([]float32, c.width), make([]tap, size.X)
		for x := range c.taps {
			c.taps[x] = newTap(x, float32(have.X)/float32(per.X), c.width)
		}
	}
	return c
}

// Components returns the luma and chroma of an image whose bounds start at 0.
func Components(m *image.YCbCr) []*Component {
	size, one := m.Rect.Size(), image.Pt(1, 1)
	per := map[image.YCbCrSubsampleRatio]image.Point{
		image.YCbCrSubsampleRatio444: {1, 1}, image.YCbCrSubsampleRatio440: {1, 2},
		image.YCbCrSubsampleRatio422: {2, 1}, image.YCbCrSubsampleRatio420: {2, 2},
		image.YCbCrSubsampleRatio411: {4, 1}, image.YCbCrSubsampleRatio410: {4, 2},
	}[m.SubsampleRatio]
	return []*Component{
		NewComponent(m.Y, m.YStride, size, one, one),
		NewComponent(m.Cb, m.CStride, size, one, per),
		NewComponent(m.Cr, m.CStride, size, one, per),
	}
}

// Row fills dst, which is as wide as the image, with the samples at the pixels of row y.
// It interpolates linearly, since repeating samples would print a grid into the colours.
func (c *Component) Row(dst []float32, y int) {
	if c.taps == nil {
		c.load(dst, y)
		return
	}
	down := newTap(y, c.densityY, c.height)
	c.load(c.upper, down.before)
	c.load(c.lower, down.after)
	for x, v := range c.lower {
		c.upper[x] += down.weight * (v - c.upper[x])
	}
	for x, t := range c.taps {
		dst[x] = c.upper[t.before] + t.weight*(c.upper[t.after]-c.upper[t.before])
	}
}
