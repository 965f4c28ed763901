// Package bmp reads Windows and OS/2 bitmaps. It replaces x/image/bmp, which lacks
// RLE, bit fields and the older headers, and can take padding for transparency.
package bmp

import (
	"encoding/binary"
	"image/color"
	"io"
	"math/bits"
	"slices"

	"chilasso/internal/format/raster"
)

const fileHeaderSize = 14

// The sizes by which information headers are known.
const (
	coreHeader = 12
	infoHeader = 40
	v3Header   = 56
	v5Header   = 124
)

const (
	compressionNone        = 0
	compressionRLE8        = 1
	compressionRLE4        = 2
	compressionFields      = 3 // Huffman coding in OS/2
	compressionJPEG        = 4 // 24-bit RLE in OS/2
	compressionPNG         = 5
	compressionAlphaFields = 6
)

type header struct {
	size          int // of the information header
	width, height int
	topDown       bool
	depth         int
	compression   uint32
	masks         [4]uint32 // red, green, blue, alpha
	palette       color.Palette
	pixelsAt      int64
}

// Open reads the headers and the palette.
func Open(src *io.SectionReader) (*raster.File, error) {
	start, err := raster.ReadAt(src, 0, min(src.Size(), fileHeaderSize+v5Header))
	if err != nil || len(start) < fileHeaderSize+coreHeader {
		return nil, raster.ErrTruncated
	}
	h := &header{pixelsAt: int64(binary.LittleEndian.Uint32(start[10:])), size: int(binary.LittleEndian.Uint32(start[fileHeaderSize:]))}
	if h.size < coreHeader || h.size > v5Header {
		return nil, raster.Unsupported("BMP with a header of %d bytes", h.size)
	}
	var info [v5Header]byte // fields that a short header lacks are 0
	if copy(info[:h.size], start[fileHeaderSize:]) < h.size {
		return nil, raster.ErrTruncated
	}
	f := &raster.File{Header: raster.Header{Channels: 3, Sample: raster.Uint(8)}}
	if err := h.parse(info[:]); err != nil {
		return nil, err
	}
	f.Compressed = h.compression == compressionRLE8 || h.compression == compressionRLE4
	readMetadata(src, info[:], f)
	if h.depth <= 8 {
		err = h.readPalette(src, int(word(info[:], 32)))
		if f.Profile == nil {
			f.Channels = raster.PaletteChannels(h.palette)
		}
	} else {
		err = h.readMasks(src)
	}
	if slices.ContainsFunc(h.masks[:], func(mask uint32) bool { return bits.OnesCount32(mask) > 8 }) {
		f.Sample = raster.Uint(16)
	}
	f.Width, f.Height, f.HasAlpha = h.width, h.height, h.masks[3] != 0
	f.Decode = func(m *raster.Image) error { return raster.Damaged(h.decode(raster.From(src, h.pixelsAt), m)) }
	return f, err
}

func word(data []byte, at int) uint32 { return binary.LittleEndian.Uint32(data[at:]) }

func (h *header) parse(info []byte) error {
	short := func(at int) int { return int(binary.LittleEndian.Uint16(info[at:])) }
	if h.size == coreHeader {
		h.width, h.height, h.depth = short(4), short(6), short(10)
	} else {
		h.width, h.height, h.depth = int(int32(word(info, 4))), int(int32(word(info, 8))), short(14)
		h.compression = word(info, 16)
	}
	if h.topDown = h.height < 0; h.topDown {
		h.height = -h.height
	}
	depths := map[uint32][]int{
		compressionNone: {1, 2, 4, 8, 16, 24, 32}, compressionRLE8: {8}, compressionRLE4: {4}, compressionJPEG: {24},
		compressionFields: {16, 32}, compressionAlphaFields: {16, 32},
	}[h.compression]
	switch {
	case h.compression == compressionPNG || h.compression == compressionJPEG && (h.depth != 24 || !h.isOS2()):
		return raster.Unsupported("BMP that wraps a JPEG or a PNG")
	case h.compression == compressionFields && h.depth == 1:
		return raster.Unsupported("BMP with Huffman compression")
	case !slices.Contains(depths, h.depth):
		return raster.Unsupported("BMP of %d bits a pixel with compression %d", h.depth, h.compression)
	case h.pixelsAt < int64(fileHeaderSize+h.size):
		return raster.Malformed("the BMP's pixels start inside its header")
	}
	return nil
}

func (h *header) isOS2() bool { return h.size < infoHeader || h.size == 64 }

func (h *header) readPalette(src *io.SectionReader, used int) error {
	at, entry := int64(fileHeaderSize+h.size), 4
	if h.size == coreHeader {
		entry = 3
	}
	count := min(1<<h.depth, int(h.pixelsAt-at)/entry)
	if used > 0 {
		count = min(count, used)
	}
	data, err := raster.ReadAt(src, at, int64(count*entry))
	for bgr := range slices.Chunk(data, entry) {
		h.palette = append(h.palette, color.NRGBA{bgr[2], bgr[1], bgr[0], 255})
	}
	return err
}

func (h *header) readMasks(src *io.SectionReader) error {
	if h.compression != compressionFields && h.compression != compressionAlphaFields {
		h.masks = map[int][4]uint32{
			16: {0x7c00, 0x3e0, 0x1f},
			24: {0xff0000, 0xff00, 0xff},
			32: {0xff0000, 0xff00, 0xff, 0xff000000}, // see dropUnusedAlpha
		}[h.depth]
		return nil
	}
	count := 3
	if h.compression == compressionAlphaFields || h.size >= v3Header {
		count = 4
	}
	data, err := raster.ReadAt(src, fileHeaderSize+infoHeader, int64(4*count))
	if err != nil {
		return err
	}
	for i := range count {
		h.masks[i] = word(data, 4*i)
		if field := h.masks[i] >> bits.TrailingZeros32(h.masks[i]); field&(field+1) != 0 {
			return raster.Malformed("a bit field of the BMP has a gap")
		}
	}
	return nil
}

func readMetadata(src *io.SectionReader, info []byte, f *raster.File) {
	const centimetresPerMetre = 100
	if x, y := int32(word(info, 24)), int32(word(info, 28)); x > 0 && y > 0 {
		f.Resolution = raster.Resolution{X: float64(x) / centimetresPerMetre, Y: float64(y) / centimetresPerMetre, Unit: raster.Centimetre}
	}
	if calibrated := word(info, 56) == 0 && word(info, 96) != 0 || string(info[56:60]) == "KNIL"; calibrated { // or "LINK", to a profile
		f.Lose("the colour space that the BMP names")
	}
	if size := word(info, 116); string(info[56:60]) == "DEBM" && size > 0 { // "MBED", for embedded
		var err error
		if f.Profile, err = raster.ReadAt(src, fileHeaderSize+int64(word(info, 112)), int64(min(size, raster.MaxMetadata))); err != nil {
			f.Warnings = append(f.Warnings, raster.ProfileWarning)
		}
	}
}
