package npy

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"

	"chilasso/internal/format/raster"
)

// colorSamples is the most that a pixel has if they are gray or colours, and perhaps alpha.
const colorSamples = 4

// A stack is an array seen as pages.
type stack struct {
	*header
	elements *io.SectionReader
	page     raster.Header
	leading  []int // the axes that count pages
	sides    []int // the axes of a page
	strides  []int // of those, in planar pixels
}

// Open reads the header of an array of rows x columns. Axes before those count
// pages, and one after them holds colours or bands. A lone first axis of 3 is colours.
func Open(src *io.SectionReader) (*raster.File, error) {
	r := raster.From(src, 0)
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	if len(h.shape) < 2 || h.count == 0 {
		return nil, fmt.Errorf("an image of shape %s is %w; save rows x columns, or rows x columns x 3", FormatShape(h.shape), raster.ErrUnsupported)
	}
	start, err := r.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, raster.Damaged(err)
	}
	s := &stack{header: h, elements: raster.From(src, start)}
	warnings := s.interpret()
	page := func(i int, _ bool) (*raster.File, error) {
		return &raster.File{Header: s.page, Decode: func(m *raster.Image) error { return s.decode(m, i) }}, nil
	}
	f, _ := page(0, true)
	f.Pages, f.Page, f.Axes, f.Warnings = product(s.leading), page, s.leading, warnings
	if s.elements.Size() < int64(h.count)*int64(h.sample.Bits/8) {
		return f, raster.ErrTruncated
	}
	return f, nil
}

func product(sides []int) int {
	n := 1
	for _, side := range sides {
		n *= side
	}
	return n
}

// interpret gives each axis its meaning, and says which it chose where another is as likely.
func (s *stack) interpret() (warnings []string) {
	p, n, samples := &s.page, len(s.shape), 1
	*p = raster.Header{Sample: s.sample, Storage: raster.Storage{Shape: s.shape}}
	took := func(axis, meaning string) {
		warnings = append(warnings, fmt.Sprintf("the %s axis of shape %s was taken as %s", axis, FormatShape(s.shape), meaning))
	}
	switch {
	case n > 2 && endsInSamples(s.shape[n-3:]):
		s.sides = s.shape[n-3:]
		p.Height, p.Width, samples = s.sides[0], s.sides[1], s.sides[2]
		if s.strides = []int{p.Width, 1, p.Width * p.Height}; samples > clearlyBands {
			took("last", "bands")
		}
	case n > 2 && s.shape[n-3] == 3 && product(s.shape[:n-3]) == 1:
		s.sides, p.Planar = s.shape[n-3:], true
		samples, p.Height, p.Width, s.strides = 3, s.sides[1], s.sides[2], cStrides(s.sides)
		took("first", "red, green and blue")
	default:
		s.sides = s.shape[n-2:]
		p.Height, p.Width, s.strides = s.sides[0], s.sides[1], cStrides(s.sides)
	}
	s.leading, p.Channels = s.shape[:n-len(s.sides)], 1
	if samples == 3 || samples == colorSamples {
		p.Channels = 3
	}
	if p.Extra = make([]raster.Role, samples-p.Channels); samples <= colorSamples && len(p.Extra) == 1 {
		p.Extra[0] = raster.PossibleAlpha
	}
	return warnings
}

// clearlyBands is the longest last axis that nobody would mean as the width of a stack.
const clearlyBands = 16

// endsInSamples tells rows x columns x samples from pages x rows x columns: the
// last axis is short, and the first two make a squarer image than the last two.
func endsInSamples(shape []int) bool {
	oblong := func(a, b int) float64 { return math.Abs(math.Log(float64(a) / float64(b))) }
	last, shorter := shape[2], min(shape[0], shape[1])
	return last <= colorSamples || last <= clearlyBands && last < shorter ||
		last <= raster.MaxSamples && 2*last <= shorter && oblong(shape[0], shape[1]) < oblong(shape[1], last)
}

// decode reads a page. In Fortran order its elements are spread over the whole file.
func (s *stack) decode(m *raster.Image, page int) error {
	count, size := product(s.sides), int64(s.sample.Bits/8)
	first, step := page*count, 1
	if s.fortran {
		first, step = 0, product(s.leading)
		for _, side := range slices.Backward(s.leading) {
			first, page = first*side+page%side, page/side
		}
	}
	r := raster.From(s.elements, int64(first)*size)
	if !s.fortran {
		return s.decodeRows(m, r)
	}
	to, pixels := newWalk(s.sides, s.strides, true), m.Width*m.Height
	return s.blocks(&strided{bufio.NewReaderSize(r, 1<<18), int(size), int(size) * (step - 1), 0}, count, func(raw []uint64) error {
		for i := range raw {
			at := to.next()
			m.Set(at/pixels, at%pixels, 0, 1, raw[i:], 1)
		}
		return nil
	})
}

// A strided reader gives whole elements of a size, with a gap after each.
type strided struct {
	r                  *bufio.Reader
	size, gap, pending int
}

func (s *strided) Read(p []byte) (n int, err error) {
	for ; n+s.size <= len(p); n, s.pending = n+s.size, s.gap {
		if _, err = s.r.Discard(s.pending); err == nil {
			_, err = io.ReadFull(s.r, p[n:n+s.size])
		}
		if err != nil {
			return n, err
		}
	}
	return n, nil
}

func (s *stack) decodeRows(m *raster.Image, r io.Reader) error {
	samples := m.Samples()
	if m.Planar {
		samples = 1
	}
	row, line := make([]uint64, 0, m.Width*samples), 0
	return s.blocks(r, product(s.sides), func(raw []uint64) error {
		for len(raw) > 0 {
			n := min(len(raw), cap(row)-len(row))
			if row, raw = append(row, raw[:n]...), raw[n:]; len(row) < cap(row) {
				break
			}
			for c := range samples {
				m.Set(c+line/m.Height, 0, line%m.Height, m.Width, row[c:], samples)
			}
			row, line = row[:0], line+1
		}
		return nil
	})
}
