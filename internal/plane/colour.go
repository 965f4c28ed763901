package plane

import (
	"errors"
	"fmt"
	"math"

	"chilasso/imgio"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// axes holds what one unit of luma and of each chroma adds to red, green and
// blue. The rows are orthogonal and equally long, so noise is alike on all three.
var axes = [3][3]float32{
	{1, 1, 1},
	{1.2247449, 0, -1.2247449},
	{math.Sqrt2 / 2, -math.Sqrt2, math.Sqrt2 / 2},
}

// Component returns a new plane with an image's luma, the mean of its channels
// (axis 0), or one of its two chromas (axes 1 and 2), which are zero for a gray image.
// A pixel is missing if it is not finite in every channel.
func Component(m *imgio.Image, axis int) patches.Plane {
	p := patches.NewPlane(m.Width, m.Height)
	if m.Channels == 1 {
		for i, v := range m.Pix {
			if p.Pix[i] = 0 * v; axis == 0 { // 0*v keeps a NaN, and makes one of an infinity
				p.Pix[i] += v
			}
		}
		return p
	}
	r, g, b, w := m.Plane(0), m.Plane(1), m.Plane(2), axes[axis]
	for i := range p.Pix {
		// Differences from green keep a gray pixel exactly gray.
		v := (w[0]*(r[i]-g[i]) + w[2]*(b[i]-g[i])) / 3
		if axis == 0 {
			v += g[i]
		}
		p.Pix[i] = v + 0*v
	}
	return p
}

// AddComponent adds gain*p + offset to m along an axis.
func AddComponent(m *imgio.Image, axis int, p patches.Plane, gain, offset float32) {
	for c := range m.Channels {
		channel, w := m.Plane(c), axes[axis][c]
		kernel.Axpy(channel, w*gain, p.Pix)
		for i := 0; offset != 0 && i < len(channel); i++ {
			channel[i] += w * offset
		}
	}
}

// Check reports an image that is malformed, or too small for a patch of the given side.
func Check(m *imgio.Image, side int) error {
	if m == nil || m.Channels != 1 && m.Channels != 3 || m.Width < 1 || m.Height < 1 || len(m.Pix) != m.Width*m.Height*m.Channels {
		return errors.New("an image needs 1 or 3 channels, and a value for each pixel of each")
	}
	if m.Width < side || m.Height < side {
		return fmt.Errorf("the image has %dx%d pixels, smaller than one %dx%[3]d patch; use a larger image, or a model with smaller patches",
			m.Width, m.Height, side)
	}
	return nil
}

// Images returns the planes as gray images that share their pixels.
func Images(all []patches.Plane) []*imgio.Image {
	images := make([]*imgio.Image, len(all))
	for i, p := range all {
		images[i] = &imgio.Image{Width: p.Width, Height: p.Height, Channels: 1, Pix: p.Pix}
	}
	return images
}
