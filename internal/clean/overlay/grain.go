package overlay

import "math"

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

// floor returns the energy of the detail in the plainest parts of a sheet.
func (s *sheet) floor() float32 { return quantile(smooth(s.detail(1), 1.2).Pix, plainShare) }

// grainScale returns the factor by which a sheet's grain must shrink to fit into a patch, and whether it has any.
//
// A picture's own detail grows from each octave to the next coarser one. Grain has an octave past which it falls.
func (s *sheet) grainScale() (scale int, grainy bool) {
	// Text is as even as grain over a cell, but has blank paper between its strokes.
	if rough, _ := s.roughness(1.5); quantile(rough.Pix, 0.2) < quantile(rough.Pix, 0.6)/letteringContrast {
		return 1, false
	}
	var octaves []float32
	for k, band := range bands(s.y[0], 5, 1) {
		octaves = append(octaves, quantile(smooth(averaged(product(band, band), pieceCell), max(2, math.Exp2(float64(k-2)))).Pix, 0.1))
	}
	for k := 0; k < 3 && min(s.width, s.height) >= 3*pieceCell*pieceCells<<k; k++ {
		detail := smooth(s.detail(1<<k), 1.2)
		floor, usual := sqrt(quantile(detail.Pix, plainShare)), sqrt(quantile(detail.Pix, 0.25))
		if falls := octaves[k+2] < []float32{1.1, 0.8, 0.6}[k]*octaves[k+1]; falls && floor > faintestGrain && floor < boldestGrain && usual < evenness*floor && s.dense(1<<k, floor) {
			return 1 << k, true
		}
	}
	return 1, false
}

// dense reports whether most pixels have about so much detail at a scale. Stars and cells have theirs in a few.
func (s *sheet) dense(scale int, detail float32) bool {
	const normalMedian = 0.6745
	fine := minus(s.y[0], smooth(s.y[0], 2*float64(scale)))
	return sqrt(quantile(product(fine, fine).Pix, 0.5)) > 0.85*normalMedian*detail
}
