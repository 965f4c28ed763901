package imgio

import (
	"context"
	"fmt"
	"slices"

	"chilasso/internal/format/fits"
	"chilasso/internal/format/pdf"
	"chilasso/internal/format/raster"
)

// A documentWriter writes PDF or FITS, in which each image is a page of its own.
type documentWriter interface {
	Add(*raster.Rows) error
	Close() (warnings []string, err error)
}

// Number returns the number, from 1, of the page that image i is on. In a PDF, a page may have several images or none.
func (s *Stack) Number(i int) int {
	page, _ := s.Place(i)
	return s.pages[page].number
}

// Group returns a number that image i shares with those that may be like it: the pages of a TIFF, or the
// planes of one FITS cube. Each scan in a PDF has its own.
func (s *Stack) Group(i int) int {
	page, _ := s.Place(i)
	return s.pages[page].group
}

// SelectPages leaves a PDF only the images that keep accepts by their page and their place on it, both from 1.
// A PDF that is written from it has the others as they were. Call it before any image is read.
func (s *Stack) SelectPages(keep func(page, place int) bool) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	d, ok := s.first.Container.(*pdf.Document)
	if !ok {
		return named(s.path, fmt.Errorf("only the pages of a PDF can be chosen, and this is %s", s.format.name))
	}
	return named(s.path, s.watch(context.Background(), s.reader.r, func() error {
		first, err := d.Select(keep)
		if err != nil {
			return err
		}
		s.first, s.spent, s.pages, s.count, s.unread = first, false, nil, 0, nil
		if err = s.listPages(); err == nil {
			_, err = s.countImages()
		}
		return err
	}))
}

// onePerImage returns pages that have one of the images of s each.
func (s *Stack) onePerImage() (pages []page) {
	for i := range s.count {
		at, _ := s.Place(i)
		h := s.pages[at].Header
		pages = append(pages, page{Header: raster.Header{Width: h.Width, Height: h.Height, Channels: s.Header(i).Channels, Sample: h.Sample}, alphaAt: noAlpha})
	}
	return pages
}

// rewrites reports whether the output is its input's own file again, with new pixels.
func (w *Writer) rewrites() bool {
	return w.like != nil && w.like.format == w.target.format && w.like.first.Container != nil
}

func (w *Writer) newDocument() documentWriter {
	if w.rewrites() {
		switch d := w.like.first.Container.(type) {
		case *pdf.Document:
			return d.Rewrite(w.w, w.options.Strip)
		case *fits.Document:
			return d.Rewrite(w.w, w.options.Strip)
		}
	}
	if w.target.format == pdfFormat {
		return pdf.NewWriter(w.w)
	}
	return fits.NewWriter(w.w, w.cubes())
}

// cubes groups the pages into runs of one size and type, and returns the axes that count the pages of each.
func (w *Writer) cubes() (shapes [][]int) {
	for rest := w.pages; len(rest) > 0; {
		n := 1
		for n < len(rest) && sameShape(rest[n-1:n+1]) && rest[n].Sample == rest[0].Sample {
			n++
		}
		switch rest = rest[n:]; {
		case n == 1:
			shapes = append(shapes, nil)
		case n == len(w.pages) && w.axes != nil:
			shapes = append(shapes, slices.Clone(w.axes))
		default:
			shapes = append(shapes, []int{n})
		}
	}
	return shapes
}

// withSource runs work that may read from the input, until ctx ends.
func (w *Writer) withSource(ctx context.Context, work func() error) error {
	if !w.rewrites() {
		return work()
	}
	w.like.mutex.Lock()
	defer w.like.mutex.Unlock()
	return w.like.watch(ctx, w.like.reader.r, work)
}

// fitsSample is the narrowest type of FITS that has the image's numbers.
func fitsSample(m *Image) raster.Sample {
	s, bits := ownSample(m), 8
	for bits < s.Bits || bits < 32 && s.Kind == raster.Float {
		bits *= 2
	}
	switch s.Kind {
	case raster.Float:
		return raster.Real(bits)
	case raster.Signed:
		return raster.Int(bits)
	}
	s.Bits = bits
	return s
}

func (f *fitting) describeFITS() {
	h := &f.header
	fits.Refresh(&h.Metadata, !f.keepsNumbers(h), f.origin.layer)
	if h.Nodata != "" && (!f.keepsNumbers(h) || h.Sample.Kind == raster.Float) {
		h.Nodata = ""
		h.Lose("the declared nodata value")
	}
	h.Planar = true
	f.describeNothing()
}
