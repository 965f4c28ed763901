package plane

import (
	"image"

	"chilasso/imgio"
)

// Bounds returns the rectangle that an image covers.
func Bounds(m *imgio.Image) image.Rectangle { return image.Rect(0, 0, m.Width, m.Height) }

// Window is Crop into an image that is marked as holding floats.
func Window(m *imgio.Image, r image.Rectangle) *imgio.Image {
	out := Crop(m, r)
	out.SetDepth(imgio.Float32)
	return out
}

// Crop returns a copy of the pixels of a rectangle that lies inside m, with nothing else of m.
func Crop(m *imgio.Image, r image.Rectangle) *imgio.Image {
	out := imgio.New(r.Dx(), r.Dy(), m.Channels)
	for c := range m.Channels {
		for y := range out.Height {
			copy(out.Plane(c)[y*out.Width:(y+1)*out.Width], m.Plane(c)[(r.Min.Y+y)*m.Width+r.Min.X:])
		}
	}
	return out
}
