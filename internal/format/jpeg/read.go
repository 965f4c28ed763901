// Package jpeg reads and writes JPEG with its metadata.
//
// The standard decoder reads the common files. A decoder written from ITU-T T.81
// takes those that it refuses or gets wrong: restart markers in the separate
// scans of a subsampled image, unusual sampling factors, 12-bit samples,
// components that are not gray or YCbCr, and damage after the last block.
package jpeg

import (
	"bytes"
	"encoding/binary"
	"image"
	stdjpeg "image/jpeg"
	"io"
	"slices"
	"strings"
	"sync"

	"chilasso/internal/format/raster"
)

// Open reads the segments before the first scan.
func Open(src *io.SectionReader) (*raster.File, error) {
	f := new(raster.File)
	h, err := readHeader(raster.From(src, 0), f)
	if err != nil {
		return nil, err
	}
	f.Width, f.Height, f.Channels, f.Sample = h.size.X, h.size.Y, min(3, len(h.components)), raster.Uint(h.bits)
	switch len(h.components) {
	case 2:
		return nil, raster.Unsupported("JPEG with two components")
	case 4:
		if f.Profile != nil {
			f.Lose("the CMYK profile")
		}
		f.Inks, f.Profile, f.Warnings = true, nil, append(f.Warnings, raster.CMYKWarning)
	}
	if f.Compressed = true; hasTrailer(src) {
		f.Lose("what follows the JPEG's pixels, such as a phone's video")
	}
	f.Decode = func(m *raster.Image) error {
		rows, err := h.decode(src, h.isYCbCr())
		if err != nil {
			return err
		}
		if h.unfinished {
			f.Warnings = append(f.Warnings, "it has no end marker, but all of its pixels are there")
		}
		n := len(h.components)
		raw := make([]uint64, n*m.Width)
		for y := range m.Height {
			rows.read(raw, y)
			if n == 4 {
				h.inksToRGB(raw, m.Sample.Max)
			}
			for c := range m.Channels {
				m.Set(c, 0, y, m.Width, raw[c:], n)
			}
		}
		return nil
	}
	return f, nil
}

// hasTrailer reports whether a file ends in more than its end marker and padding.
func hasTrailer(src *io.SectionReader) bool {
	n := min(src.Size(), 4096)
	tail, _ := raster.ReadAt(src, src.Size()-n, n)
	for len(tail) > 0 && slices.Contains([]byte{0, '\n', '\r', 0xff}, tail[len(tail)-1]) {
		tail = tail[:len(tail)-1]
	}
	return len(tail) > 0 && !bytes.HasSuffix(tail, []byte{0xff, markerEnd})
}

// Block describes a strip or tile of a TIFF file.
type Block struct {
	Size          image.Point // that is wanted
	MaxSize       image.Point // that the stream may have
	Samples, Bits int
	YCbCr         bool // convert to RGB
}

// Decode returns the packed, interleaved rows of a stream. Tables, if not
// empty, is a stream without an image that defines the tables of this one.
func (b Block) Decode(tables, stream []byte) ([]byte, error) {
	if start, end := "\xff\xd8", "\xff\xd9"; len(tables) > 0 {
		stream = slices.Concat(bytes.TrimSuffix(tables, []byte(end)), bytes.TrimPrefix(stream, []byte(start)))
	}
	h, err := readHeader(bytes.NewReader(stream), new(raster.File))
	if err != nil {
		return nil, err
	}
	if h.size.X < b.Size.X || h.size.Y < b.Size.Y || h.size.X > b.MaxSize.X || h.size.Y > b.MaxSize.Y ||
		len(h.components) != b.Samples || h.bits != b.Bits {
		return nil, raster.Malformed("a JPEG block does not have the size or the samples of the TIFF around it")
	}
	rows, err := h.decode(io.NewSectionReader(bytes.NewReader(stream), 0, int64(len(stream))), b.YCbCr)
	if err != nil {
		return nil, err
	}
	raw, rowSize := make([]uint64, h.size.X*b.Samples), raster.PackedSize(b.Size.X*b.Samples, b.Bits)
	packed := make([]byte, rowSize*b.Size.Y)
	for y := range b.Size.Y {
		rows.read(raw, y)
		raster.Pack(packed[y*rowSize:], raw[:b.Size.X*b.Samples], b.Bits, raster.BigEndian)
	}
	return packed, nil
}

// decode returns the rows of the image, with the first three components converted to RGB if ycbcr is set.
func (h *header) decode(src *io.SectionReader, ycbcr bool) (*rowSource, error) {
	components := h.decodeStandard(src)
	if components == nil {
		var err error
		if components, err = h.decodeScans(src); err != nil {
			return nil, err
		}
	}
	rows := &rowSource{components: components, white: 1<<h.bits - 1, ycbcr: ycbcr && len(components) >= 3}
	for range components {
		rows.lines = append(rows.lines, make([]float32, h.size.X))
	}
	return rows, nil
}

// decodeStandard returns nil for a file that the standard decoder cannot be given, or refuses.
func (h *header) decodeStandard(src *io.SectionReader) []*raster.Component {
	if len(h.components) > 1 && (len(h.components) != 3 || !h.isYCbCr()) {
		return nil
	}
	// In a scan of one component, it counts the restart interval in the blocks of
	// all components. An interval can be set before any scan, so the header cannot tell.
	if h.separateScans && h.unit != image.Pt(1, 1) {
		data, err := raster.ReadAt(src, 0, src.Size())
		if err != nil || bytes.Contains(data, []byte{0xff, markerRestartInterval, 0, 4}) {
			return nil
		}
	}
	spareEnd := strings.NewReader("\xff\xd9")
	decoded, err := stdjpeg.Decode(io.MultiReader(withUsualTables(src), spareEnd))
	if h.unfinished = spareEnd.Len() == 0; err != nil || h.unfinished && h.separateScans { // then scans may be missing
		return nil
	}
	switch m := decoded.(type) {
	case *image.Gray:
		one := image.Pt(1, 1)
		return []*raster.Component{raster.NewComponent(m.Pix, m.Stride, h.size, one, one)}
	case *image.YCbCr:
		return raster.Components(m)
	}
	return nil
}

// withUsualTables defines the Huffman tables of T.81's annex K at the start of a stream. Frames of
// Motion JPEG rely on them, and a file that has its own replaces them.
func withUsualTables(src *io.SectionReader) io.Reader {
	return io.MultiReader(bytes.NewReader(usualTables()), raster.From(src, 2))
}

// usualTables returns a start marker and the tables, which the standard encoder writes in one segment.
var usualTables = sync.OnceValue(func() []byte {
	var file bytes.Buffer
	_ = stdjpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // a Buffer cannot fail
	_, tables, _ := bytes.Cut(file.Bytes(), []byte{0xff, markerHuffman})
	return appendSegment([]byte{0xff, markerStart}, markerHuffman, tables[2:binary.BigEndian.Uint16(tables)])
})

// inksToRGB overwrites the first three of every four samples.
func (h *header) inksToRGB(raw []uint64, white uint64) {
	for pixel := range slices.Chunk(raw, 4) {
		// Adobe stores 0 for full ink, except in the colours that come out of YCCK.
		inks := pixel
		if h.adobe && h.isYCbCr() {
			inks = pixel[:3]
		} else if h.adobe {
			inks = nil
		}
		for i, ink := range inks {
			inks[i] = white - ink
		}
		for c := range 3 {
			pixel[c] = raster.Dim(pixel[c], pixel[3], white)
		}
	}
}

// A rowSource interleaves components at the resolution of the image.
type rowSource struct {
	components []*raster.Component
	lines      [][]float32
	white      uint64
	ycbcr      bool
}

func (r *rowSource) read(raw []uint64, y int) {
	n, converted := len(r.components), 0
	for c, component := range r.components {
		component.Row(r.lines[c], y)
	}
	if r.ycbcr {
		converted = 3
		middle, cb, cr := float32(r.white+1)/2, r.lines[1], r.lines[2]
		for x, luma := range r.lines[0] {
			raster.PutRGB(raw[n*x:], luma, cb[x]-middle, cr[x]-middle, r.white)
		}
	}
	for c := converted; c < n; c++ {
		for x, v := range r.lines[c] {
			raw[n*x+c] = raster.Round(v, r.white)
		}
	}
}
