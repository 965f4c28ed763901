package raster

import (
	"image"
	"image/color"
)

// The weights of ITU-R BT.601, which JPEG, WebP and TIFF share.
const (
	lumaRed   = 0.299
	lumaGreen = 0.587
	lumaBlue  = 0.114
)

// Luma returns the gray of a colour.
func Luma(r, g, b float32) float32 { return lumaRed*r + lumaGreen*g + lumaBlue*b }

// PutRGB converts luma in 0..white, and chroma in the same units around 0, to three raw samples.
func PutRGB(dst []uint64, y, cb, cr float32, white uint64) {
	r := y + 2*(1-lumaRed)*cr
	b := y + 2*(1-lumaBlue)*cb
	g := (y - lumaRed*r - lumaBlue*b) * (1 / lumaGreen)
	dst[0], dst[1], dst[2] = Round(r, white), Round(g, white), Round(b, white)
}

// Round returns the integer in 0..white that is nearest to v.
func Round(v float32, white uint64) uint64 {
	return uint64(max(0, min(int64(v+0.5), int64(white))))
}

// Dim returns the light that passes two filters, in samples of up to 32 bits.
// With an ink and black as the filters, that is the plain conversion of CMYK.
func Dim(a, b, white uint64) uint64 { return (a*b + white/2) / white }

// CMYKWarning is for files whose inks were converted by the plain formula.
const CMYKWarning = "CMYK was converted to RGB without a colour profile, so colours may shift"

// ProfileWarning is for files whose colour profile could not be read.
const ProfileWarning = "the colour profile is damaged or too large and was left out"

// PaletteChannels returns 1 if all colours are gray and 3 otherwise.
func PaletteChannels(palette color.Palette) int {
	for _, c := range palette {
		if v := straight(c); v[0] != v[1] || v[1] != v[2] {
			return 3
		}
	}
	return 1
}

// straight returns red, green, blue and alpha in 16 bits. Unlike
// Color.RGBA, it keeps the colour of a transparent pixel.
func straight(c color.Color) [4]uint64 {
	if c, ok := c.(color.NRGBA); ok {
		return [4]uint64{257 * uint64(c.R), 257 * uint64(c.G), 257 * uint64(c.B), 257 * uint64(c.A)}
	}
	v := color.NRGBA64Model.Convert(c).(color.NRGBA64)
	return [4]uint64{uint64(v.R), uint64(v.G), uint64(v.B), uint64(v.A)}
}

// Draw copies src, which must fit, to m with its top left corner at a given
// point. If m is gray it takes the first channel.
func (m *Image) Draw(src image.Image, at image.Point) {
	size := src.Bounds().Size()
	if src.Bounds().Empty() {
		return
	}
	if p, ok := src.(*image.Paletted); ok {
		for y := range size.Y {
			for x, index := range p.Pix[y*p.Stride:][:size.X] {
				m.SetIndex(at.X+x, at.Y+y, uint16(index))
			}
		}
	}
	samples, sample, read := rowReader(src)
	for y := range size.Y {
		row, start := read(y), (at.Y+y)*m.Width+at.X
		for c := range m.Channels {
			sample.Load(m.Plane(c)[start:][:size.X], row, min(c, samples-1), samples, BigEndian)
		}
		if m.Alpha == nil {
			continue
		}
		if alpha := m.Alpha[start:][:size.X]; samples == 4 {
			sample.Load(alpha, row, 3, samples, BigEndian)
		} else {
			Fill(alpha, 1)
		}
	}
}

// Fill sets all values to v.
func Fill(values []float32, v float32) {
	for i := range values {
		values[i] = v
	}
}

// rowReader returns a function that reads a row of src as big-endian gray or straight RGBA.
func rowReader(src image.Image) (samples int, s Sample, read func(y int) []byte) {
	packed := func(samples, bits int, pix []byte, stride int) (int, Sample, func(int) []byte) {
		return samples, Uint(bits), func(y int) []byte { return pix[y*stride:] }
	}
	origin := src.Bounds().Min
	colorAt := func(x, y int) [4]uint64 { return straight(src.At(origin.X+x, origin.Y+y)) }
	switch p := src.(type) {
	case *image.Gray:
		return packed(1, 8, p.Pix, p.Stride)
	case *image.Gray16:
		return packed(1, 16, p.Pix, p.Stride)
	case *image.NRGBA:
		return packed(4, 8, p.Pix, p.Stride)
	case *image.NRGBA64:
		return packed(4, 16, p.Pix, p.Stride)
	case *image.RGBA:
		if p.Opaque() {
			return packed(4, 8, p.Pix, p.Stride)
		}
	case *image.RGBA64:
		if p.Opaque() {
			return packed(4, 16, p.Pix, p.Stride)
		}
	case *image.Paletted:
		var table [256][4]uint64
		for i := range min(len(p.Palette), len(table)) {
			table[i] = straight(p.Palette[i])
		}
		colorAt = func(x, y int) [4]uint64 { return table[p.Pix[y*p.Stride+x]] }
	}
	raw := make([]uint64, 4*src.Bounds().Dx())
	row := make([]byte, 2*len(raw))
	return 4, Uint(16), func(y int) []byte {
		for x := range len(raw) / 4 {
			*(*[4]uint64)(raw[4*x:]) = colorAt(x, y)
		}
		Pack(row, raw, 16, BigEndian)
		return row
	}
}
