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

// RowSize returns the number of bytes in a row.
func (r *Rows) RowSize() int { return len(r.packed) }

// Row returns the interleaved samples of a row, valid until the next call.
// It fails only when the context has ended.
func (r *Rows) Row(y int, order Order) ([]byte, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	for c := range r.Samples() {
		values, exact := r.source(c, y)
		r.quantize(r.raw[c:], values, exact)
	}
	Pack(r.packed, r.raw, r.Sample.Bits, order)
	return r.packed, nil
}

// Copy writes all rows from top to bottom.
func (r *Rows) Copy(w io.Writer, order Order) error {
	for y := range r.Height {
		row, err := r.Row(y, order)
		if err != nil {
			return err
		}
		if _, err := w.Write(row); err != nil {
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
	case c == r.Channels && m.Alpha != nil:
		return row(m.Channels), nil
	case c == r.Channels:
		for x := range r.made {
			r.made[x] = 1
		}
		return r.made, nil
	case r.Channels < m.Channels:
		red, green, blue := row(0), row(1), row(2)
		for x := range r.made {
			r.made[x] = Luma(red[x], green[x], blue[x])
		}
		return r.made, nil
	}
	c = min(c, m.Channels-1)
	if r.Sample == m.Sample && len(m.Exact) == len(m.Pix) {
		exact = m.Exact[(c*m.Height+y)*m.Width:][:m.Width]
	}
	return row(c), exact
}

func (r *Rows) quantize(dst []uint64, values []float32, exact []uint64) {
	s, stride := r.Sample, r.Samples()
	plain, one := s.Kind == Unsigned && !s.wide(), float64(s.Max)
	for x, v := range values {
		switch {
		case plain && v >= 0 && v <= 1:
			dst[x*stride] = uint64(int32(float64(v)*one + 0.5))
		case exact != nil && s.Value(exact[x]) == v:
			dst[x*stride] = exact[x]
		default:
			raw, clipped := s.Raw(v)
			dst[x*stride] = raw
			if clipped {
				r.Clipped++
			} else if v != v && s.Kind != Float {
				r.Missing++
			}
		}
	}
}
