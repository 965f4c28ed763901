package tiff

import (
	"errors"
	"io"
	"math"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// A Plan is what must be known of all pages before the first is written.
type Plan struct {
	Pages   int
	Bytes   int64 // of all pixels, uncompressed, at most
	Uniform bool  // all pages have one size, type and compression
}

// A Writer writes strips, page after page, and never seeks. A file that may exceed 4 GB is BigTIFF.
//
// Each directory precedes its pixels, except in a uniform uncompressed stack: ImageJ
// takes those pixels as one run, so the directories after the first come at the end.
type Writer struct {
	w      io.Writer
	plan   Plan
	layout ifd.Layout
	added  int
	at     int64 // bytes written

	run     int64 // the bytes in each page of such a stack, or 0
	runEnd  int64
	trailer []byte // its further directories
}

// NewWriter returns a Writer, whose file is whole once the pages of the plan have been added.
func NewWriter(w io.Writer, plan Plan) *Writer { return &Writer{w: w, plan: plan} }

var errPlan = errors.New("the pages have grown or changed since the TIFF was begun")

// Add writes a page.
func (w *Writer) Add(rows *raster.Rows) error {
	s := newStrips(rows)
	if rows.Compressed {
		if err := s.compress(w.order(rows)); err != nil {
			return err
		}
	}
	if w.added == 0 {
		w.begin(s)
	}
	if w.run > 0 && (s.size() != w.run || rows.Compressed) {
		return errPlan
	}
	w.added++
	if err := w.write(w.directory(s)); err != nil {
		return err
	}
	if err := s.copyTo(w.w, w.layout.Order); err != nil {
		return err
	}
	if w.at += s.size(); w.run == 0 && w.added < w.plan.Pages {
		return w.write(make([]byte, padding(w.at)))
	} else if w.added == w.plan.Pages && w.trailer != nil {
		return w.write(append(make([]byte, padding(w.at)), w.trailer...))
	}
	return nil
}

// order is little-endian, unless the first page has fields of bytes that are in the other order.
func (w *Writer) order(rows *raster.Rows) raster.Order {
	if w.added == 0 {
		return rows.Order
	}
	return w.layout.Order
}

func (w *Writer) begin(s *strips) {
	growth := 1.01 // of data that cannot be compressed
	if s.compression() == compressionLZW {
		growth = 1.5
	}
	w.layout = ifd.Layout{Order: s.rows.Order}
	pixels := growth * float64(w.plan.Bytes)
	if w.plan.Pages == 1 {
		pixels = float64(s.size())
	}
	later := s.rows.Header // a stack's description is in its first page only
	later.Tags, later.Second = nil, ""
	first, other := w.layout.Start(s.fields(&s.rows.Header, true, 0), 0), w.layout.Start(s.fields(&later, true, 0), 0)
	w.layout.Big = pixels+float64(len(first))+2*float64(w.plan.Pages-1)*float64(len(other)) > math.MaxUint32
	if w.plan.Uniform && w.plan.Pages > 1 && !s.rows.Compressed {
		w.run = s.size()
	}
}

// directory returns what precedes the pixels of the page that is being added.
func (w *Writer) directory(s *strips) []byte {
	marshal := func(at, pixelsAt, next int64) []byte {
		if w.added == w.plan.Pages {
			next = 0
		}
		fields := s.fields(&s.rows.Header, w.layout.Big, pixelsAt)
		if w.added == 1 {
			return w.layout.Start(fields, next)
		}
		return w.layout.Directory(fields, at, next)
	}
	length := int64(len(marshal(0, 0, 0)))
	if w.run > 0 && w.added > 1 {
		at := w.runEnd + int64(len(w.trailer))
		w.trailer = append(w.trailer, marshal(at, w.at, at+length)...)
		return nil
	}
	next := w.at + length + max(s.size(), w.run*int64(w.plan.Pages))
	w.runEnd = next + padding(next)
	return marshal(w.at, w.at+length, w.runEnd)
}

func (w *Writer) write(data []byte) error {
	if w.at += int64(len(data)); !w.layout.Big && w.at > math.MaxUint32 {
		return errPlan
	}
	_, err := w.w.Write(data)
	return err
}

// padding returns the bytes from an offset to where a directory may start.
func padding(at int64) int64 { return -at & 7 }
