package separate

import (
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/plane/tiles"
	"chilasso/internal/sys/kernel"
)

// mosaic adds up the layers of a scan's tiles. The picture is what the others leave of
// the scan, so where they are zero it is the scan bit for bit.
type mosaic struct {
	Settings
	scan   *imgio.Image // the part of it that is wanted
	result Result
	// Noise is nil unless its level is given, and fill, the picture, unless the scan has holes.
	texture, noise, fill *imgio.Image
}

func newMosaic(scan *imgio.Image, s Settings) *mosaic {
	if !s.Region.Empty() {
		part := *scan
		part.Width, part.Height, part.Pix = s.Region.Dx(), s.Region.Dy(), plane.Window(scan, s.Region).Pix
		if scan.Alpha != nil {
			part.Alpha = plane.Window(&imgio.Image{Width: scan.Width, Height: scan.Height, Channels: 1, Pix: scan.Alpha}, s.Region).Pix
		}
		scan, s.InPlace = &part, true
	}
	m := &mosaic{Settings: s, scan: scan, texture: scan.Like()}
	if s.Noise != nil {
		m.noise = scan.Like()
	}
	if slices.ContainsFunc(scan.Pix, func(v float32) bool { return 0*v != 0 }) {
		m.fill = scan.Like()
	}
	return m
}

// add takes in the result of a tile that makes up a share of the scan.
func (m *mosaic) add(t tiles.Tile, r *Result, share float64) {
	origin := image.Point{}
	if !m.Region.Empty() {
		origin = m.Region.Min
	}
	if t.Add(m.texture, origin, r.Layers[0][1]); m.fill != nil {
		t.Add(m.fill, origin, r.Layers[0][0])
	}
	if r.Remainders != nil {
		t.Add(m.noise, origin, r.Remainders[0])
	}
	sum := &m.result
	if sum.Sources == nil {
		sum.Sources, sum.Clarity = []Found{r.Sources[0], {Name: TextureName}}, 1
	}
	if sum.Activity.Codes == nil {
		sum.Activity = r.Activity
	}
	if own, all := r.Sources[1], &sum.Sources[1]; own.Coverage > 0 || all.Coverage == 0 {
		all.Coverage += share * own.Coverage
		all.Gain += (own.Gain - all.Gain) * (share*own.Coverage + 1e-12) / (all.Coverage + 1e-12)
	}
	sum.Noise, sum.Scale = max(sum.Noise, r.Noise), max(sum.Scale, r.Scale)
}

// finish returns the result. It uses the mosaic up.
func (m *mosaic) finish() *Result {
	r, picture, amount := &m.result, m.scan, float32(1)
	if !m.InPlace {
		picture = picture.Clone()
	}
	if m.Amount != nil {
		amount = float32(*m.Amount)
	}
	if kernel.Axpy(picture.Pix, -amount, m.texture.Pix); m.noise != nil {
		kernel.Axpy(picture.Pix, -1, m.noise.Pix)
		r.Remainders = []*imgio.Image{asLayer(m.noise, 1)}
	}
	if m.fill != nil {
		for i, v := range picture.Pix {
			if 0*v != 0 {
				picture.Pix[i] = m.fill.Pix[i] + (1-amount)*m.texture.Pix[i]
			}
		}
	}
	if gain := r.Sources[1].Gain; m.Normalize && gain > 0 {
		amount = float32(1 / gain)
	}
	r.Layers = [][]*imgio.Image{{picture, asLayer(m.texture, amount)}}
	if m.Progress != nil {
		m.Progress(1)
	}
	return r
}

// asLayer scales an image of values around zero, and moves it to mid-gray unless it holds floats.
func asLayer(m *imgio.Image, factor float32) *imgio.Image {
	offset := float32(0.5)
	if m.IsFloat() {
		offset = 0
	}
	for i, v := range m.Pix {
		m.Pix[i] = factor*v + offset
	}
	m.AsLayer()
	return m
}
