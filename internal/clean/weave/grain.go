package weave

import (
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

const (
	// faintestGrain is the least detail, as a share of the range, that the plainest parts must have. A film's own grain is below it.
	faintestGrain = 0.035
	// Above boldestGrain it is the picture: a photograph of grass or gravel.
	boldestGrain = 0.085
	// evenness is how much busier than the plainest parts a quarter of the picture may be. Grain is everywhere alike.
	evenness = 1.5
	// plainShare is the share of a sheet that counts as its plainest parts. A narrower blank border goes unseen.
	plainShare = 0.05
)

// Floor returns the energy of the detail in the plainest parts of a sheet.
func Floor(s *frame.Frame) float32 {
	return plane.Quantile(plane.Blur(s.Detail(1), 1.2).Pix, plainShare)
}

// GrainScale returns the factor by which a sheet's grain must shrink to fit into a patch, and whether it has any.
//
// A picture's own detail grows from each octave to the next coarser one. Grain has an octave past which it falls.
func GrainScale(s *frame.Frame) (scale int, grainy bool) {
	// Text is as even as grain over a cell, but has blank paper between its strokes.
	if rough, _ := s.Roughness(1.5); plane.Quantile(rough.Pix, 0.2) < plane.Quantile(rough.Pix, 0.6)/frame.LetteringContrast {
		return 1, false
	}
	var octaves []float32
	for k, band := range frame.Bands(s.Planes[0], 5, 1) {
		octaves = append(octaves, plane.Quantile(plane.Blur(plane.Averaged(plane.Product(band, band), frame.PieceCell), max(2, math.Exp2(float64(k-2)))).Pix, 0.1))
	}
	for k := 0; k < 3 && min(s.Width, s.Height) >= 3*frame.PieceCell*frame.PieceCells<<k; k++ {
		detail := plane.Blur(s.Detail(1<<k), 1.2)
		floor, usual := plane.Sqrt(plane.Quantile(detail.Pix, plainShare)), plane.Sqrt(plane.Quantile(detail.Pix, 0.25))
		if falls := octaves[k+2] < []float32{1.1, 0.8, 0.6}[k]*octaves[k+1]; falls && floor > faintestGrain && floor < boldestGrain && usual < evenness*floor && dense(s, 1<<k, floor) {
			return 1 << k, true
		}
	}
	return 1, false
}

// dense reports whether most pixels have about so much detail at a scale. Stars and cells have theirs in a few.
func dense(s *frame.Frame, scale int, detail float32) bool {
	const normalMedian = 0.6745
	fine := plane.Minus(s.Planes[0], plane.Blur(s.Planes[0], 2*float64(scale)))
	return plane.Sqrt(plane.Quantile(plane.Product(fine, fine).Pix, 0.5)) > 0.85*normalMedian*detail
}
