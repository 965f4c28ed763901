package plane

import (
	"image"

	"chilasso/imgio"
)

// Bounds returns the rectangle that an image covers.
func Bounds(m *imgio.Image) image.Rectangle { return image.Rect(0, 0, m.Width, m.Height) }

// Window returns a copy of the pixels of a rectangle that lies inside m, as an image of floats with nothing else of m.
func Window(m *imgio.Image, r image.Rectangle) *imgio.Image {
	out := imgio.New(r.Dx(), r.Dy(), m.Channels)
	out.SetDepth(imgio.Float32)
	for c := range m.Channels {
		for y := range out.Height {
			copy(out.Plane(c)[y*out.Width:(y+1)*out.Width], m.Plane(c)[(r.Min.Y+y)*m.Width+r.Min.X:])
		}
	}
	return out
}
