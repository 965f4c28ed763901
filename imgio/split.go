package imgio

import (
	"fmt"
	"math"
	"slices"

	"chilasso/internal/format/raster"
)

// split makes the images of a page: its gray or colours, then each band that was read. The bands share their alpha.
func (s *source) split(r *raster.Image, alphaAt int) (images []*Image, warnings []string) {
	first := fromRaster(r)
	first.origin.path, first.origin.format, first.origin.beside = s.path, s.format, s.beside
	if alphaAt != noAlpha {
		first.takeAlpha(r.More[alphaAt], opaqueLevel(r, alphaAt))
		first.origin.fourth = r.More[alphaAt].Pix
	}
	s.findInfrared(first)
	images = []*Image{first}
	var bandAlpha []float32
	for i, plane := range r.More {
		if i == alphaAt || plane.Pix == nil {
			continue
		}
		if len(images) == 1 {
			if bandAlpha = slices.Clone(first.Alpha); r.Channels == 3 && first.origin.infrared == nil {
				first.origin.fourth = slices.Clone(plane.Pix)
			}
		}
		band := &Image{Width: r.Width, Height: r.Height, Channels: 1, Pix: plane.Pix, Alpha: bandAlpha, origin: first.origin}
		band.origin.exact, band.origin.indices, band.origin.fourth, band.origin.infrared = plane.Exact, nil, nil, nil
		band.origin.storage.WhiteIsZero, band.origin.storage.Inks = false, false
		images = append(images, band)
	}
	for _, m := range images {
		if m.findDeclaredVoids(); r.Sample.Kind == raster.Float || r.Exact != nil {
			warnings = append(warnings, m.tidyFloats()...)
		}
	}
	return images, warnings
}

// coarseSpread is the spread of values, relative to their size, below which
// float32 has fewer than about 256 steps for them.
const coarseSpread = 1.0 / (1 << 15)

// tidyFloats removes the values that no computation survives, and warns of those that float32 blurs.
func (m *Image) tidyFloats() (warnings []string) {
	o := &m.origin
	infinite, low, high := 0, math.Inf(1), math.Inf(-1)
	for i, v := range m.Pix {
		switch {
		case v > math.MaxFloat32 || v < -math.MaxFloat32:
			if m.Pix[i] = nan; !o.voids.held.has(i) {
				infinite++
			}
		case v == v && o.exact != nil && !o.voids.held.has(i):
			number := o.stored.Number(o.exact[i])
			low, high = min(low, number), max(high, number)
		}
	}
	for i, a := range m.Alpha {
		m.Alpha[i] = share(a)
	}
	if infinite > 0 {
		warnings = append(warnings, fmt.Sprintf("%d samples are infinite or beyond float32 and count as missing", infinite))
	}
	if spread := high - low; spread > 0 && (spread < coarseSpread*math.Abs(high) || spread < math.SmallestNonzeroFloat32/coarseSpread) {
		warnings = append(warnings, fmt.Sprintf("its values, %v to %v, are too close together for float32; subtract their mean and rescale them first", low, high))
	}
	return warnings
}
