// Package fits reads and writes the images of FITS files, as the FITS standard 4.0 describes them.
//
// Rows stay in the order of the file, as in an array from astropy; viewers of the sky show the first at the bottom.
package fits

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"chilasso/internal/format/raster"
)

// A Document is the header and data units of a file.
type Document struct {
	src   *io.SectionReader
	units []unit
	pages int
}

// A unit is a header and its data.
type unit struct {
	cards
	start, data, size int64 // of the header, and of the data without padding
	axes              []int // the fastest first
	// Its planes are so many pages, from the first on, if it is one of the images that are worked on.
	first, planes int
}

func (u *unit) end() int64 { return u.data + padded(u.size) }

func padded(size int64) int64 { return (size + blockSize - 1) / blockSize * blockSize }

const (
	maxAxes  = 999
	maxUnits = raster.MaxPages
)

// Open returns the planes of a file's images as pages. Their Container is the Document.
func Open(src *io.SectionReader) (*raster.File, error) {
	d, room, at := &Document{src: src}, raster.MaxMetadata, int64(0)
	for at == 0 || d.has(at, "XTENSION") {
		u, err := d.readUnit(at, room)
		if err != nil {
			return nil, err
		}
		if d.units, room, at = append(d.units, u), room-int(u.data-u.start), u.end(); len(d.units) > maxUnits {
			return nil, raster.Unsupported("FITS with over %d extensions", maxUnits)
		}
	}
	if err := d.chooseImages(); err != nil {
		return nil, err
	}
	f, err := d.page(0, true)
	if f.Pages, f.Page, f.Container = d.pages, d.page, d; at < src.Size() && !d.has(at, "\x00") {
		f.Warnings = append(f.Warnings, "what follows its last extension was left out")
	}
	if u := d.unitOf(0); u.planes == d.pages && u.planes > 1 {
		f.Axes = slices.DeleteFunc(slices.Clone(u.axes[2:]), func(n int) bool { return n == 1 })
		slices.Reverse(f.Axes)
	}
	return f, err
}

func (d *Document) has(at int64, text string) bool {
	data, _ := raster.ReadAt(d.src, at, int64(len(text))) // nothing is no match
	return string(data) == text
}

// readUnit reads a header of at most so many bytes.
func (d *Document) readUnit(at int64, room int) (u unit, err error) {
	u.start = at
	r, line := bufio.NewReaderSize(raster.From(d.src, at), blockSize), make([]byte, cardSize)
	for {
		if _, err := io.ReadFull(r, line); err != nil {
			return u, raster.Damaged(err)
		}
		if strings.TrimRight(string(line[:8]), " \x00") == "END" {
			break
		}
		if u.cards = append(u.cards, string(line)); len(u.cards)*cardSize > room {
			return u, raster.Malformed("a FITS header has no end")
		}
	}
	u.data = at + padded(int64(len(u.cards)+1)*cardSize)
	sample, _ := u.sample()
	axes, size := u.count("NAXIS", -1), 1.0
	extra, groups := u.count("PCOUNT", 0), u.count("GCOUNT", 1)
	if sample.Bits == 0 || axes < 0 || axes > maxAxes || extra < 0 || groups < 0 {
		return u, raster.Malformed("a FITS header lacks a valid BITPIX or NAXIS")
	}
	for i := range axes {
		n := u.count(fmt.Sprint("NAXIS", i+1), -1)
		if n < 0 || n > math.MaxInt32 {
			return u, raster.Malformed("a FITS header lacks a valid NAXIS%d", i+1)
		}
		if u.axes = append(u.axes, int(n)); n > 0 || i > 0 || u.text("GROUPS") != "T" {
			size = min(size*float64(n), math.MaxInt64)
		}
	}
	if size = float64(sample.Bits/8) * float64(groups) * (float64(extra) + size); axes == 0 {
		size = 0
	}
	if u.size = int64(min(size, 1<<62)); u.size > 0 && u.size > d.src.Size()-u.data {
		return u, raster.ErrTruncated
	}
	return u, nil
}

func (u *unit) isImage() bool {
	kind := u.text("XTENSION")
	return (u.start == 0 || kind == "IMAGE" || kind == "IUEIMAGE") && len(u.axes) >= 2 && !slices.Contains(u.axes, 0) && u.count("GCOUNT", 1) == 1
}

// kind is the name of an image less its numbers, which the frames of one camera's detectors share.
func (u *unit) kind() string {
	name := u.text("EXTNAME")
	if name == "" && u.start == 0 {
		return "PRIMARY"
	}
	return strings.ToUpper(strings.Join(strings.FieldsFunc(name, unicode.IsDigit), ""))
}

// chooseImages takes the images named SCI, or else the first and those of its kind. Others hold errors, flags or weights.
func (d *Document) chooseImages() error {
	first := slices.IndexFunc(d.units, func(u unit) bool { return u.isImage() && u.kind() == "SCI" })
	if first < 0 {
		first = slices.IndexFunc(d.units, func(u unit) bool { return u.isImage() })
	}
	switch packed := slices.IndexFunc(d.units, func(u unit) bool { return u.text("ZIMAGE") == "T" }); {
	case packed >= 0 && (first < 0 || packed < first):
		return fmt.Errorf("tile-compressed FITS is %w; unpack it with funpack", raster.ErrUnsupported)
	case first < 0:
		return fmt.Errorf("FITS with no image, only tables or spectra, is %w", raster.ErrUnsupported)
	}
	for i := range d.units {
		u := &d.units[i]
		if u.first = d.pages; u.isImage() && u.kind() == d.units[first].kind() {
			u.planes = 1
			for _, n := range u.axes[2:] {
				u.planes = int(min(int64(u.planes)*int64(n), raster.MaxPages+1))
			}
			d.pages = min(d.pages+u.planes, raster.MaxPages+1)
		}
	}
	return nil
}

func (d *Document) indexOf(page int) int {
	return sort.Search(len(d.units), func(i int) bool { return d.units[i].first+d.units[i].planes > page })
}

func (d *Document) unitOf(page int) *unit { return &d.units[d.indexOf(page)] }

func (d *Document) page(i int, _ bool) (*raster.File, error) {
	u := d.unitOf(i)
	f := &raster.File{Header: raster.Header{Width: u.axes[0], Height: u.axes[1], Channels: 1}, Group: d.indexOf(i)}
	f.Sample, _ = u.sample()
	if f.Cards = u.cards; len(d.units) > 1 {
		f.Rest = "the FITS file's other headers and extensions"
	}
	if blank := u.number("BLANK", math.NaN()); blank == math.Trunc(blank) && f.Sample.Kind != raster.Float {
		f.Nodata = strconv.FormatFloat(blank+zeroOf(f.Sample), 'f', -1, 64)
	}
	f.Decode = func(m *raster.Image) error {
		packed, raw := make([]byte, m.Width*m.Sample.Bits/8), make([]uint64, m.Width)
		r := bufio.NewReader(raster.From(d.src, u.data+int64(i-u.first)*int64(len(packed))*int64(m.Height)))
		for y := range m.Height {
			if _, err := io.ReadFull(r, packed); err != nil {
				return raster.Damaged(err)
			}
			shift(packed, m.Sample)
			raster.Unpack(raw, packed, m.Sample.Bits, raster.BigEndian)
			m.SetRow(y, raw)
		}
		return nil
	}
	return f, nil
}

// shift turns big-endian samples of a type into those that the file stores, and back: see zeroOf.
func shift(packed []byte, s raster.Sample) {
	if zeroOf(s) == 0 {
		return
	}
	for i := 0; i < len(packed); i += s.Bits / 8 {
		packed[i] ^= 0x80
	}
}
