package raster

import "image"

// A Component is a plane of samples that may be coarser than its image, as chroma often is.
type Component struct {
	across, down []tap // for each column and row; nil if the component is not subsampled
	load         func(dst []float32, y int)
	upper, lower []float32
}

// A tap places a pixel between two samples.
type tap struct {
	before, after int
	weight        float32 // of after
}

// newTaps places the pixels of a line that has so many samples per so many pixels.
func newTaps(pixels, have, per int, smooth bool) []tap {
	taps, last := make([]tap, pixels), (pixels*have-1)/per
	for i := range taps {
		at := float64(i * have / per)
		if smooth {
			at = max(0, (float64(i)+0.5)*float64(have)/float64(per)-0.5)
		}
		taps[i] = tap{min(int(at), last), min(int(at)+1, last), float32(at - float64(int(at)))}
	}
	return taps
}

// NewComponent wraps samples that cover an image of a given size with
// have.X by have.Y of them to every per.X by per.Y pixels.
func NewComponent[T uint8 | uint16](samples []T, stride int, size, have, per image.Point) *Component {
	c := &Component{
		load: func(dst []float32, y int) {
			for x, v := range samples[y*stride:][:len(dst)] {
				dst[x] = float32(v)
			}
		},
	}
	if have != per {
		// Like libjpeg and libwebp, interpolate up to twofold and repeat samples beyond that.
		smooth := per.X <= 2*have.X && per.Y <= 2*have.Y
		c.across, c.down = newTaps(size.X, have.X, per.X, smooth), newTaps(size.Y, have.Y, per.Y, smooth)
		width := (size.X*have.X + per.X - 1) / per.X
		c.upper, c.lower = make([]float32, width), make([]float32, width)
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
func (c *Component) Row(dst []float32, y int) {
	if c.across == nil {
		c.load(dst, y)
		return
	}
	down := c.down[y]
	c.load(c.upper, down.before)
	c.load(c.lower, down.after)
	for x, v := range c.lower {
		c.upper[x] += down.weight * (v - c.upper[x])
	}
	for x, t := range c.across {
		dst[x] = c.upper[t.before] + t.weight*(c.upper[t.after]-c.upper[t.before])
	}
}
