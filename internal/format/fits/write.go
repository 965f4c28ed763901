package fits

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/raster"
)

// A Writer writes pages as the planes of images, and never seeks.
type Writer struct {
	w     io.Writer
	src   *io.SectionReader // of the units that are copied
	units []unit            // still to be written
	strip bool
	// numbered counts from 1 if there are several images with no header of their own. A name tells them from error maps.
	numbered int
	at       int64
	added    int           // planes of the first unit
	first    raster.Header // of that unit
	copied   []string      // the names of the images that were
}

// NewWriter begins a new file with an image for each shape. A shape has the
// lengths of the axes that count its pages, the slowest first, and is empty for one page.
func NewWriter(w io.Writer, shapes [][]int) *Writer {
	out := &Writer{w: w, numbered: min(1, len(shapes)-1)}
	for _, shape := range shapes {
		u := unit{planes: 1, axes: []int{0, 0}}
		for _, n := range slices.Backward(shape) {
			u.planes, u.axes = u.planes*n, append(u.axes, n)
		}
		out.units = append(out.units, u)
	}
	return out
}

// Rewrite begins a copy of d in which the pages are replaced. With strip it has only those.
func (d *Document) Rewrite(w io.Writer, strip bool) *Writer {
	out := &Writer{w: w, src: d.src, units: d.units, strip: strip}
	if strip && d.indexOf(0) != d.indexOf(d.pages-1) {
		out.numbered = 1
	}
	return out
}

func (w *Writer) write(data []byte) error {
	w.at += int64(len(data))
	_, err := w.w.Write(data)
	return err
}

// copyOthers copies the units before the next that takes pages.
func (w *Writer) copyOthers() error {
	for ; len(w.units) > 0 && w.units[0].planes == 0; w.units = w.units[1:] {
		u := &w.units[0]
		if w.strip {
			continue
		}
		if u.isImage() || u.text("ZIMAGE") == "T" {
			w.copied = append(w.copied, strconv.Quote(cmp.Or(u.text("EXTNAME"), u.kind())))
		}
		n, err := io.Copy(w.w, io.NewSectionReader(w.src, u.start, u.end()-u.start))
		if w.at += n; err != nil {
			return err
		}
		if err := w.pad(0); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) pad(with byte) error {
	return w.write(slices.Repeat([]byte{with}, int(padded(w.at)-w.at)))
}

// Add writes the next page, whose samples must be of 8, 16, 32 or 64 bits and Planar. Colours become three planes.
func (w *Writer) Add(rows *raster.Rows) error {
	if w.added == 0 {
		if err := w.copyOthers(); err != nil {
			return err
		}
		w.first = rows.Header
		header := strings.Join(w.header(&rows.Header), "") + "END"
		if err := cmp.Or(w.write([]byte(header)), w.pad(' ')); err != nil {
			return err
		}
	}
	if a := &w.first; a.Width != rows.Width || a.Height != rows.Height || a.Channels != rows.Channels || a.Sample != rows.Sample {
		return errors.New("the planes of a cube differ in size or type; use .tif")
	}
	for i := range rows.Lines() {
		line, err := rows.Line(i, raster.BigEndian)
		if err != nil {
			return err
		}
		shift(line, rows.Sample)
		if err := w.write(line); err != nil {
			return err
		}
	}
	if w.added++; w.added < w.units[0].planes {
		return nil
	}
	w.added, w.units = 0, w.units[1:]
	return w.pad(0)
}

// header returns the cards that lay out the next unit, and then the others of h in their old order.
func (w *Writer) header(h *raster.Header) cards {
	old, axes := cards(h.Cards), []int{h.Width, h.Height}
	if h.Channels > 1 {
		axes = append(axes, h.Channels)
	}
	axes = append(axes, w.units[0].axes[2:]...)
	bits := h.Sample.Bits
	if h.Sample.Kind == raster.Float {
		bits = -bits
	}
	c := cards{old.like("SIMPLE", "T"), old.like("BITPIX", bits), old.like("NAXIS", len(axes))}
	for i, n := range axes {
		c = append(c, old.like(fmt.Sprint("NAXIS", i+1), n))
	}
	if w.at > 0 {
		if c[0] = old.find("XTENSION"); c[0] == "" {
			c[0] = fmt.Sprintf("%-80s", "XTENSION= 'IMAGE   '")
		}
		c = append(c, old.like("PCOUNT", 0), old.like("GCOUNT", 1))
	} else if len(w.units) > 1 && old.find("EXTEND") == "" {
		c = append(c, card("EXTEND", "T"))
	}
	if w.numbered > 0 && old.find("EXTNAME") == "" {
		c = append(c, fmt.Sprintf("%-80s", "EXTNAME = 'SCI     '"), card("EXTVER", w.numbered))
		w.numbered++
	}
	zero := zeroOf(h.Sample)
	if zero != 0 && old.find("BZERO") == "" {
		c = append(c, card("BZERO", strconv.FormatFloat(zero, 'f', 0, 64)))
	}
	if blank, err := strconv.ParseFloat(h.Nodata, 64); err == nil && bits > 0 && blank == math.Trunc(blank) && old.find("BLANK") == "" {
		c = append(c, card("BLANK", strconv.FormatFloat(blank-zero, 'f', 0, 64)))
	}
	return append(c, old.without(layoutKeys)...)
}

// Close writes the units that follow the last page, and returns what the user should know.
func (w *Writer) Close() (warnings []string, err error) {
	if err := w.copyOthers(); err != nil || w.copied == nil {
		return nil, err
	}
	names := slices.Compact(slices.Sorted(slices.Values(w.copied)))
	return []string{"its other images were copied as they are: " + strings.Join(names[:min(len(names), 8)], ", ")}, nil
}
