package imgio

import (
	"slices"

	"chilasso/internal/format/raster"
)

// IsBilevel reports whether m is from a file of one bit a pixel, black or white. It is written with
// one bit again, where the format has that, unless it has been given shades or another depth.
func (m *Image) IsBilevel() bool {
	return m.origin.bilevel && m.origin.sample == m.origin.stored && m.Channels == 1 && !m.hasAlpha()
}

func hasShades(pix []float32) bool {
	return slices.ContainsFunc(pix, func(v float32) bool { return v != 0 && v != 1 })
}

// isBilevel also knows the palette of two entries by which BMP and GIF store one bit.
func isBilevel(r *raster.Image) bool {
	return r.Sample == raster.Uint(1) || len(r.Indices) > 0 && slices.Max(r.Indices) <= 1 && !hasShades(r.Pix)
}
