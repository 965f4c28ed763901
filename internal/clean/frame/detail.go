package frame

import (
	"slices"

	"chilasso/internal/plane"
)

// LetteringContrast is how many times rougher lines of text are, at the least, than the paper between them.
const LetteringContrast = 10

const (
	// PieceCell is the side of the cells in which a remainder's energy is measured, in pixels at its scale.
	PieceCell = 8
	// PieceCells is the width of a sample, in cells. Wider ones show more of a coarse texture, and more of the picture.
	PieceCells = 4
	// SampledShare is the share of the textured area that is taken as samples. More lets the picture's own textures in.
	SampledShare = 0.15
)

// Bands returns a plane's detail at successive octaves, the finest first.
func Bands(p plane.Plane, n, scale int) (all []plane.Plane) {
	for k := range n {
		blurred := plane.Blur(p, 0.8*float64(scale<<k))
		all, p = append(all, plane.Minus(p, blurred)), blurred
	}
	return all
}

// Detail returns the mean square, in each cell, of what a patch at a scale sees of the luma.
func (s *Frame) Detail(scale int) plane.Plane {
	fine := plane.Minus(s.Planes[0], plane.Blur(s.Planes[0], 2*float64(scale)))
	if s.Known.Pix == nil {
		return plane.Averaged(plane.Product(fine, fine), PieceCell*scale)
	}
	return plane.LocalRatio(plane.Pooled(plane.Product(plane.Product(fine, fine), s.Known), PieceCell*scale, PieceCell*scale), plane.Pooled(s.Known, PieceCell*scale, PieceCell*scale), 0.5)
}

// TypicalOfNonzero is the median of the values that are not far below the larger ones.
func TypicalOfNonzero(values []float32) float32 {
	least := plane.Quantile(values, 0.99) / 30
	return plane.Quantile(slices.DeleteFunc(slices.Clone(values), func(v float32) bool { return v <= least }), 0.5)
}
