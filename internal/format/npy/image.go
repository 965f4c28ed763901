package npy

import (
	"fmt"
	"io"

	"chilasso/internal/format/raster"
)

// maxSamples is the most that a pixel can have: red, green, blue and alpha.
const maxSamples = 4

// Open reads the header of an array of rows x columns, with up to four
// channels on a last axis or, failing that, three on a first one.
func Open(src *io.SectionReader) (*raster.File, error) {
	r := raster.From(src, 0)
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	shape := h.shape
	for len(shape) > 2 && shape[0] == 1 && (len(shape) > 3 || shape[2] > maxSamples) {
		shape = shape[1:] // a batch of one
	}
	f := &raster.File{Header: raster.Header{Sample: h.sample}}
	var samples int
	var strides []int
	switch {
	case len(shape) == 2:
		f.Height, f.Width, samples = shape[0], shape[1], 1
		strides = []int{f.Width, 1}
	case len(shape) == 3 && shape[2] >= 1 && shape[2] <= maxSamples:
		f.Height, f.Width, samples = shape[0], shape[1], shape[2]
		strides = []int{f.Width, 1, f.Width * f.Height}
	case len(shape) == 3 && shape[0] == 3:
		samples, f.Height, f.Width = shape[0], shape[1], shape[2]
		strides = cStrides(shape)
		f.Warnings = append(f.Warnings, fmt.Sprintf("the first axis of shape %s was taken as red, green and blue", FormatShape(shape)))
	default:
		return nil, fmt.Errorf("an image of shape %s is %w; save rows x columns, or rows x columns x 3",
			FormatShape(h.shape), raster.ErrUnsupported)
	}
	f.HasAlpha = samples%2 == 0
	f.Channels = samples - 1 + samples%2
	f.Decode = func(m *raster.Image) error {
		return h.decode(r, m, newWalk(shape, strides, h.fortran))
	}
	return f, nil
}

func (h *header) decode(r io.Reader, m *raster.Image, to *walk) error {
	return h.blocks(r, h.count, func(raw []uint64) error {
		for _, v := range raw {
			at := to.next()
			if at >= len(m.Pix) {
				m.Alpha[at-len(m.Pix)] = h.sample.Value(v)
				continue
			}
			m.Pix[at] = h.sample.Value(v)
			if m.Exact != nil {
				m.Exact[at] = v
			}
		}
		return nil
	})
}

// Encode writes rows x columns, or rows x columns x samples.
func Encode(w io.Writer, rows *raster.Rows) error {
	shape := []int{rows.Height, rows.Width}
	if rows.Samples() > 1 {
		shape = append(shape, rows.Samples())
	}
	if err := writeHeader(w, shape, rows.Sample); err != nil {
		return err
	}
	return rows.Copy(w, raster.LittleEndian)
}
