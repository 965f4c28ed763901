package bmp

import (
	"bufio"
	"image/color"
	"io"
	"math/bits"
	"slices"

	"chilasso/internal/format/raster"
)

func (h *header) decode(src io.Reader, m *raster.Image) error {
	r, values := bufio.NewReader(src), make([]uint64, h.width)
	next := h.plainRows(r)
	if h.compression == compressionRLE8 || h.compression == compressionRLE4 || h.compression == compressionJPEG {
		next = (&runReader{r: r, depth: h.depth}).row
	}
	channel := make([]uint64, h.width)
	for i := range h.height {
		if err := next(values); err != nil {
			return err
		}
		if h.depth <= 8 && slices.Max(values) >= uint64(len(h.palette)) {
			return raster.Malformed("a pixel of the BMP is not in its palette")
		}
		y := h.height - 1 - i
		if h.topDown {
			y = i
		}
		for x := 0; h.depth <= 8 && x < h.width; x++ {
			m.SetIndex(x, y, uint16(values[x]))
		}
		for c := range m.Samples() {
			h.extract(channel, values, c, m.Sample.Max)
			m.Set(c, 0, y, h.width, channel, 1)
		}
	}
	dropUnusedAlpha(m)
	return nil
}

// dropUnusedAlpha takes a fourth byte that is 0 everywhere for padding; programs write both.
func dropUnusedAlpha(m *raster.Image) {
	if m.HasAlpha && slices.Max(m.Alpha) == 0 {
		m.HasAlpha, m.Alpha = false, nil
	}
}

// extract sets dst to channel c of each stored pixel, scaled to 0..white.
func (h *header) extract(dst, values []uint64, c int, white uint64) {
	if h.depth <= 8 {
		for x, index := range values {
			entry := h.palette[index].(color.NRGBA)
			dst[x] = uint64([...]uint8{entry.R, entry.G, entry.B}[c])
		}
		return
	}
	shift := bits.TrailingZeros32(h.masks[c])
	top := uint64(h.masks[c] >> shift)
	for x, v := range values {
		if dst[x] = v >> shift & top; top != white && top != 0 {
			dst[x] = (dst[x]*white + top/2) / top
		}
	}
}

// plainRows returns a reader of rows that are padded to 4 bytes. The last may lack its padding.
func (h *header) plainRows(r *bufio.Reader) func([]uint64) error {
	packed, padding := make([]byte, raster.PackedSize(h.width, h.depth)), 0
	return func(values []uint64) error {
		if _, err := r.Discard(padding); err != nil {
			return err
		}
		padding = -len(packed) & 3
		_, err := io.ReadFull(r, packed)
		raster.Unpack(values, packed, h.depth, raster.LittleEndian)
		return err
	}
}

// A runReader expands run-length coding. Pixels that the code skips are 0.
type runReader struct {
	r     *bufio.Reader
	depth int
	x     int // where the next row that has data starts
	skip  int // rows before that one
	done  bool
	data  [3 * 256]byte
	run   [255]uint64
}

// What can follow a count of 0. Larger values start so many literal pixels.
const (
	endOfRow   = 0
	endOfImage = 1
	jump       = 2
)

func (s *runReader) row(values []uint64) error {
	clear(values)
	if s.skip > 0 || s.done {
		s.skip--
		return nil
	}
	for {
		if err := s.read(2); err != nil {
			return err
		}
		count, code := int(s.data[0]), int(s.data[1])
		var err error
		switch {
		case count > 0:
			err = s.repeat(count)
		case code == endOfRow || code == endOfImage:
			s.x, s.done = 0, code == endOfImage
			return nil
		case code == jump:
			err = s.read(2)
			if s.x += int(s.data[0]); s.data[1] > 0 {
				s.skip = int(s.data[1]) - 1
				return err
			}
		default:
			count = code
			err = s.read((raster.PackedSize(count, s.depth) + 1) &^ 1)
			raster.Unpack(s.run[:count], s.data[:], s.depth, raster.LittleEndian)
		}
		if err != nil {
			return err
		}
		copy(values[min(s.x, len(values)):], s.run[:count]) // some writers also code a row's padding
		s.x += count
	}
}

func (s *runReader) read(n int) error {
	_, err := io.ReadFull(s.r, s.data[:n])
	return err
}

// repeat fills the run from the pixel, or the two 4-bit pixels, that start in its second byte.
func (s *runReader) repeat(count int) error {
	if s.depth == 24 {
		if _, err := io.ReadFull(s.r, s.data[2:4]); err != nil {
			return err
		}
	}
	period := max(1, 8/s.depth)
	raster.Unpack(s.run[:period], s.data[1:], s.depth, raster.LittleEndian)
	for i := period; i < count; i++ {
		s.run[i] = s.run[i-period]
	}
	return nil
}
