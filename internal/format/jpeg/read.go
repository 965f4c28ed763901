// Package jpeg reads and writes JPEG with its metadata.
//
// The standard decoder reads the common files. A decoder written from ITU-T T.81
// takes those that it refuses or gets wrong: restart markers in the separate
// scans of a subsampled image, unusual sampling factors, 12-bit samples, and
// components that are not gray or YCbCr.
package jpeg

import (
	"bytes"
	"errors"
	"image"
	stdjpeg "image/jpeg"
	"io"
	"slices"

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
		f.Profile, f.Warnings = nil, append(f.Warnings, raster.CMYKWarning)
	}
	f.Decode = func(m *raster.Image) error {
		rows, err := h.decode(src, h.isYCbCr())
		if err != nil {
			return err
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
	components, err := h.decodeStandard(src)
	if components == nil && err == nil {
		components, err = h.decodeScans(src)
	}
	if err != nil {
		return nil, err
	}
	rows := &rowSource{components: components, white: 1<<h.bits - 1, ycbcr: ycbcr && len(components) >= 3}
	for range components {
		rows.lines = append(rows.lines, make([]float32, h.size.X))
	}
	return rows, nil
}

// decodeStandard returns nil for a file that the standard decoder cannot be given.
func (h *header) decodeStandard(src *io.SectionReader) ([]*raster.Component, error) {
	if len(h.components) > 1 && (len(h.components) != 3 || !h.isYCbCr()) {
		return nil, nil
	}
	// In a scan of one component, it counts the restart interval in the blocks of
	// all components. An interval can be set before any scan, so the header cannot tell.
	if h.separateScans && h.unit != image.Pt(1, 1) {
		data, err := raster.ReadAt(src, 0, src.Size())
		if err != nil || bytes.Contains(data, []byte{0xff, markerRestartInterval, 0, 4}) {
			return nil, err
		}
	}
	decoded, err := stdjpeg.Decode(raster.From(src, 0))
	switch m := decoded.(type) {
	case *image.Gray:
		one := image.Pt(1, 1)
		return []*raster.Component{raster.NewComponent(m.Pix, m.Stride, h.size, one, one)}, nil
	case *image.YCbCr:
		return raster.Components(m), nil
	}
	if _, unsupported := errors.AsType[stdjpeg.UnsupportedError](err); unsupported {
		return nil, nil
	}
	if errors.Is(err, stdjpeg.FormatError("short Huffman data")) {
		return nil, raster.ErrTruncated
	}
	return nil, raster.Damaged(err)
}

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
