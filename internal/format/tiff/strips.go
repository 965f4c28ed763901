package tiff

import (
	"bytes"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/raster"
)

// stripSize trades the length of the list of strips against what a reader must hold at once.
const stripSize = 64 << 10

// strips are the pixels of a page on their way out.
type strips struct {
	rows    *raster.Rows
	samples int // of a pixel in one line
	height  int // lines in a full strip
	lines   []int
	lengths []uint64
	packed  [][]byte // held, because their lengths are written before them
}

func newStrips(rows *raster.Rows) *strips {
	s := &strips{rows: rows, samples: rows.Samples()}
	if rows.Planar {
		s.samples = 1
	}
	lineSize := raster.PackedSize(rows.Width*s.samples, rows.Sample.Bits)
	s.height = min(rows.Height, max(1, stripSize/lineSize))
	if s.compression() == compressionGroup4 { // programs that copy such data into a PDF need one strip
		s.height = rows.Height
	}
	for range rows.Lines() / rows.Height {
		for y := 0; y < rows.Height; y += s.height {
			n := min(s.height, rows.Height-y)
			s.lines, s.lengths = append(s.lines, n), append(s.lengths, uint64(n*lineSize))
		}
	}
	return s
}

func (s *strips) size() (total int64) {
	for _, n := range s.lengths {
		total += int64(n)
	}
	return total
}

func (s *strips) compression() int {
	switch r := s.rows; {
	case !r.Compressed:
		return compressionNone
	case r.Coding == raster.Group4 && r.Sample.Bits == 1 && r.Samples() == 1:
		return compressionGroup4
	case r.Coding == raster.LZW:
		return compressionLZW
	case r.Coding == raster.PackBits:
		return compressionPackBits
	}
	return compressionDeflate
}

// predictor is used only if the input shows that its readers have it. ImageJ lacks it for some types and compressions.
func (s *strips) predictor() int {
	switch sample := s.rows.Sample; {
	case s.compression() != compressionDeflate && s.compression() != compressionLZW:
	case sample.Kind == raster.Float && s.rows.FloatPredictor:
		return predictorFloat
	case sample.Kind != raster.Float && (sample.Bits == 8 || sample.Bits == 16) && s.rows.Predictor:
		return predictorHorizontal
	}
	return predictorNone
}

// deflateLevel trades time against size; on scans, higher levels gain little.
const deflateLevel = 3

func (s *strips) compress(order raster.Order) error {
	var out bytes.Buffer
	z, err := zlib.NewWriterLevel(&out, deflateLevel)
	if err != nil {
		return err
	}
	if s.predictor() == predictorFloat {
		order = raster.BigEndian
	}
	var strip []byte
	next, scratch := 0, make([]byte, s.rows.RowSize())
	for i, n := range s.lines {
		strip = strip[:0]
		for end := next + n; next < end; next++ {
			line, err := s.rows.Line(next, order)
			if err != nil {
				return err
			}
			strip = append(strip, s.predict(scratch[:len(line)], line, order)...)
		}
		var packed []byte
		switch s.compression() {
		case compressionGroup4:
			packed = fax.Encode(strip, s.rows.Width, n)
		case compressionLZW:
			packed = packLZW(strip)
		case compressionPackBits:
			for line := range slices.Chunk(strip, len(strip)/n) {
				packed = appendPackBits(packed, line)
			}
		default:
			out.Reset()
			z.Reset(&out)
			_, _ = z.Write(strip) // a Buffer cannot fail
			_ = z.Close()
			packed = bytes.Clone(out.Bytes())
		}
		s.packed, s.lengths[i] = append(s.packed, packed), uint64(len(packed))
	}
	return nil
}

// predict returns a line, or its differences in dst.
func (s *strips) predict(dst, line []byte, order raster.Order) []byte {
	size := s.rows.Sample.Bits / 8
	switch {
	case s.predictor() == predictorNone:
		return line
	case s.predictor() == predictorFloat:
		n := len(line) / size
		for k := range size {
			for i := range n {
				dst[k*n+i] = line[i*size+k]
			}
		}
		for i := len(dst) - 1; i >= s.samples; i-- {
			dst[i] -= dst[i-s.samples]
		}
	case size == 1:
		for i := copy(dst, line[:s.samples]); i < len(line); i++ {
			dst[i] = line[i] - line[i-s.samples]
		}
	default:
		high, low := order.Halves()
		step := 2 * s.samples
		at := func(i int) uint16 { return uint16(line[i+low]) | uint16(line[i+high])<<8 }
		for i := copy(dst, line[:step]); i < len(line); i += 2 {
			d := at(i) - at(i-step)
			dst[i+low], dst[i+high] = byte(d), byte(d>>8)
		}
	}
	return dst
}

func (s *strips) copyTo(w io.Writer, order raster.Order) error {
	if s.packed == nil {
		return s.rows.Copy(w, order)
	}
	for _, strip := range s.packed {
		if _, err := w.Write(strip); err != nil {
			return err
		}
	}
	return nil
}
