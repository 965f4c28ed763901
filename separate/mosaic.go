package separate

import (
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/plane/tiles"
	"chilasso/internal/sys/kernel"
)

// mosaic adds up the layers of a scan's tiles. The picture is what the others leave of
// the scan, so where they are zero it is the scan bit for bit.
type mosaic struct {
	Settings
	scan *imgio.Image // the part of it that is wanted
	sum  split        // of the tiles, but for their images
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

// add takes in the layers of a tile that makes up a share of the scan.
func (m *mosaic) add(t tiles.Tile, p *split, share float64) {
	for _, pair := range [][2]*imgio.Image{{m.texture, p.texture}, {m.fill, p.picture}, {m.noise, p.noise}} {
		if pair[0] != nil && pair[1] != nil {
			t.Add(pair[0], m.Region.Min, pair[1])
		}
	}
	sum := &m.sum
	if sum.activity.Codes == nil {
		sum.activity = p.activity
	}
	if p.coverage > 0 || sum.coverage == 0 {
		sum.coverage += share * p.coverage
		sum.gain += (p.gain - sum.gain) * (share*p.coverage + 1e-12) / (sum.coverage + 1e-12)
	}
	sum.noiseLevel, sum.scale = max(sum.noiseLevel, p.noiseLevel), max(sum.scale, p.scale)
}

// finish returns the result. It uses the mosaic up.
func (m *mosaic) finish() *Result {
	picture, amount, sum := m.scan, float32(1), m.sum
	r := &Result{
		Choice:   Choice{Sources: []Found{{dictlearn.PictureName, 1, 1}, {TextureName, sum.gain, sum.coverage}}, Noise: sum.noiseLevel, Clarity: 1},
		Activity: sum.activity, Scale: max(1, sum.scale),
	}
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
	if m.Normalize && sum.gain > 0 {
		amount = float32(1 / sum.gain)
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
