package imgio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"sync"

	"chilasso/internal/format/microscope"
	"chilasso/internal/format/raster"
)

// The most pages in a file, and the most bands in a page, counting colours and alpha.
const (
	MaxPages = raster.MaxPages
	MaxBands = raster.MaxSamples
)

// A Stack is all the images of one file: for each page its gray or RGB image,
// then a gray one for each further band. It holds one page in memory at a time,
// and may be used from several goroutines.
type Stack struct {
	*source
	pages      []page
	count      int // of images
	channels   int // see microscope.Channels
	channelRun int
	file       io.Closer // may be nil
	masks      maskCache

	mutex   sync.Mutex
	current int      // the page that unread is from
	unread  []*Image // nil for those that have been handed out
	said    map[string]bool
}

// A page is what a Stack knows of one without decoding it.
type page struct {
	raster.Header     // upright, without metadata
	first         int // the index of its first image
	alphaAt       int // which of Extra is alpha, or noAlpha
	number, group int // see raster.File
}

func (p *page) images() int {
	if p.alphaAt == noAlpha {
		return 1 + len(p.Extra)
	}
	return len(p.Extra)
}

// Open reads the headers of all pages of a file. Thumbnails and the levels of
// a pyramid are not pages, and of an animation only the first frame is one.
// The pages of a PDF are its scans, and those of a FITS file the planes of its images.
func Open(ctx context.Context, path string, limits Limits) (s *Stack, warnings []string, err error) {
	f, size, err := openFile(path)
	if err != nil {
		return nil, nil, named(path, err)
	}
	if s, warnings, err = newStack(ctx, &source{path: path, limits: limits, onDisk: true}, f, size); err != nil {
		_ = f.Close() // it was only read
		return nil, nil, err
	}
	s.file = f
	return s, warnings, nil
}

// OpenReader is Open for the bytes of a file, and the name to call it by.
func OpenReader(ctx context.Context, r io.ReaderAt, size int64, name string, limits Limits) (s *Stack, warnings []string, err error) {
	return newStack(ctx, &source{path: name, limits: limits}, r, size)
}

func newStack(ctx context.Context, src *source, r io.ReaderAt, size int64) (*Stack, []string, error) {
	s := &Stack{source: src, said: map[string]bool{}}
	var warnings []string
	err := s.watch(ctx, r, func() (err error) {
		if err := s.open(size); err != nil {
			return err
		}
		if err := s.listPages(); err != nil {
			return err
		}
		warnings, err = s.countImages()
		return err
	})
	if err != nil {
		return nil, nil, named(s.path, err)
	}
	s.channels, s.channelRun = microscope.Channels(&s.first.Header)
	return s, s.unsaid(slices.Concat(s.warnings(), warnings)), nil
}

// listPages checks the header of each page.
func (s *Stack) listPages() error {
	if s.first.Pages > MaxPages {
		return fmt.Errorf("it has over %d pages, which is %w; split it", MaxPages, ErrUnsupported)
	}
	for i := range max(1, s.first.Pages) {
		f, err := s.first, error(nil)
		if i > 0 {
			f, err = s.first.Page(i, false)
		}
		if err == nil {
			err = s.limits.check(f, f.Samples())
		}
		if err != nil {
			return s.onPage(i, err)
		}
		p := page{Header: f.Header, alphaAt: slices.Index(f.Extra, raster.DeclaredAlpha), number: cmp.Or(f.Number, i+1), group: f.Group}
		if p.Metadata = (raster.Metadata{}); raster.Turned(f.Orientation) {
			p.Width, p.Height = p.Height, p.Width
		}
		s.pages = append(s.pages, p)
	}
	return nil
}

// countImages lets the values of the first page tell alpha from bands, for all pages like it.
func (s *Stack) countImages() (warnings []string, err error) {
	var r *raster.Image
	if first := s.pages[0]; mayBeAlpha(first.Extra) >= 0 {
		if r, warnings, err = s.decode(0, nil); err != nil {
			return nil, err
		}
		alphaAt := findAlpha(r)
		for i, p := range s.pages {
			if p.Sample == first.Sample && slices.Equal(p.Extra, first.Extra) {
				s.pages[i].alphaAt = alphaAt
			}
		}
	}
	for i := range s.pages {
		s.pages[i].first = s.count
		s.count += s.pages[i].images()
	}
	if r != nil {
		warnings = append(warnings, s.hold(0, r)...)
	}
	return warnings, nil
}

// Len returns the number of images.
func (s *Stack) Len() int { return s.count }

// Pages returns the number of pages.
func (s *Stack) Pages() int { return len(s.pages) }

// Place returns the page of image i, and which of that page's images it is. All count from 0.
func (s *Stack) Place(i int) (page, band int) {
	page = max(0, sort.Search(len(s.pages), func(p int) bool { return s.pages[p].first > i })-1)
	return page, i - s.pages[page].first
}

// Channel returns the channel of an ImageJ or OME hyperstack that image i belongs to, and 0 in other files.
func (s *Stack) Channel(i int) int {
	page, _ := s.Place(i)
	return page / s.channelRun % s.channels
}

// Header describes image i.
func (s *Stack) Header(i int) Header {
	page, band := s.Place(i)
	h := s.header(&s.pages[page].Header)
	if band > 0 {
		h.Channels = 1
	}
	return h
}

// IsInfrared reports whether image i is what [Image.Infrared] returns for the image before it.
func (s *Stack) IsInfrared(i int) bool {
	page, band := s.Place(i)
	return band == 1 && s.pages[page].Channels == 3 || page == 1 && s.hasInfraredPage()
}

// hasInfraredPage recognises an RGB page and a gray one of its size, as some film scanners' programs write.
func (s *Stack) hasInfraredPage() bool {
	if len(s.pages) != 2 || s.first.Container != nil {
		return false
	}
	a, b := &s.pages[0], &s.pages[1]
	return a.Samples() == 3 && a.Channels == 3 && b.Samples() == 1 && a.Width == b.Width && a.Height == b.Height
}

// Read returns image i, upright, as [Read] does the first. The caller may change it.
// Images can be read in any order and again; a warning is given once.
func (s *Stack) Read(ctx context.Context, i int) (m *Image, warnings []string, err error) {
	if i < 0 || i >= s.count {
		return nil, nil, named(s.path, fmt.Errorf("it has no image %d, only %d", i+1, s.count))
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	page, band := s.Place(i)
	if s.unread == nil || page != s.current || s.unread[band] == nil {
		s.unread = nil
		err := s.watch(ctx, s.reader.r, func() (err error) {
			warnings, err = s.load(page)
			return s.onPage(page, err)
		})
		if err != nil {
			return nil, nil, named(s.path, err)
		}
	}
	m, s.unread[band] = s.unread[band], nil
	if band > 0 {
		m.Alpha = slices.Clone(m.Alpha) // which the bands shared until now
	}
	return m, s.unsaid(warnings), nil
}

// load decodes a page.
func (s *Stack) load(page int) ([]string, error) {
	r, warnings, err := s.decode(page, nil)
	if err != nil {
		return nil, err
	}
	warnings = append(warnings, s.hold(page, r)...)
	if page == 0 && s.hasInfraredPage() {
		if r, _, err = s.decode(1, nil); err != nil { // its warnings come when it is read itself
			return nil, err
		}
		s.unread[0].origin.fourth = r.Pix
	}
	return warnings, nil
}

func (s *Stack) hold(page int, r *raster.Image) (warnings []string) {
	s.current = page
	s.unread, warnings = s.split(r, s.pages[page].alphaAt)
	for band, m := range s.unread {
		m.origin.stack, m.origin.index, m.origin.partial = s, s.pages[page].first+band, s.count > 1
	}
	return warnings
}

// unsaid returns the warnings that have not been given yet, with the file's name.
func (s *Stack) unsaid(warnings []string) (fresh []string) {
	for _, w := range warnings {
		if !s.said[w] {
			s.said[w], fresh = true, append(fresh, w)
		}
	}
	return about(s.path, fresh)
}

// Close releases the file, and any stack of masks that was opened for its images. Those that were read stay valid.
func (s *Stack) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	err := s.masks.close()
	if s.unread = nil; s.file != nil {
		err, s.file = errors.Join(err, s.file.Close()), nil
	}
	return err
}
