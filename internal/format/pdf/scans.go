package pdf

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/raster"
)

// What tells a scan from a logo, a stamp or a rule. Lower bounds take more of those, and higher ones miss more small scans.
const (
	leastSide  = 16    // pixels
	leastShare = 0.1   // of its page; or else the page's images, such as the strips of one scan, cover
	tiledShare = 0.8   // this much of it together, and each
	tileShare  = 0.004 // this much
	// layeredShare of an image lies under or over others if it is a layer. A stamp or a signature covers less.
	layeredShare = 0.1
)

// A scan is an image that can be decoded and replaced.
type scan struct {
	*picture
	object     int
	pages      []int // that draw it, from 0
	resolution raster.Resolution
}

var (
	errLayer  = errors.New("it is one layer of a layered scan")
	errInline = errors.New("it is stored inside the page's drawing")
	errTinted = errors.New("it is a stencil that paints in colour")
)

// leftPages holds the pages with an image that is left, by the reason, in order of first occurrence.
type leftPages struct {
	reasons []string
	pages   map[string][]int
}

func (l *leftPages) add(err error, pages ...int) {
	reason, _, _ := strings.Cut(err.Error(), ";") // less the way out, which is for a whole file
	if l.pages[reason] == nil {
		l.reasons = append(l.reasons, reason)
	}
	l.pages[reason] = append(l.pages[reason], pages...)
}

func (d *Document) findScans() {
	const budgetPerByte = 1000 // which is as far as Deflate packs
	w := walker{Document: d, budget: maxStream/16 + budgetPerByte*d.src.Size()}
	left := leftPages{pages: map[string][]int{}}
	found, faults := map[int]*scan{}, map[int]error{}
	for i := range d.pages {
		placed, err := w.placements(&d.pages[i])
		if err != nil {
			d.warnings = append(d.warnings, fmt.Sprintf("page %d is left as it is: %v", i+1, err))
			continue
		}
		for k, p := range placed {
			image := d.stream(*types.NewIndirectRef(p.object, 0))
			width, height := d.integer(image.Dict["Width"], leastSide), d.integer(image.Dict["Height"], leastSide)
			if min(width, height) < leastSide || !isLarge(placed, k, d.pages[i].visible()) {
				continue
			}
			if p.object == 0 {
				left.add(errInline, i)
				continue
			}
			if found[p.object] == nil {
				s := &scan{object: p.object, resolution: p.resolution(width, height, d.number(d.pages[i].Dict["UserUnit"], 1))}
				s.picture, faults[p.object] = d.newPicture(image)
				found[p.object], d.scans = s, append(d.scans, s)
			}
			found[p.object].pages = append(found[p.object].pages, i)
			if overlapped(placed, k) >= layeredShare {
				faults[p.object] = errLayer
			} else if p.tinted && d.flag(image.Dict["ImageMask"]) {
				faults[p.object] = errTinted
			}
		}
	}
	d.scans = slices.DeleteFunc(d.scans, func(s *scan) bool {
		if faults[s.object] != nil {
			left.add(faults[s.object], s.pages...)
		}
		return faults[s.object] != nil
	})
	for _, reason := range left.reasons {
		d.warnings = append(d.warnings, fmt.Sprintf("an image on %s is left as it is: %s", spell(left.pages[reason]), reason))
	}
}

func isLarge(placed []placement, k int, page box) bool {
	if placed[k].shown.area() >= leastShare*page.area() {
		return true
	}
	if placed[k].object == 0 || placed[k].shown.area() < tileShare*page.area() {
		return false
	}
	var covered float64
	for _, p := range placed {
		covered += p.shown.area()
	}
	return covered >= tiledShare*page.area() && overlapped(placed, k) < layeredShare
}

// overlapped returns the share of an image that others overlap, counting each of them.
func overlapped(placed []placement, k int) float64 {
	var sum float64
	for j, other := range placed {
		if j != k && (other.object != placed[k].object || other.object == 0) {
			sum += other.shown.intersect(placed[k].shown).area()
		}
	}
	return sum / placed[k].shown.area()
}

// spell names pages that count from 0, as in "pages 1-3, 7".
func spell(pages []int) string {
	pages = slices.Compact(slices.Sorted(slices.Values(pages)))
	if len(pages) == 1 {
		return fmt.Sprint("page ", pages[0]+1)
	}
	var runs []string
	for len(pages) > 0 {
		n := 1
		for n < len(pages) && pages[n] == pages[0]+n {
			n++
		}
		run := strconv.Itoa(pages[0] + 1)
		if n > 1 {
			run += fmt.Sprint("-", pages[0]+n)
		}
		runs, pages = append(runs, run), pages[n:]
	}
	return "pages " + strings.Join(runs, ", ")
}

// A LeftError is the error for a file whose scans must all be left as they are. It is a raster.ErrUnsupported.
type LeftError struct{ Warnings []string }

func (e *LeftError) Error() string {
	return "none of its scans can be worked on: " + strings.Join(e.Warnings, "; ")
}

func (*LeftError) Unwrap() error { return raster.ErrUnsupported }

// Open returns the scans of a file as its pages. Their Container is the Document.
func Open(src *io.SectionReader) (*raster.File, error) {
	d, err := Parse(src)
	switch {
	case err != nil:
		return nil, err
	case len(d.scans) == 0 && len(d.warnings) > 0:
		return nil, &LeftError{d.warnings}
	case len(d.scans) == 0:
		return nil, fmt.Errorf("a PDF with no scan is %w; its pages hold only text, drawings or small images, and pdftoppm makes images of those", raster.ErrUnsupported)
	}
	return d.file(), nil
}

// Select returns what Open would if the only scans were those that keep accepts by their page and their place on it, both from 1.
func (d *Document) Select(keep func(page, place int) bool) (*raster.File, error) {
	part, places := *d, make([]int, len(d.pages))
	part.scans = nil
	for _, s := range d.scans {
		places[s.pages[0]]++
		if slices.ContainsFunc(s.pages, func(i int) bool { return keep(i+1, places[s.pages[0]]) }) {
			part.scans = append(part.scans, s)
		}
	}
	if len(part.scans) > 0 {
		return part.file(), nil
	}
	var pages []int
	for _, s := range d.scans {
		pages = append(pages, s.pages...)
	}
	return nil, fmt.Errorf("the chosen pages have no scan that can be worked on; there is one on %s", spell(pages))
}

func (d *Document) file() *raster.File {
	page := func(i int, described bool) (*raster.File, error) {
		s := d.scans[i]
		f := &raster.File{Header: s.header(), Number: s.pages[0] + 1, Group: i}
		f.Resolution, f.Rest = s.resolution, "the PDF's text, bookmarks and all else but its scans"
		if described && s.profile != nil {
			f.Profile, _ = d.content(s.profile) // viewers do without a damaged one too
		}
		f.Decode = func(m *raster.Image) error {
			err := s.decodeInto(m)
			if err != nil && len(d.scans) > 1 { // all its pixels are missing, so it is passed over
				raster.Fill(m.Pix, nan)
				f.Warnings, err = append(f.Warnings, fmt.Sprintf("an image on %s is left as it is: %v", spell(s.pages), err)), nil
			}
			return err
		}
		return f, nil
	}
	f, _ := page(0, true)
	f.Pages, f.Page, f.Container, f.Warnings = len(d.scans), page, d, slices.Clip(d.warnings)
	return f
}
