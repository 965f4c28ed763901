package weave

import (
	"cmp"
	"image"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// plainPieces returns the first cells of the pieces that hold least, at every size of detail, for their strength.
func plainPieces(s *frame.Frame, scale int, strength, usable plane.Plane) (chosen []image.Point) {
	cell, score := frame.PieceCell*scale, plane.Like(usable)
	for _, band := range frame.Bands(s.Planes[0], 4, scale) {
		energy := plane.Averaged(plane.Product(band, band), cell)
		for i, v := range strength.Pix {
			energy.Pix[i] /= v*v + 1e-6
		}
		kernel.Axpy(score.Pix, 1/(plane.Quantile(energy.Pix, 0.25)+frame.NoiseFloor*frame.NoiseFloor/16), energy.Pix)
	}
	if s.Known.Pix != nil { // filled pixels are plain, but show nothing
		known := plane.Averaged(s.Known, cell)
		for i, v := range known.Pix {
			score.Pix[i] /= v*v + 1e-3
		}
	}
	type piece struct {
		image.Point
		score float32
	}
	var all []piece
	for y := range s.Height/cell - frame.PieceCells + 1 {
		for x := range s.Width/cell - frame.PieceCells + 1 {
			p, whole := piece{Point: image.Pt(x, y)}, float32(1)
			for i := range frame.PieceCells * frame.PieceCells {
				p.score += plane.Row(score, y+i/frame.PieceCells)[x+i%frame.PieceCells]
				whole *= plane.Row(usable, y+i/frame.PieceCells)[x+i%frame.PieceCells]
			}
			if whole > 0 {
				all = append(all, p)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b piece) int { return cmp.Compare(a.score, b.score) })
	const fewest, most = 4, 60
	wanted := max(fewest, min(most, int(frame.SampledShare*float64(plane.Mean(usable.Pix))*float64(len(usable.Pix))/(frame.PieceCells*frame.PieceCells))+1))
	for _, p := range all {
		near := func(q image.Point) bool { return max(p.X-q.X, q.X-p.X, p.Y-q.Y, q.Y-p.Y) < frame.PieceCells-1 }
		if len(chosen) < wanted && !slices.ContainsFunc(chosen, near) {
			chosen = append(chosen, p.Point)
		}
	}
	return chosen
}
