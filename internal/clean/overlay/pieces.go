package overlay

import (
	"cmp"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// pieceCell is the side of the cells in which a remainder's energy is measured, in pixels at its scale.
	pieceCell = 8
	// A sample is pieceCells cells wide. Wider ones show more of a coarse texture, and more of the picture.
	pieceCells = 4
	// sampledShare is the share of the textured area that is taken as samples. More lets the picture's own textures in.
	sampledShare = 0.15
)

// bands returns a plane's detail at successive octaves, the finest first.
func bands(p Plane, n, scale int) (all []Plane) {
	for k := range n {
		blurred := smooth(p, 0.8*float64(scale<<k))
		all, p = append(all, minus(p, blurred)), blurred
	}
	return all
}

// detail returns the mean square, in each cell, of what a patch at a scale sees of the luma.
func (s *sheet) detail(scale int) Plane {
	fine := minus(s.y[0], smooth(s.y[0], 2*float64(scale)))
	if s.known.Pix == nil {
		return averaged(product(fine, fine), pieceCell*scale)
	}
	return localRatio(pooled(product(product(fine, fine), s.known), pieceCell*scale, pieceCell*scale), pooled(s.known, pieceCell*scale, pieceCell*scale), 0.5)
}

// sample returns the plainest pieces of a fit's remainder, and the law of its strength.
func (f *Fit) sample(scale int, ofScreens bool) (samples []*imgio.Image, law strengthLaw) {
	cell, detail := pieceCell*scale, f.rest.detail(scale)
	usable := filled(detail.Width, detail.Height, 1)
	if ofScreens {
		energy := f.energy(cell)
		law.layer = typicalOfNonzero(energy.Pix)
		for i, v := range energy.Pix {
			if v < law.layer/3 {
				usable.Pix[i] = 0
			}
		}
		law.followTone(f.rest, cell, f.period(), energy)
	} else {
		law.base, law.slope = toneLaw(averaged(f.rest.y[0], cell), detail)
	}
	strength, rest := f.expected(law, cell), f.Rest()
	flat := quantile(detail.Pix, 0.25) / 10
	for i, v := range detail.Pix {
		if v < flat {
			usable.Pix[i] = 0
		}
	}
	pieces := f.rest.plainPieces(scale, strength, usable)
	for _, piece := range pieces {
		var own, energy float32
		for i := range pieceCells * pieceCells {
			at := (piece.Y+i/pieceCells)*detail.Width + piece.X + i%pieceCells
			own, energy = own+strength.Pix[at]/(pieceCells*pieceCells), energy+detail.Pix[at]/(pieceCells*pieceCells)
		}
		m := plane.Window(rest, image.Rectangle{piece.Mul(cell), piece.Add(image.Pt(pieceCells, pieceCells)).Mul(cell)})
		for c := range m.Channels {
			plane.Centre(m.Plane(c))
		}
		kernel.Combine(m.Pix, 1/own, m.Pix, 0, m.Pix)
		samples, law.detail = append(samples, m), law.detail+energy/(own*own)/float32(len(pieces))
	}
	return samples, law
}

// typicalOfNonzero is the median of the values that are not far below the larger ones.
func typicalOfNonzero(values []float32) float32 {
	least := quantile(values, 0.99) / 30
	return quantile(slices.DeleteFunc(slices.Clone(values), func(v float32) bool { return v <= least }), 0.5)
}

// plainPieces returns the first cells of the pieces that hold least, at every size of detail, for their strength.
func (s *sheet) plainPieces(scale int, strength, usable Plane) (chosen []image.Point) {
	cell, score := pieceCell*scale, like(usable)
	for _, band := range bands(s.y[0], 4, scale) {
		energy := averaged(product(band, band), cell)
		for i, v := range strength.Pix {
			energy.Pix[i] /= v*v + 1e-6
		}
		kernel.Axpy(score.Pix, 1/(quantile(energy.Pix, 0.25)+quietest*quietest/16), energy.Pix)
	}
	if s.known.Pix != nil { // filled pixels are plain, but show nothing
		known := averaged(s.known, cell)
		for i, v := range known.Pix {
			score.Pix[i] /= v*v + 1e-3
		}
	}
	type piece struct {
		image.Point
		score float32
	}
	var all []piece
	for y := range s.height/cell - pieceCells + 1 {
		for x := range s.width/cell - pieceCells + 1 {
			p, whole := piece{Point: image.Pt(x, y)}, float32(1)
			for i := range pieceCells * pieceCells {
				p.score += row(score, y+i/pieceCells)[x+i%pieceCells]
				whole *= row(usable, y+i/pieceCells)[x+i%pieceCells]
			}
			if whole > 0 {
				all = append(all, p)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b piece) int { return cmp.Compare(a.score, b.score) })
	const fewest, most = 4, 60
	wanted := max(fewest, min(most, int(sampledShare*float64(mean(usable.Pix))*float64(len(usable.Pix))/(pieceCells*pieceCells))+1))
	for _, p := range all {
		near := func(q image.Point) bool { return max(p.X-q.X, q.X-p.X, p.Y-q.Y, q.Y-p.Y) < pieceCells-1 }
		if len(chosen) < wanted && !slices.ContainsFunc(chosen, near) {
			chosen = append(chosen, p.Point)
		}
	}
	return chosen
}
