package imgio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"chilasso/internal/format/raster"
)

// DefaultMaxPixels is the largest image that is read unless [Limits] say otherwise: 16384 x 16384.
const DefaultMaxPixels = 1 << 28

// addressablePixels keeps sizes in bits from overflowing whatever the limit is.
const addressablePixels = 1 << 40

// Limits are checked against a file's header, before its pixels are allocated.
type Limits struct {
	MaxPixels int64 // 0 means DefaultMaxPixels
}

// The reasons why the content of a file cannot be read. Test for them with errors.Is.
var (
	ErrNotImage    = errors.New("not an image in a known format")
	ErrMalformed   = raster.ErrMalformed
	ErrUnsupported = raster.ErrUnsupported
	ErrTooLarge    = errors.New("image too large")
)

// Header is what can be told about an image without decoding it.
type Header struct {
	Width, Height int // upright
	Channels      int
	Bits          int
	Float         bool
	Format        string // such as "PNG"
	Extension     string // see Image.Extension
}

// samplesInPixel is the share of the limit on pixels that a page of many bands has: it may be as large as RGBA.
const samplesInPixel = 4

// check refuses a page that is empty, or too large if so many samples of each pixel are read.
func (l Limits) check(f *raster.File, samples int) error {
	limit := int64(DefaultMaxPixels)
	if l.MaxPixels > 0 {
		limit = min(l.MaxPixels, addressablePixels)
	}
	switch {
	case f.Width < 1 || f.Height < 1:
		return raster.Malformed("its size is %dx%d", f.Width, f.Height)
	case int64(f.Width) > limit/int64(f.Height):
		return fmt.Errorf("%w: %dx%d is over the limit of %d pixels", ErrTooLarge, f.Width, f.Height, limit)
	case int64(f.Width)*int64(f.Height)*int64(samples) > samplesInPixel*limit:
		return fmt.Errorf("%w: %dx%d in %d bands is over %d times the limit of %d pixels", ErrTooLarge, f.Width, f.Height, samples, samplesInPixel, limit)
	}
	return nil
}

// ReadHeader describes the image that Read would return.
func ReadHeader(path string, limits Limits) (h Header, err error) {
	f, size, err := openFile(path)
	if err != nil {
		return h, named(path, err)
	}
	defer func() { _ = f.Close() }() // it was only read
	s := &source{path: path, limits: limits}
	if err := s.watch(context.Background(), f, func() error { return s.open(size) }); err != nil {
		return h, named(path, err)
	}
	if h = s.header(&s.first.Header); raster.Turned(s.first.Orientation) {
		h.Width, h.Height = h.Height, h.Width
	}
	return h, nil
}

// Read returns the first page or frame of a file, upright. Infinite samples become NaN.
// [Open] gives the other pages and bands too.
func Read(ctx context.Context, path string, limits Limits) (m *Image, warnings []string, err error) {
	f, size, err := openFile(path)
	if err != nil {
		return nil, nil, named(path, err)
	}
	defer func() { _ = f.Close() }() // it was only read
	return (&source{path: path, limits: limits, onDisk: true}).readFirst(ctx, f, size)
}

// Decode is Read for the bytes of a file. Its errors and warnings have no name to give.
func Decode(ctx context.Context, r io.ReaderAt, size int64, limits Limits) (m *Image, warnings []string, err error) {
	return (&source{limits: limits}).readFirst(ctx, r, size)
}

func (s *source) readFirst(ctx context.Context, content io.ReaderAt, size int64) (*Image, []string, error) {
	var r *raster.Image
	err := s.watch(ctx, content, func() (err error) {
		if err = s.open(size); err == nil {
			r, _, err = s.decode(0, skipBands(&s.first.Header))
		}
		return err
	})
	if err != nil {
		return nil, nil, named(s.path, err)
	}
	p := page{Header: r.Header, alphaAt: findAlpha(r)}
	images, warnings := s.split(r, p.alphaAt)
	warnings = append(s.warnings(), warnings...)
	if s.first.Pages > 1 {
		warnings = append(warnings, onlyFirst(s.first.Pages, "pages"))
	}
	if unread := p.images() - 1; unread > 0 {
		warnings = append(warnings, fmt.Sprintf("only %d of its %d bands were read; save the others as files of their own", r.Samples()-unread, r.Samples()))
	}
	images[0].origin.partial = s.first.Pages > 1 || p.images() > 1
	return images[0], about(s.path, slices.Compact(warnings)), nil
}

// skipBands returns the roles with which only what may be alpha or infrared is read.
func skipBands(h *raster.Header) []raster.Role {
	roles := slices.Clone(h.Extra)
	for i := range roles {
		if i != mayBeAlpha(h.Extra) && (i > 0 || h.Channels != 3) {
			roles[i] = raster.Skipped
		}
	}
	return roles
}
