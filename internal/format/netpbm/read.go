// Package netpbm reads and writes PBM, PGM, PPM, PAM and PFM.
package netpbm

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"chilasso/internal/format/raster"
)

// A reader takes one image after another from a file.
type reader struct {
	scanner
	size int64 // of the file

	header   raster.Header
	plain    bool // samples are decimal text
	bitmap   bool // and 1 is black
	order    raster.Order
	bottomUp bool
}

// Open reads the header. A plain file may have a byte-order mark and be in UTF-16, as editors and shells save text.
func Open(src *io.SectionReader) (*raster.File, error) {
	text := transform.NewReader(raster.From(src, 0), unicode.BOMOverride(encoding.Nop.NewDecoder()))
	r := &reader{scanner: scanner{r: bufio.NewReader(text)}, size: src.Size(), order: raster.BigEndian}
	r.comment = r.header.AddComment
	r.readHeader()
	if r.comment = nil; r.err != nil {
		return nil, r.err
	}
	f := &raster.File{Header: r.header}
	f.Decode = func(m *raster.Image) error {
		if err := r.readPixels(m); err != nil {
			return err
		}
		switch rest := r.token(); {
		case strings.HasPrefix(rest, "P"):
			f.Warnings = append(f.Warnings, "only the first of its images was read; save the others as files of their own")
		case rest != "" && r.plain && rest[0] >= '0' && rest[0] <= '9':
			return raster.Malformed("it has more samples than its header's %dx%d pixels", m.Width, m.Height)
		}
		return nil
	}
	return f, nil
}

func (r *reader) readHeader() {
	h := &r.header
	magic := string([]byte{r.byte(), r.byte()})
	if magic == "P7" {
		r.readFields()
		return
	}
	h.Width, h.Height, h.Channels = r.number("width", math.MaxInt32), r.number("height", math.MaxInt32), 1
	if magic == "P3" || magic == "P6" || magic == "PF" {
		h.Channels = 3
	}
	r.plain, r.bitmap = magic <= "P3", magic == "P1" || magic == "P4"
	switch {
	case r.bitmap:
		h.Sample = raster.Uint(1)
	case magic == "PF" || magic == "Pf":
		scale, err := strconv.ParseFloat(r.token(), 64)
		if err != nil || scale == 0 {
			r.fail(raster.Malformed("the scale in its header is not a number other than 0"))
		}
		h.Sample, r.order, r.bottomUp = raster.Real(32), scale > 0, true
	default:
		r.readWhite()
	}
}

func (r *reader) readWhite() {
	white := r.number("largest value", math.MaxUint16)
	if white == 0 {
		r.fail(raster.Malformed("the largest value in its header is 0"))
	}
	r.header.Sample = raster.Sample{Bits: 8, Max: uint64(white)}
	if white > math.MaxUint8 {
		r.header.Sample.Bits = 16
	}
}

// readFields reads the header of PAM.
func (r *reader) readFields() {
	h, samples, tuple := &r.header, 0, ""
	for key := r.token(); key != "ENDHDR" && r.err == nil; key = r.token() {
		switch key {
		case "WIDTH":
			h.Width = r.number("width", math.MaxInt32)
		case "HEIGHT":
			h.Height = r.number("height", math.MaxInt32)
		case "DEPTH":
			samples = r.number("depth", math.MaxInt32)
		case "MAXVAL":
			r.readWhite()
		case "TUPLTYPE":
			tuple = r.token()
		case "":
			r.fail(raster.ErrTruncated)
		}
	}
	if samples == 0 || h.Sample.Bits == 0 {
		r.fail(raster.Malformed("its header lacks DEPTH or MAXVAL"))
	} else if samples > 4 || strings.HasPrefix(tuple, "CMYK") {
		r.fail(raster.Unsupported("PAM with %d channels of type %q", samples, tuple))
	}
	h.Channels, h.HasAlpha = samples-1+samples%2, samples%2 == 0
}

func (r *reader) readPixels(m *raster.Image) error {
	raw := make([]uint64, m.Width*m.Samples())
	packed := make([]byte, raster.PackedSize(len(raw), m.Sample.Bits))
	// One byte ends the header, but a program on Windows may have written two.
	if !r.plain && r.last == '\r' && r.size-r.read == int64(len(packed)*m.Height)+1 {
		r.byte()
	}
	for y := range m.Height {
		if r.plain {
			r.readText(raw)
		} else if _, err := io.ReadFull(r.r, packed); err != nil {
			return raster.Damaged(err)
		} else {
			raster.Unpack(raw, packed, m.Sample.Bits, r.order)
		}
		if r.err != nil {
			return r.err
		}
		if m.Sample.Kind == raster.Unsigned && slices.Max(raw) > m.Sample.Max {
			return raster.Malformed("row %d has the sample %d, over the largest value in the header, %d", y+1, slices.Max(raw), m.Sample.Max)
		}
		for x := 0; r.bitmap && x < len(raw); x++ {
			raw[x] ^= 1
		}
		if r.bottomUp {
			y = m.Height - 1 - y
		}
		m.SetRow(y, raw)
	}
	return nil
}

func (r *reader) readText(raw []uint64) {
	for i := 0; i < len(raw) && r.err == nil; i++ {
		if !r.bitmap {
			raw[i] = uint64(r.number("sample", math.MaxUint16))
			continue
		}
		switch digit := r.skipSpace(); digit { // these need no space between them
		case '0', '1':
			raw[i] = uint64(digit - '0')
		case endOfFile:
			r.fail(raster.ErrTruncated)
		default:
			r.fail(raster.Malformed("the sample %q is neither 0 nor 1", rune(digit)))
		}
	}
}
