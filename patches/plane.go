package patches

import (
	"image"

	"chilasso/internal/sys/kernel"
)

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
	pixels, square := p.square(at, side)
	kernel.Gather(kernel.View(dst, 1, side*side), pixels, square)
}

// firstPixel is the list of corners of a square that starts where its pixels do.
var firstPixel = []int32{0}

// square returns a patch as the kernel takes it.
func (p Plane) square(at image.Point, side int) ([]float32, kernel.Squares) {
	return p.Pix[at.Y*p.Width+at.X:], kernel.Squares{Corners: firstPixel, Side: side, Stride: p.Width}
}

// add adds weight times the values to a patch.
func (p Plane) add(at image.Point, side int, weight float32, values []float32) {
	pixels, square := p.square(at, side)
	kernel.Scatter(pixels, square, weight, kernel.View(values, 1, side*side))
}
