package patches

import "image"

// Plane is one channel of an image.
type Plane struct {
	Width, Height int
	// Pix holds the pixel at (x, y) at Pix[y*Width+x]. NaN marks a missing one.
	Pix []float32
}

// NewPlane returns a plane of zeros.
func NewPlane(width, height int) Plane {
	return Plane{Width: width, Height: height, Pix: make([]float32, width*height)}
}

// Read copies the patch of the given side whose top left corner is at into
// dst. The patch must lie inside the plane.
func (p Plane) Read(dst []float32, at image.Point, side int) {
	from := at.Y*p.Width + at.X
	for y := range side {
		copy(dst[y*side:(y+1)*side], p.Pix[from:from+side])
		from += p.Width
	}
}
