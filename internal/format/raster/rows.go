package raster

import (
	"context"
	"io"
)

// Rows hands an image to an encoder one row at a time, converted to what the
// file is to hold, and counts the samples that did not survive the conversion.
type Rows struct {
	Header      // of the file
	Clipped int // samples outside the range of the type
	Missing int // NaN samples stored as integers
	// Amend, if set, may change the raw samples of row y of plane c, which lie stride apart and were made from values.
	Amend func(c, y int, values []float32, raw []uint64, stride int)

	ctx    context.Context
	image  *Image
	raw    []uint64
	packed []byte
	made   []float32 // a row that the image does not have: its luma, or opaque alpha
}

// NewRows prepares m for a file described by h, which has the same size.
func NewRows(ctx context.Context, m *Image, h Header) *Rows {
	n := h.Width * h.Samples()
	return &Rows{
		Header: h, ctx: ctx, image: m,
		raw: make([]uint64, n), packed: make([]byte, PackedSize(n, h.Sample.Bits)), made: make([]float32, h.Width),
	}
}

// Await runs work that cannot be interrupted, but stops waiting for it when the context ends.
func (r *Rows) Await(work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-r.ctx.Done():
		return r.ctx.Err()
	}
}

// RowSize returns the number of bytes in an interleaved row.
func (r *Rows) RowSize() int { return len(r.packed) }

// Row returns the interleaved samples of a row, valid until the next call.
// It fails only when the context has ended.
func (r *Rows) Row(y int, order Order) ([]byte, error) { return r.pack(0, r.Samples(), y, order) }

// pack interleaves n planes.
func (r *Rows) pack(first, n, y int, order Order) ([]byte, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	raw, packed := r.raw[:n*r.Width], r.packed[:PackedSize(n*r.Width, r.Sample.Bits)]
	direct := r.Sample.Direct() && !r.WhiteIsZero && r.Amend == nil
	for c := first; c < first+n; c++ {
		values, exact := r.source(c, y)
		if direct {
			r.store(packed, values, c-first, n, order)
			continue
		}
		r.quantize(raw[c-first:], n, values, exact)
		if c == 0 && r.WhiteIsZero && r.Sample.Kind != Float {
			for x := range values {
				raw[x*n] ^= Uint(r.Sample.Bits).Max
			}
		}
		if r.Amend != nil {
			r.Amend(c, y, values, raw[c-first:], n)
		}
	}
	if !direct {
		Pack(packed, raw, r.Sample.Bits, order)
	}
	return packed, nil
}

// Lines returns the number of rows in the file: those of each plane if it is Planar.
func (r *Rows) Lines() int {
	if r.Planar {
		return r.Height * r.Samples()
	}
	return r.Height
}

// Line returns row i of those that Lines counts.
func (r *Rows) Line(i int, order Order) ([]byte, error) {
	if r.Planar {
		return r.pack(i/r.Height, 1, i%r.Height, order)
	}
	return r.Row(i, order)
}

// Copy writes all lines.
func (r *Rows) Copy(w io.Writer, order Order) error {
	for i := range r.Lines() {
		line, err := r.Line(i, order)
		if err != nil {
			return err
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// source returns row y of the file's plane c, and the samples it was read from if they are of use.
func (r *Rows) source(c, y int) (values []float32, exact []uint64) {
	m := r.image
	row := func(c int) []float32 { return m.Plane(c)[y*m.Width:][:m.Width] }
	switch {
	case c >= r.Channels:
		c += m.Channels - r.Channels
	case r.Channels < m.Channels:
		red, green, blue := row(0), row(1), row(2)
		for x := range r.made {
			r.made[x] = Luma(red[x], green[x], blue[x])
		}
		return r.made, nil
	default:
		c = min(c, m.Channels-1)
	}
	p := m.plane(c)
	if p.Pix == nil {
		Fill(r.made, 1)
		return r.made, nil
	}
	if r.Sample == m.Sample && p.Exact != nil {
		exact = p.Exact[y*m.Width:][:m.Width]
	}
	return row(c), exact
}

func (r *Rows) quantize(dst []uint64, stride int, values []float32, exact []uint64) {
	s := r.Sample
	plain, one := s.Kind == Unsigned && !s.wide(), float64(s.Max)
	for x, v := range values {
		switch {
		case plain && inUnit(v):
			dst[x*stride] = level(v, one)
		case exact != nil && s.Value(exact[x]) == v:
			dst[x*stride] = exact[x]
		default:
			dst[x*stride] = r.counted(v)
		}
	}
}

// counted returns the raw sample for any value, and counts it if it does not survive.
func (r *Rows) counted(v float32) uint64 {
	raw, clipped := r.Sample.Raw(v)
	if clipped {
		r.Clipped++
	} else if v != v && r.Sample.Kind != Float {
		r.Missing++
	}
	return raw
}
