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

	"chilasso/internal/sys/hugepage"
)

// The most pages in a file, and samples in a pixel, which is more than hyperspectral cameras have.
const (
	MaxPages   = 100_000
	MaxSamples = 512
)

// Header describes a page without its pixels.
type Header struct {
	Width, Height int
	Channels      int    // 1 or 3
	HasAlpha      bool   // one more sample follows, which is alpha over the type's whole range
	Extra         []Role // or these follow, and only their values can tell which is alpha
	Sample        Sample
	Storage
	Metadata
}

// A Role is what a file says of a sample that follows the colours.
type Role int

// The roles. No plane is allocated for Skipped, which a reader gives to bands that it does not want.
const (
	Band Role = iota
	DeclaredAlpha
	PossibleAlpha // not declared, but in the usual place of alpha
	Skipped
)

// A Coding is a compression that a TIFF keeps from its input, so that the programs that opened that can open it.
type Coding int

// The codings. Deflate also stands for all that are not listed.
const (
	Deflate Coding = iota
	LZW
	PackBits
	Group4 // or another that is only for one bit
)

// Storage is how a page lay in its file.
type Storage struct {
	Compressed     bool
	Coding         Coding // if it was compressed
	Predictor      bool   // TIFF's for integers
	FloatPredictor bool
	Premultiplied  bool  // the file says that alpha is multiplied into the colours
	Planar         bool  // one plane after another, not interleaved
	WhiteIsZero    bool  // integers of the first channel are stored inverted
	Inks           bool  // the colours were converted from CMYK
	Shape          []int // of the array that the page is part of
}

// Samples returns the number of samples in a pixel.
func (h *Header) Samples() int {
	if h.HasAlpha {
		return h.Channels + 1
	}
	return h.Channels + len(h.Extra)
}

// Bytes returns about what it takes to decode the page: its planes, and the samples that some decoders hold beside them.
func (h *Header) Bytes() int64 {
	each := int64(4 + PackedSize(1, h.Sample.Bits))
	if h.Sample.wide() {
		each = 4 + 8
	}
	read := h.Samples()
	for _, role := range h.Extra {
		if role == Skipped {
			read--
		}
	}
	return int64(h.Width) * int64(h.Height) * int64(read) * each
}

// A File is a page whose headers have been read. Open returns the first.
type File struct {
	Header
	Frames      int // of an animation, if more than the one that Decode reads
	Orientation int // EXIF's 1 to 8, or 0
	Warnings    []string
	// Decode fills an image made by New from the Header.
	Decode func(*Image) error

	// Pages and Page are set in the first page of a format that has several.
	// Pages may stop counting beyond MaxPages. Metadata is read only if described is true.
	Pages int
	Page  func(i int, described bool) (*File, error)
	Axes  []int // whose product is Pages, the slowest first; nil if the file does not tell
	// Container is set in the first page of a format whose files are rewritten around their pages.
	Container any

	Number int // of the page as its readers count, from 1, if that is not its place among these pages
	Group  int // pages of different groups are unrelated, like the sheets in a PDF
}

// Image holds planar pixels: Pix[(c*Height+y)*Width+x].
type Image struct {
	Header
	Pix     []float32
	Alpha   []float32 // not multiplied into Pix; may be nil for opaque
	Exact   []uint64  // the stored samples behind Pix, if float32 cannot hold them
	More    []Plane   // one for each of Extra
	Indices []uint16  // the stored samples behind Pix, if it came from a palette
}

// A Plane is one sample of every pixel.
type Plane struct {
	Pix   []float32
	Exact []uint64 // as in Image
}

// New allocates an image of zeros.
func New(h Header) *Image {
	allocate := func(n int) Plane {
		if h.Sample.wide() {
			return Plane{hugepage.Make[float32](n), hugepage.Make[uint64](n)}
		}
		return Plane{Pix: hugepage.Make[float32](n)}
	}
	colors := allocate(h.Width * h.Height * h.Channels)
	m := &Image{Header: h, Pix: colors.Pix, Exact: colors.Exact, More: make([]Plane, len(h.Extra))}
	if h.HasAlpha {
		m.Alpha = hugepage.Make[float32](h.Width * h.Height)
	}
	for i, role := range h.Extra {
		if role != Skipped {
			m.More[i] = allocate(h.Width * h.Height)
		}
	}
	return m
}

// Plane returns the values of sample c of every pixel.
func (m *Image) Plane(c int) []float32 { return m.plane(c).Pix }

func (m *Image) plane(c int) Plane {
	n := m.Width * m.Height
	switch {
	case c >= m.Channels && len(m.More) > 0:
		return m.More[c-m.Channels]
	case c >= m.Channels:
		return Plane{Pix: m.Alpha}
	case len(m.Exact) == len(m.Pix):
		return Plane{m.Pix[c*n : (c+1)*n], m.Exact[c*n : (c+1)*n]}
	}
	return Plane{Pix: m.Pix[c*n : (c+1)*n]}
}

// Set stores n samples, raw[0], raw[stride] and so on, in plane c from pixel (x, y) onwards.
func (m *Image) Set(c, x, y, n int, raw []uint64, stride int) {
	at, p := y*m.Width+x, m.plane(c)
	if p.Pix != nil {
		m.Sample.values(p.Pix[at:at+n], raw, stride)
	}
	for i := 0; p.Exact != nil && i < n; i++ {
		p.Exact[at+i] = raw[i*stride]
	}
}

// SetRow stores a row of interleaved samples.
func (m *Image) SetRow(y int, raw []uint64) {
	for c := range m.Samples() {
		m.Set(c, 0, y, m.Width, raw[c:], m.Samples())
	}
}

// SetIndex records the palette entry of a pixel.
func (m *Image) SetIndex(x, y int, index uint16) {
	if m.Indices == nil {
		m.Indices = make([]uint16, m.Width*m.Height)
	}
	m.Indices[y*m.Width+x] = index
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
