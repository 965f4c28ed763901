package imgio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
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

// ReadHeader describes the image that Read would return.
func ReadHeader(path string, limits Limits) (h Header, err error) {
	err = withFile(path, func(src *io.SectionReader) error {
		f, format, err := open(src, limits)
		if err != nil {
			return err
		}
		h = Header{f.Width, f.Height, f.Channels, f.Sample.Bits, f.Sample.Kind == raster.Float, format.name, outputExtension(format, path, &f.Header)}
		if raster.Turned(f.Orientation) {
			h.Width, h.Height = h.Height, h.Width
		}
		return nil
	})
	return h, err
}

// Read returns the first page or frame of a file, upright. Infinite samples become NaN.
func Read(ctx context.Context, path string, limits Limits) (m *Image, warnings []string, err error) {
	err = withFile(path, func(src *io.SectionReader) error {
		m, warnings, err = Decode(ctx, src, src.Size(), limits)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	m.origin.path = path
	return m, about(path, warnings), nil
}

// Decode is Read for the bytes of a file. Its errors and warnings have no name to give.
func Decode(ctx context.Context, r io.ReaderAt, size int64, limits Limits) (m *Image, warnings []string, err error) {
	source := &watchedReader{ctx: ctx, r: r}
	m, warnings, err = decode(io.NewSectionReader(source, 0, size), limits)
	if source.err != nil { // not the file's fault, whatever a decoder made of it
		return nil, nil, source.err
	}
	return m, warnings, err
}

func decode(src *io.SectionReader, limits Limits) (*Image, []string, error) {
	f, format, err := open(src, limits)
	if err != nil {
		return nil, nil, err
	}
	r := raster.New(f.Header)
	if err := f.Decode(r); err != nil {
		return nil, nil, err
	}
	r.Orient(f.Orientation)
	warnings := slices.Compact(f.Warnings)
	if f.Frames > 1 {
		warnings = append(warnings, fmt.Sprintf("only the first of its %d pages or frames was read; save the others as files of their own", f.Frames))
	}
	if r.Sample.Kind == raster.Float || r.Exact != nil {
		warnings = append(warnings, tidyFloats(r)...)
	}
	m := fromRaster(r)
	m.origin.format = format
	return m, warnings, nil
}

func open(src *io.SectionReader, limits Limits) (*raster.File, *format, error) {
	format, err := sniff(src)
	if err != nil {
		return nil, nil, err
	}
	limit := int64(DefaultMaxPixels)
	if limits.MaxPixels > 0 {
		limit = min(limits.MaxPixels, addressablePixels)
	}
	f, err := format.open(src)
	switch {
	case f != nil && f.Height > 0 && int64(f.Width) > limit/int64(f.Height):
		return nil, nil, fmt.Errorf("%w: %dx%d is over the limit of %d pixels", ErrTooLarge, f.Width, f.Height, limit)
	case err != nil:
		return nil, nil, err
	case f.Width < 1 || f.Height < 1:
		return nil, nil, raster.Malformed("its size is %dx%d", f.Width, f.Height)
	}
	return f, format, nil
}

// coarseSpread is the spread of values, relative to their size, below which
// float32 has fewer than about 256 steps for them.
const coarseSpread = 1.0 / (1 << 15)

// tidyFloats removes the values that no computation survives, and warns of those that float32 blurs.
func tidyFloats(r *raster.Image) (warnings []string) {
	infinite, low, high := 0, math.Inf(1), math.Inf(-1)
	for i, v := range r.Pix {
		switch {
		case v > math.MaxFloat32 || v < -math.MaxFloat32:
			r.Pix[i] = nan
			infinite++
		case v == v && r.Exact != nil:
			number := r.Sample.Number(r.Exact[i])
			low, high = min(low, number), max(high, number)
		}
	}
	for i, a := range r.Alpha {
		if r.Alpha[i] = max(0, min(a, 1)); a != a {
			r.Alpha[i] = 0
		}
	}
	if infinite > 0 {
		warnings = append(warnings, fmt.Sprintf("%d samples are infinite or beyond float32 and count as missing", infinite))
	}
	if spread := high - low; spread > 0 && (spread < coarseSpread*math.Abs(high) || spread < math.SmallestNonzeroFloat32/coarseSpread) {
		warnings = append(warnings, fmt.Sprintf("its values, %v to %v, are too close together for float32; subtract their mean and rescale them first", low, high))
	}
	return warnings
}

// withFile calls use on the content of a file, and puts the path before any error.
func withFile(path string, use func(*io.SectionReader) error) (err error) {
	defer func() {
		if e, ok := errors.AsType[*fs.PathError](err); ok {
			err = e.Err
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	info, err := os.Stat(path) // first, because opening a pipe can wait for ever
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder, not an image")
	case !info.Mode().IsRegular():
		return errors.New("it is a device or a pipe; save the image to a file first")
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // it was only read
	return use(io.NewSectionReader(f, 0, info.Size()))
}

// about puts a path before each warning.
func about(path string, warnings []string) []string {
	for i, w := range warnings {
		warnings[i] = path + ": " + w
	}
	return warnings
}

// A watchedReader fails when its context ends, and remembers why it failed.
type watchedReader struct {
	ctx context.Context
	r   io.ReaderAt
	err error
}

func (w *watchedReader) ReadAt(p []byte, offset int64) (n int, err error) {
	if err = w.ctx.Err(); err == nil {
		n, err = w.r.ReadAt(p, offset)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}
