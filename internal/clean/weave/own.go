package weave

import (
	"context"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
)

// faintestDetail is the energy, in units of the scan's range, below which pieces show only rounding.
const faintestDetail = 1e-8

// Own is a texture that was learned from the plainest pieces of the scan that it lies on.
type Own struct {
	*Texture
	law   strengthLaw
	scale int
	unit  float64 // the scan's range
}

// Site is a window to learn a texture from.
type Site struct {
	*imgio.Image
	Unit  float64 // the scan's range
	Scale int     // by which the texture must shrink to fit into a patch; it is lowered if the window is too small
	// Where, unless it has no pixels, says how strong the texture should be at each, about one where it is typical.
	Where plane.Plane
	// Likely, unless it is nil, reports whether the texture surely lies at a point, which a blank border does not.
	Likely func(image.Point) bool
}

// ScaleFor returns the factor by which a texture of some period must shrink for a patch to see enough of it.
func ScaleFor(period float64) int {
	const longest = 13
	return max(1, int(math.Ceil(period/longest)))
}

// LearnOwn returns nil if the window has no piece to learn from.
func LearnOwn(ctx context.Context, site Site, o engine.Options) (*Own, error) {
	own := &Own{scale: max(1, min(site.Scale, min(site.Width, site.Height)/(3*frame.PieceCell*frame.PieceCells))), unit: site.Unit}
	samples := own.sample(site)
	if samples == nil || !(own.law.detail > faintestDetail) {
		return nil, nil
	}
	var err error
	own.Texture, err = Learn(ctx, samples, own.scale, o)
	return own, err
}

// Lift returns the texture's layer in a window. Where is as in Site. What a long-range fit has left is for the patch model alone.
func (t *Own) Lift(ctx context.Context, w overlay.Window, where plane.Plane, remainder bool) (*overlay.Layer, error) {
	lift := t.Texture.Lift
	if remainder {
		lift = t.ByPatches
	}
	s, err := lift(ctx, w.Image, t.strength(frame.New(w.Image, t.unit), where), w.Options)
	if err != nil {
		return nil, err
	}
	return &overlay.Layer{Image: s.Texture, Activity: s.Activity}, nil
}

// sample sets the law, and returns the plainest pieces of a window at a strength of one and around zero.
func (t *Own) sample(site Site) (samples []*imgio.Image) {
	f, cell := frame.New(site.Image, t.unit), frame.PieceCell*t.scale
	detail := f.Detail(t.scale)
	var likely []float32
	for i, v := range detail.Pix {
		if site.Likely == nil || site.Likely(image.Pt(i%detail.Width, i/detail.Width).Mul(cell)) {
			likely = append(likely, v)
		}
	}
	// Cells far plainer than those where the texture is sure are clipped or blank.
	flat := max(plane.Quantile(likely, 0.25), plane.Quantile(detail.Pix, 0.25)) / 10
	t.law.base, t.law.slope = toneLaw(plane.Averaged(f.Planes[0], cell), detail, flat)
	strength, usable := t.expected(f, site.Where), plane.Like(detail)
	for i, v := range detail.Pix {
		if v >= flat && strength.Pix[i] >= weakest {
			usable.Pix[i] = 1
		}
	}
	const n = frame.PieceCells
	pieces := plainPieces(f, t.scale, strength, usable)
	for _, piece := range pieces {
		var own, energy float32
		for i := range n * n {
			at := (piece.Y+i/n)*detail.Width + piece.X + i%n
			own, energy = own+strength.Pix[at]/(n*n), energy+detail.Pix[at]/(n*n)
		}
		m := plane.Window(site.Image, image.Rectangle{piece.Mul(cell), piece.Add(image.Pt(n, n)).Mul(cell)})
		for c := range m.Channels {
			plane.Centre(m.Plane(c))
		}
		plane.Scale(m.Pix, 1/own)
		samples, t.law.detail = append(samples, m), t.law.detail+energy/(own*own)/float32(len(pieces))
	}
	return samples
}
