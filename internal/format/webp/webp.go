// Package webp adds to x/image/webp the metadata, the first frame of an
// animation, and the right conversion of lossy images, whose luma runs from 16 to 235.
package webp

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"slices"

	xwebp "golang.org/x/image/webp"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

const (
	riffHeader  = 12
	chunkHeader = 8
	frameHeader = 16 // at the start of an ANMF chunk
	alphaFlag   = 0x10
)

// A picture is the chunks, with their headers, of a still image or of a first frame.
type picture struct {
	pixels, alpha *io.SectionReader
	at, size      image.Point // on the canvas
}

// Open reads every chunk but the pixels.
func Open(src *io.SectionReader) (*raster.File, error) {
	start, err := raster.ReadAt(src, 0, riffHeader)
	if err != nil {
		return nil, err
	}
	f, p := &raster.File{Header: raster.Header{Channels: 3, Sample: raster.Uint(8)}}, new(picture)
	end := chunkHeader + int64(binary.LittleEndian.Uint32(start[4:]))
	if end > src.Size() {
		return nil, raster.ErrTruncated
	}
	if err := p.readChunks(src, riffHeader, end, f); err != nil {
		return nil, err
	}
	if p.pixels == nil {
		return nil, raster.Malformed("the WebP has no image")
	}
	config, err := xwebp.DecodeConfig(still(nil, p.pixels))
	if err != nil {
		return nil, raster.Damaged(err)
	}
	if p.size = image.Pt(config.Width, config.Height); f.Width == 0 {
		f.Width, f.Height = p.size.X, p.size.Y
	}
	if corner := p.at.Add(p.size); corner.X > f.Width || corner.Y > f.Height || p.size.X*p.size.Y == 0 {
		return nil, raster.Malformed("the WebP's image does not fit its canvas")
	}
	f.HasAlpha = f.HasAlpha || p.alpha != nil || p.size != image.Pt(f.Width, f.Height)
	f.Compressed, f.Decode = true, p.decode
	return f, nil
}

func (p *picture) readChunks(src *io.SectionReader, at, end int64, f *raster.File) error {
	for at+chunkHeader <= end {
		start, err := raster.ReadAt(src, at, chunkHeader)
		if err != nil {
			return err
		}
		name, length := string(start[:4]), int64(binary.LittleEndian.Uint32(start[4:]))
		if length > end-at-chunkHeader {
			return raster.ErrTruncated
		}
		chunk, wanted := io.NewSectionReader(src, at, chunkHeader+length+length%2), min(length, frameHeader)
		if (name == "ICCP" || name == "EXIF" || name == "XMP ") && length <= raster.MaxMetadata {
			wanted = length
		}
		data, err := raster.ReadAt(chunk, chunkHeader, wanted)
		if err != nil {
			return err
		}
		if name == "ANMF" && len(data) == frameHeader {
			if f.Frames++; f.Frames == 1 {
				p.at = image.Pt(2*uint24(data), 2*uint24(data[3:]))
				err = p.readChunks(chunk, chunkHeader+frameHeader, chunkHeader+length, f)
			}
		}
		if err != nil {
			return err
		}
		p.useChunk(name, chunk, data, f)
		at += chunk.Size()
	}
	return nil
}

// useChunk takes a chunk and its data, which for pixels is only the start.
func (p *picture) useChunk(name string, chunk *io.SectionReader, data []byte, f *raster.File) {
	switch {
	case name == "ICCP" && len(data) > 0:
		f.Profile = data
	case name == "XMP " && chunk.Size() <= raster.MaxMetadata:
		f.XMP = data
	case name == "EXIF":
		ifd.ApplyExif(f, data)
	case !slices.Contains([]string{"VP8X", "ALPH", "VP8 ", "VP8L", "ANIM", "ANMF"}, name):
		f.Lose(fmt.Sprintf("the WebP chunk %q", name))
	case p.pixels != nil:
	case name == "VP8X" && len(data) >= 10:
		f.Width, f.Height, f.HasAlpha = 1+uint24(data[4:]), 1+uint24(data[7:]), data[0]&alphaFlag != 0
	case name == "ALPH":
		p.alpha = chunk
	case name == "VP8 ":
		p.pixels = chunk
	case name == "VP8L" && len(data) >= 5:
		p.pixels, p.alpha = chunk, nil
		f.HasAlpha = f.HasAlpha || data[4]&alphaFlag != 0
	}
}

func uint24(data []byte) int { return int(data[0]) | int(data[1])<<8 | int(data[2])<<16 }

// still returns a file of some leading bytes and chunks.
func still(lead []byte, chunks ...*io.SectionReader) io.Reader {
	parts, length := []io.Reader{nil}, int64(4+len(lead))
	for _, chunk := range chunks {
		parts, length = append(parts, raster.From(chunk, 0)), length+chunk.Size()
	}
	parts[0] = bytes.NewReader(slices.Concat(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(length)), []byte("WEBP"), lead))
	return io.MultiReader(parts...)
}

func (p *picture) decode(m *raster.Image) error {
	file := still(nil, p.pixels)
	if p.alpha != nil {
		extended := []byte{'V', 'P', '8', 'X', 10, 0, 0, 0, alphaFlag, 0, 0, 0}
		for _, side := range []int{p.size.X - 1, p.size.Y - 1} {
			extended = append(extended, byte(side), byte(side>>8), byte(side>>16))
		}
		file = still(extended, p.alpha, p.pixels)
	}
	decoded, err := xwebp.Decode(file)
	if err != nil {
		return raster.Damaged(err)
	}
	switch d := decoded.(type) {
	case *image.YCbCr:
		p.drawLossy(m, &image.NYCbCrA{YCbCr: *d, A: bytes.Repeat([]byte{255}, p.size.X)})
	case *image.NYCbCrA:
		p.drawLossy(m, d)
	default:
		m.Draw(decoded, p.at)
	}
	return nil
}

func (p *picture) drawLossy(m *raster.Image, src *image.NYCbCrA) {
	const black, lumaGain, middle, chromaGain = 16, 255.0 / 219, 128, 255.0 / 224
	components, width := raster.Components(&src.YCbCr), p.size.X
	luma, cb, cr, raw := make([]float32, width), make([]float32, width), make([]float32, width), make([]uint64, 4*width)
	for y := range p.size.Y {
		for c, line := range [][]float32{luma, cb, cr} {
			components[c].Row(line, y)
		}
		for x := range width {
			raster.PutRGB(raw[4*x:], (luma[x]-black)*lumaGain, (cb[x]-middle)*chromaGain, (cr[x]-middle)*chromaGain, 255)
			raw[4*x+3] = uint64(src.A[y*src.AStride+x])
		}
		for c := range m.Samples() {
			m.Set(c, p.at.X, p.at.Y+y, width, raw[c:], 4)
		}
	}
}
