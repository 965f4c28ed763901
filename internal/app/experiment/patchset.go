package experiment

import (
	"image"

	"chilasso/imgio"
	"chilasso/patches"
)

// patchSet is the patches of a gray image, with their means taken out.
type patchSet struct {
	corners []image.Point
	means   []float32
	rows    []float32
}

func cutPatches(m *imgio.Image, stride int) patchSet {
	var p patchSet
	grid, _ := patches.NewGrid(m.Width, m.Height, textureSide, stride) // images were checked to be larger than a patch
	patch := make([]float32, textureSide*textureSide)
	for corner := range grid.Corners() {
		patches.Plane{Width: m.Width, Height: m.Height, Pix: m.Pix}.Read(patch, corner, textureSide)
		p.corners, p.rows = append(p.corners, corner), append(p.rows, patch...)
	}
	p.rows, p.means = centred(p.rows, len(patch))
	return p
}

// assemble averages one source's part of each patch, with half of the patch's mean, into a square image.
func (p patchSet) assemble(part []float32, side int) []float32 {
	layer := patches.NewPlane(side, side)
	average := patches.NewAverage(textureSide, layer)
	for i, corner := range p.corners {
		patch := part[i*textureSide*textureSide : (i+1)*textureSide*textureSide]
		for j := range patch {
			patch[j] += p.means[i] / 2
		}
		average.Add(corner, 1, patch)
	}
	return layer.Pix
}
