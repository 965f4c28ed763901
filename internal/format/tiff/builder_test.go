package tiff

import (
	"bytes"
	stdlzw "compress/lzw"
	"compress/zlib"
	"encoding/binary"
	"image"
	"io"
	"maps"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zstd"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// tags are the fields of a test file, all of type Long.
type tags map[uint16][]uint64

// row returns the fields of one row of pixels, with more fields given as tag and value.
func row(width, samples, depth, photometric uint64, more ...uint64) tags {
	t := tags{tagWidth: {width}, tagHeight: {1}, tagSamplesPerPixel: {samples}, tagBitsPerSample: {depth}, tagPhotometric: {photometric}}
	for pair := range slices.Chunk(more, 2) {
		t[uint16(pair[0])] = append(t[uint16(pair[0])], pair[1])
	}
	return t
}

// file returns a little-endian file of uncompressed blocks, or of blocks compressed by the caller.
func (t tags) file(blocks ...string) []byte { return assemble(binary.LittleEndian, blocks, t) }

// assemble writes blocks, and then pages that all point to them.
func assemble(order binary.AppendByteOrder, blocks []string, pages ...tags) []byte {
	out := order.AppendUint16([]byte("II"), 42)
	if order == binary.BigEndian {
		copy(out, "MM")
	}
	out, link := append(out, 0, 0, 0, 0), 4
	var offsets, lengths []uint64
	for _, b := range blocks {
		offsets, lengths = append(offsets, uint64(min(len(b), 1)*len(out))), append(lengths, uint64(len(b)))
		out = append(out, b...)
	}
	for _, t := range pages {
		t[tagStripOffsets], t[tagStripByteCounts] = offsets, lengths
		if t[tagTileWidth] != nil {
			t[tagTileOffsets], t[tagTileByteCounts] = offsets, lengths
		}
		directory := order.AppendUint16(nil, uint16(len(t)))
		for _, id := range slices.Sorted(maps.Keys(t)) {
			value := uint32(t[id][0])
			if len(t[id]) > 1 {
				value = uint32(len(out))
				for _, v := range t[id] {
					out = order.AppendUint32(out, uint32(v))
				}
			}
			directory = order.AppendUint32(order.AppendUint32(order.AppendUint16(order.AppendUint16(directory, id), ifd.Long), uint32(len(t[id]))), value)
		}
		copy(out[link:], order.AppendUint32(nil, uint32(len(out))))
		out = append(append(out, directory...), 0, 0, 0, 0)
		link = len(out) - 4
	}
	return out
}

// A layout is one of the ways to store the same RGB samples.
type layout struct {
	size, block                     image.Point
	sample                          raster.Sample
	order                           raster.Order
	tiled, planar, reversed, oldLZW bool
	compression, predictor          int
}

func (l layout) at(c, x, y int) uint64 {
	v := uint64(c+3*x+100*y+1) * 0x9e3779b97f4a7c15 >> (64 - l.sample.Bits)
	if l.sample.Kind == raster.Float {
		v &^= 1 << (l.sample.Bits - 2) // finite
	}
	return v
}

func (l layout) file() []byte {
	t := row(uint64(l.size.X), 3, uint64(l.sample.Bits), photometricRGB,
		tagCompression, uint64(l.compression), tagPredictor, uint64(l.predictor), tagSampleFormat, uint64(l.sample.Kind)+1)
	t[tagHeight] = []uint64{uint64(l.size.Y)}
	if l.tiled {
		t[tagTileWidth], t[tagTileHeight] = []uint64{uint64(l.block.X)}, []uint64{uint64(l.block.Y)}
	} else {
		t[tagRowsPerStrip], l.block.X = []uint64{uint64(l.block.Y)}, l.size.X
	}
	planes := [][]int{{0, 1, 2}}
	if l.planar {
		planes, t[tagPlanarConfig] = [][]int{{0}, {1}, {2}}, []uint64{2}
	}
	if l.reversed {
		t[tagFillOrder] = []uint64{2}
	}
	var blocks []string
	for _, channels := range planes {
		for top := 0; top < l.size.Y; top += l.block.Y {
			for left := 0; left < l.size.X; left += l.block.X {
				var data []byte
				for y := top; y < top+l.block.Y && (l.tiled || y < l.size.Y); y++ {
					data = append(data, l.line(channels, left, y)...)
				}
				blocks = append(blocks, l.compress(data))
			}
		}
	}
	if l.order == raster.BigEndian {
		return assemble(binary.BigEndian, blocks, t)
	}
	return t.file(blocks...)
}

func (l layout) line(channels []int, left, y int) []byte {
	var raw []uint64
	for x := left; x < left+l.block.X; x++ {
		for _, c := range channels {
			v := l.at(c, x, y)
			if l.predictor == predictorHorizontal && x > left {
				v = (v - l.at(c, x-1, y)) & raster.Uint(l.sample.Bits).Max
			}
			raw = append(raw, v)
		}
	}
	packed := make([]byte, raster.PackedSize(len(raw), l.sample.Bits))
	if raster.Pack(packed, raw, l.sample.Bits, l.order); l.predictor != predictorFloat {
		return packed
	}
	for i := range packed {
		packed[i] = byte(raw[i%len(raw)] >> (l.sample.Bits - 8 - 8*(i/len(raw))))
	}
	for i := len(packed) - 1; i >= len(channels); i-- {
		packed[i] -= packed[i-len(channels)]
	}
	return packed
}

var zstandard, _ = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))

func (l layout) compress(data []byte) string {
	var out bytes.Buffer
	through := func(w io.WriteCloser) {
		_, _ = w.Write(data)
		_ = w.Close()
	}
	switch {
	case l.compression == compressionDeflate:
		through(zlib.NewWriter(&out))
	case l.compression == compressionZstandard:
		out.Write(zstandard.EncodeAll(data, nil))
	case l.compression == compressionLZW && l.oldLZW:
		through(stdlzw.NewWriter(&out, stdlzw.LSB, 8))
	case l.compression == compressionLZW: // only literals, with a clear code before the codes would widen
		var codes []uint64
		for i, b := range data {
			if i%200 == 0 {
				codes = append(codes, 256)
			}
			codes = append(codes, uint64(b))
		}
		out.Write(make([]byte, raster.PackedSize(len(codes)+1, 9)))
		raster.Pack(out.Bytes(), append(codes, 257), 9, raster.BigEndian)
	case l.compression == compressionPackBits:
		for part := range slices.Chunk(data, 128) {
			out.Write(append([]byte{byte(len(part) - 1)}, part...))
		}
	default:
		out.Write(data)
	}
	for i := 0; l.reversed && i < out.Len(); i++ {
		out.Bytes()[i] = bits.Reverse8(out.Bytes()[i])
	}
	return out.String()
}
