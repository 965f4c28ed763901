// Package raster is what the file formats have in common: the description of
// an image, its pixels, and the conversions between stored samples and float32.
//
// Each format package has an Open function that parses only headers and
// returns a [File], so that limits are checked before pixels are allocated.
// If it fails after learning the size, it may return a File beside its error.
// Those that can be written have an Encode function that takes [Rows].
package raster

import (
	"errors"
	"fmt"
	"io"
)

// Header describes an image without its pixels.
type Header struct {
	Width, Height int
	Channels      int // 1 or 3, not counting alpha
	HasAlpha      bool
	Sample        Sample
	Metadata
}

// Samples returns the number of samples in a pixel, counting alpha.
func (h *Header) Samples() int {
	if h.HasAlpha {
		return h.Channels + 1
	}
	return h.Channels
}

// MaxMetadata bounds the bytes of one profile or tag.
const MaxMetadata = 32 << 20

// Metadata is what passes from an input to its outputs. It is never changed in place.
type Metadata struct {
	Resolution Resolution
	Profile    []byte  // ICC
	Color      []Chunk // PNG's gamma, chromaticity and related chunks
	Geo        []Tag   // GeoTIFF and GDAL tags
	Nodata     string  // the value that a GeoTIFF declares as no data
}

// Resolution is the density of pixels. The zero value means unknown.
type Resolution struct {
	X, Y float64
	Unit Unit
}

// Unit is the length that a Resolution refers to. The values are those of TIFF.
type Unit int

// With NoUnit, a Resolution gives only the shape of the pixels.
const (
	NoUnit Unit = iota + 1
	Inch
	Centimetre
)

// In returns the pixels per unit. Without a unit of its own, r is taken as it is.
func (r Resolution) In(unit Unit) (x, y float64) {
	const centimetresPerInch = 2.54
	switch {
	case r.Unit == Inch && unit == Centimetre:
		return r.X / centimetresPerInch, r.Y / centimetresPerInch
	case r.Unit == Centimetre && unit == Inch:
		return r.X * centimetresPerInch, r.Y * centimetresPerInch
	}
	return r.X, r.Y
}

// A Chunk is a named piece of a PNG file.
type Chunk struct {
	Name string
	Data []byte
}

// A Tag is a TIFF field with its values in little-endian order.
type Tag struct {
	ID, Type uint16
	Data     []byte
}

// A File is an image whose headers have been read.
type File struct {
	Header
	Frames      int // pages or frames, if more than the one that Decode reads
	Orientation int // EXIF's 1 to 8, or 0
	Warnings    []string
	// Decode fills an image made by New from the Header.
	Decode func(*Image) error
}

// Image holds planar pixels: Pix[(c*Height+y)*Width+x].
type Image struct {
	Header
	Pix   []float32
	Alpha []float32 // not multiplied into Pix; may be nil for opaque
	Exact []uint64  // the stored samples behind Pix, if float32 cannot hold them
}

// New allocates an image of zeros.
func New(h Header) *Image {
	m := &Image{Header: h, Pix: make([]float32, h.Width*h.Height*h.Channels)}
	if h.HasAlpha {
		m.Alpha = make([]float32, h.Width*h.Height)
	}
	if h.Sample.wide() {
		m.Exact = make([]uint64, len(m.Pix))
	}
	return m
}

// Plane returns a channel. The one after the colours is alpha.
func (m *Image) Plane(c int) []float32 {
	if c == m.Channels {
		return m.Alpha
	}
	n := m.Width * m.Height
	return m.Pix[c*n : (c+1)*n]
}

// Set stores n samples, raw[0], raw[stride] and so on, in plane c from pixel (x, y) onwards.
func (m *Image) Set(c, x, y, n int, raw []uint64, stride int) {
	at := y*m.Width + x
	m.Sample.values(m.Plane(c)[at:at+n], raw, stride)
	if m.Exact != nil && c < m.Channels {
		exact := m.Exact[c*m.Width*m.Height+at:][:n]
		for i := range exact {
			exact[i] = raw[i*stride]
		}
	}
}

// SetRow stores a row of interleaved samples.
func (m *Image) SetRow(y int, raw []uint64) {
	for c := range m.Samples() {
		m.Set(c, 0, y, m.Width, raw[c:], m.Samples())
	}
}

// The two ways in which a file of a known format can be unreadable.
var (
	ErrMalformed   = errors.New("damaged file")
	ErrUnsupported = errors.New("not supported")
)

// ErrTruncated is the ErrMalformed of a file that stops before its end.
var ErrTruncated = Malformed("it ends too early; copy or download it again")

// Malformed returns an ErrMalformed that says what is wrong.
func Malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// Unsupported returns an ErrUnsupported that names a feature and the usual way out.
func Unsupported(format string, args ...any) error {
	return fmt.Errorf("%s is %w; convert it to PNG or plain TIFF", fmt.Sprintf(format, args...), ErrUnsupported)
}

// Damaged turns the error of a reader or of another package's decoder into one of ours.
func Damaged(err error) error {
	switch {
	case err == nil, errors.Is(err, ErrMalformed), errors.Is(err, ErrUnsupported):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrTruncated
	}
	return fmt.Errorf("%w: %w", ErrMalformed, err)
}

// ReadAt returns n bytes of src, allocating them only if they exist.
func ReadAt(src *io.SectionReader, offset, n int64) ([]byte, error) {
	if offset < 0 || n < 0 || offset > src.Size() || n > src.Size()-offset {
		return nil, ErrTruncated
	}
	data := make([]byte, n)
	if got, err := src.ReadAt(data, offset); got < len(data) {
		return nil, Damaged(err)
	}
	return data, nil
}

// From returns a reader of its own for the part of src from offset onwards.
func From(src *io.SectionReader, offset int64) *io.SectionReader {
	return io.NewSectionReader(src, offset, max(0, src.Size()-offset))
}
