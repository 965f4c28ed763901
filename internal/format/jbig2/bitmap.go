package jbig2

import (
	"image"

	"chilasso/internal/format/raster"
)

// A bitmap has a byte for each pixel, which is 1 for black.
type bitmap struct {
	width, height int
	pix           []uint8
}

func unpack(rows []byte, width, height int) *bitmap {
	b, size := &bitmap{width, height, make([]uint8, width*height)}, raster.PackedSize(width, 1)
	for y := range height {
		for x := range b.row(y) {
			b.pix[y*width+x] = rows[y*size+x/8] >> (7 - x%8) & 1
		}
	}
	return b
}

func (b *bitmap) pack() []byte {
	size := raster.PackedSize(b.width, 1)
	rows := make([]byte, size*b.height)
	for y := range b.height {
		for x, v := range b.row(y) {
			rows[y*size+x/8] |= v << (7 - x%8)
		}
	}
	return rows
}

func (b *bitmap) row(y int) []uint8 { return b.pix[y*b.width:][:b.width] }

// at is white outside the bitmap.
func (b *bitmap) at(x, y int) int {
	if uint(x) >= uint(b.width) || uint(y) >= uint(b.height) {
		return 0
	}
	return int(b.pix[y*b.width+x])
}

func (b *bitmap) fill(v uint8) {
	for i := range b.pix {
		b.pix[i] = v
	}
}

// operators are the truth tables of or, and, xor, xnor and replace, by twice the old pixel plus the new.
var operators = [...][4]uint8{{0, 1, 1, 1}, {0, 0, 0, 1}, {0, 1, 1, 0}, {1, 0, 0, 1}, {0, 1, 0, 1}}

func (b *bitmap) draw(src *bitmap, corner image.Point, operator int) {
	area := image.Rect(0, 0, src.width, src.height).Add(corner).Intersect(image.Rect(0, 0, b.width, b.height))
	for y := area.Min.Y; y < area.Max.Y; y++ {
		to, from := b.row(y)[area.Min.X:area.Max.X], src.row(y - corner.Y)[area.Min.X-corner.X:]
		for x, v := range to {
			to[x] = operators[operator][v<<1|from[x]]
		}
	}
}
