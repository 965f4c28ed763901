package imgio

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"slices"

	"chilasso/internal/format/raster"
	"chilasso/internal/sys/hugepage"
)

// Image is a gray or RGB picture.
type Image struct {
	Width, Height int
	Channels      int       // 1 or 3
	Pix           []float32 // Pix[(c*Height+y)*Width+x]; NaN is missing
	Alpha         []float32 // Alpha[y*Width+x] in 0..1, not multiplied into Pix; nil if opaque

	origin origin
}

// origin is how an image was stored. Its slices are shared and never changed.
type origin struct {
	path   string
	format *format
	beside companions

	stack   *Stack // that it was read from, or nil
	index   int    // in that
	partial bool   // its file has other pages or bands

	size     [3]int        // width, height and channels when it was read
	stored   raster.Sample // zero for an image that no file has held
	sample   raster.Sample // to be written
	storage  raster.Storage
	metadata raster.Metadata

	exact      []uint64 // see raster.Image
	indices    []uint16
	alpha      *storedAlpha
	blankAlpha bool          // the file had an alpha channel, but a wholly opaque one
	fourth     []float32     // see Infrared
	infrared   *raster.Plane // that the file has in the place of alpha
	bilevel    bool
	voids      voids
	marks      *marks

	layer      bool // see AsLayer
	stripped   bool
	unprofiled bool // Strip has removed a profile that mattered
}

// New returns a black, opaque image that is written with 16 bits a sample.
func New(width, height, channels int) *Image {
	return &Image{Width: width, Height: height, Channels: channels, Pix: hugepage.Make[float32](width * height * channels)}
}

// FromImage converts an image of the standard library.
func FromImage(src image.Image) *Image {
	size, model := src.Bounds().Size(), src.ColorModel()
	h := raster.Header{Width: size.X, Height: size.Y, Channels: 3, HasAlpha: true, Sample: raster.Uint(8)}
	if model == color.GrayModel || model == color.Gray16Model {
		h.Channels = 1
	}
	if model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model {
		h.Sample = raster.Uint(16)
	}
	r := raster.New(h)
	r.Draw(src, image.Point{})
	m := fromRaster(r)
	m.origin.blankAlpha, m.origin.indices, m.origin.bilevel = false, nil, false
	return m
}

// Plane returns the pixels of one channel, row after row. It shares them with m.
func (m *Image) Plane(c int) []float32 {
	n := m.Width * m.Height
	return m.Pix[c*n : (c+1)*n : (c+1)*n]
}

// Like returns an image of zeros with the size, channels, alpha, depth, format and metadata of m.
func (m *Image) Like() *Image {
	like := *m
	like.Pix, like.Alpha = hugepage.Make[float32](m.Width*m.Height*m.Channels), slices.Clone(m.Alpha)
	return &like
}

// Clone returns a copy of m that shares no pixels with it.
func (m *Image) Clone() *Image {
	clone := *m
	clone.Pix, clone.Alpha = hugepage.Make[float32](len(m.Pix)), slices.Clone(m.Alpha)
	copy(clone.Pix, m.Pix)
	return &clone
}

// IsFloat reports whether m is stored as floats, so that no range of values is implied.
func (m *Image) IsFloat() bool { return m.origin.sample.Kind == raster.Float }

// Bits returns the number of bits in a stored sample.
func (m *Image) Bits() int { return m.sample().Bits }

// Depth is a type of sample that an image can be told to be stored as.
type Depth int

// The depths for [Image.SetDepth].
const (
	Uint8 Depth = iota
	Uint16
	Float32
)

// SetDepth chooses how m is written, in formats that have the choice. It changes no pixel.
func (m *Image) SetDepth(d Depth) {
	sample := map[Depth]raster.Sample{Uint8: raster.Uint(8), Uint16: raster.Uint(16), Float32: raster.Real(32)}[d]
	m.origin.sample = sample
}

func (m *Image) sample() raster.Sample {
	if m.origin.sample.Bits == 0 {
		return raster.Uint(16)
	}
	return m.origin.sample
}

// stored returns the type of the numbers in the file of m.
func (m *Image) stored() raster.Sample { return cmp.Or(m.origin.stored, m.sample()) }

// check reports an image whose fields do not agree.
func (m *Image) check() error {
	n := m.Width * m.Height
	if m.Width < 1 || m.Height < 1 || m.Channels != 1 && m.Channels != 3 || len(m.Pix) != n*m.Channels || m.Alpha != nil && len(m.Alpha) != n {
		return fmt.Errorf("an image of %dx%d pixels and %d channels cannot have %d samples and %d of alpha",
			m.Width, m.Height, m.Channels, len(m.Pix), len(m.Alpha))
	}
	return nil
}

func fromRaster(r *raster.Image) *Image {
	m := &Image{
		Width: r.Width, Height: r.Height, Channels: r.Channels, Pix: r.Pix, Alpha: r.Alpha,
		origin: origin{
			size: [3]int{r.Width, r.Height, r.Channels}, stored: r.Sample, sample: r.Sample,
			storage: r.Storage, metadata: r.Metadata, exact: r.Exact, indices: r.Indices, bilevel: isBilevel(r),
		},
	}
	m.dropBlankAlpha()
	return m
}

func (m *Image) toRaster() *raster.Image {
	return &raster.Image{
		Header: raster.Header{
			Width: m.Width, Height: m.Height, Channels: m.Channels,
			HasAlpha: m.hasAlpha(), Sample: m.stored(),
		},
		Pix: m.Pix, Alpha: m.Alpha, Exact: m.origin.exact,
	}
}
