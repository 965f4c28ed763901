package imgio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"chilasso/internal/format/geo"
	"chilasso/internal/format/ifd"
	"chilasso/internal/format/pdf"
	"chilasso/internal/format/photoshop"
	"chilasso/internal/format/preview"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/xmp"
	"chilasso/internal/sys/memory"
)

// A source is an open file of any format, which decodes its pages.
type source struct {
	path     string
	onDisk   bool // so that other files can lie beside it
	limits   Limits
	infrared bool // see Stack.UseInfrared

	reader  watchedReader
	content *io.SectionReader
	format  *format
	first   *raster.File
	spent   bool // first has been decoded, which some formats can do only once
	beside  companions
}

// watch runs work, which reads from r, until ctx ends.
func (s *source) watch(ctx context.Context, r io.ReaderAt, work func() error) error {
	s.reader = watchedReader{ctx: ctx, r: r}
	err := work()
	return cmp.Or(s.reader.err, err) // the first is not the file's fault, whatever a decoder made of it
}

// open reads the headers of the first page.
func (s *source) open(size int64) (err error) {
	s.content = io.NewSectionReader(&s.reader, 0, size)
	if s.format, err = sniff(s.content); err != nil {
		return err
	}
	if s.format == pdfFormat {
		if err := memory.Check(min(size, pdf.MaxSize)); err != nil {
			return err
		}
	}
	s.first, err = s.format.open(s.content)
	if s.first != nil {
		if limitErr := s.limits.check(s.first, 1); err == nil || errors.Is(limitErr, ErrTooLarge) {
			err = limitErr
		}
	}
	if s.onDisk && err == nil {
		s.beside = readCompanions(s.path)
	}
	return err
}

// warnings are those about the whole file.
func (s *source) warnings() []string {
	warnings := slices.Concat(s.first.Warnings, s.beside.warnings)
	if s.first.Frames > 1 {
		warnings = append(warnings, onlyFirst(s.first.Frames, "frames"))
	}
	return warnings
}

func onlyFirst(n int, what string) string {
	return fmt.Sprintf("only the first of its %d %s was read; save the others as files of their own", n, what)
}

func (s *source) header(h *raster.Header) Header {
	return Header{h.Width, h.Height, h.Channels, h.Sample.Bits, h.Sample.Kind == raster.Float, s.format.name, outputExtension(s.format, s.path, h)}
}

// onPage says in which page of several an error lies.
func (s *source) onPage(page int, err error) error {
	if err != nil && s.first.Pages > 1 {
		return fmt.Errorf("page %d of %d: %w", page+1, s.first.Pages, err)
	}
	return err
}

func (s *source) page(i int) (*raster.File, error) {
	switch {
	case i == 0 && !s.spent:
		s.spent = true
		return s.first, nil
	case s.first.Page != nil:
		return s.first.Page(i, true)
	}
	return s.format.open(s.content)
}

// decode returns a page, upright. Roles, if not nil, replace those of its further samples.
func (s *source) decode(i int, roles []raster.Role) (*raster.Image, []string, error) {
	f, err := s.page(i)
	if err == nil {
		err = s.limits.check(f, 1) // again, since the file may have changed
	}
	if err != nil {
		return nil, nil, err
	}
	h := f.Header
	if roles != nil {
		h.Extra = roles
	}
	if h.Nodata == "" && h.Sample == s.first.Sample { // a stack may declare it once
		h.Nodata = s.first.Nodata
	}
	if err := memory.Check(h.Bytes()); err != nil {
		return nil, nil, err
	}
	h.Premultiplied = h.Premultiplied && !s.infrared
	r := raster.New(h)
	if err := f.Decode(r); err != nil {
		return nil, nil, err
	}
	r.Metadata = s.describe(&h, f.Orientation)
	r.Orient(f.Orientation)
	return r, f.Warnings, nil
}

// describe returns the metadata of a page as it is true of the upright image.
func (s *source) describe(h *raster.Header, orientation int) raster.Metadata {
	m := h.Metadata
	m.XMP, m.World = xmp.Fresh(m.XMP), s.beside.world
	preview.Scrub(&m)
	for _, what := range s.beside.lost {
		m.Lose(what)
	}
	if orientation < 2 || orientation > 8 {
		return m
	}
	geo.Upright(&m, orientation, h.Width, h.Height)
	photoshop.DropPaths(&m)
	width, height := h.Width, h.Height
	if raster.Turned(orientation) {
		width, height, m.Turned = height, width, true
	}
	m.Tags = ifd.Upright(m.Tags, width, height)
	xmp.Upright(&m, orientation)
	return m
}

// openFile opens a regular file.
func openFile(path string) (f *os.File, size int64, err error) {
	info, err := os.Stat(path) // first, because opening a pipe can wait for ever
	switch {
	case err != nil:
		return nil, 0, err
	case info.IsDir():
		return nil, 0, errors.New("it is a folder, not an image")
	case !info.Mode().IsRegular():
		return nil, 0, errors.New("it is a device or a pipe; save the image to a file first")
	}
	f, err = os.Open(path)
	return f, info.Size(), err
}

// named puts a path before an error, if there are both.
func named(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if err == nil || path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// about puts a path, if there is one, before each warning.
func about(path string, warnings []string) []string {
	for i := 0; path != "" && i < len(warnings); i++ {
		warnings[i] = path + ": " + warnings[i]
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
