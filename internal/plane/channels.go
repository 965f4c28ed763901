package plane

import (
	"chilasso/imgio"
	"chilasso/patches"
)

// Channel returns one channel of m, sharing its pixels.
func Channel(m *imgio.Image, c int) patches.Plane {
	return patches.Plane{Width: m.Width, Height: m.Height, Pix: m.Plane(c)}
}

// EachChannel returns the image that a function makes of m's channels.
func EachChannel(m *imgio.Image, change func(patches.Plane) patches.Plane) *imgio.Image {
	out := &imgio.Image{Channels: m.Channels}
	for c := range m.Channels {
		p := change(Channel(m, c))
		if c == 0 {
			out.Pix = make([]float32, 0, m.Channels*len(p.Pix))
		}
		out.Width, out.Height, out.Pix = p.Width, p.Height, append(out.Pix, p.Pix...)
	}
	return out
}
