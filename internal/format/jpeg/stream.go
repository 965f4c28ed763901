package jpeg

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"image"
	"io"
	"math"
	"slices"

	"chilasso/internal/format/raster"
)

// A Stream is a gray or colour JPEG of 8 bits inside another file, whose pixels can be changed
// without a second loss in the blocks that stay the same.
type Stream struct {
	*header
	data  []byte
	ycbcr bool
}

// NewStream checks that data has the size and samples that its container states.
// With plain, three components are red, green and blue unless an Adobe segment says otherwise.
func NewStream(data []byte, size image.Point, samples int, plain bool) (*Stream, error) {
	h, err := readHeader(bytes.NewReader(data), new(raster.File))
	if err != nil {
		return nil, err
	}
	if h.size != size || len(h.components) != samples || h.bits != 8 {
		return nil, raster.Malformed("a JPEG does not have the size or the samples that are stated for it")
	}
	return &Stream{h, data, h.isYCbCr() && (!plain || h.adobe)}, nil
}

// Decode returns the interleaved samples.
func (s *Stream) Decode() ([]byte, error) {
	return Block{Size: s.size, MaxSize: s.size, Samples: len(s.components), Bits: 8, YCbCr: s.ycbcr}.Decode(nil, s.data)
}

// Recode returns a JPEG with the same quantization and subsampling for pixels that were before, as Decode
// returns them, and are now after. Blocks in which none has changed keep their coefficients. It has no metadata.
func (s *Stream) Recode(before, after []byte) ([]byte, error) {
	d := newDecoder(s.header, bufio.NewReader(withUsualTables(io.NewSectionReader(bytes.NewReader(s.data), 0, int64(len(s.data))))))
	if err := d.readScans(); err != nil && slices.ContainsFunc(d.planes, func(p *plane) bool { return p.finished != math.MaxUint64 }) {
		return nil, err
	}
	const mostBlocksInUnit = 10
	blocks := 0
	for c, p := range d.planes {
		blocks += p.factors.X * p.factors.Y
		if p.quantization == nil || blocks > mostBlocksInUnit || s.unit.X%p.factors.X != 0 || s.unit.Y%p.factors.Y != 0 {
			return nil, raster.Unsupported("rewriting a JPEG with these tables or sampling factors")
		}
		step := image.Pt(s.unit.X/p.factors.X, s.unit.Y/p.factors.Y)
		for i := range p.blocks {
			corner := image.Pt(i%p.stride*8*step.X, i/p.stride*8*step.Y)
			area := image.Rectangle{corner, corner.Add(step.Mul(8))}.Intersect(image.Rectangle{Max: s.size})
			if area.Empty() { // padding, in which a cropped picture may go on
				p.blocks[i] = block{}
			} else if s.differ(before, after, area) {
				p.blocks[i] = quantized(s.samples(after, c, corner, step), p.quantization)
			}
		}
	}
	return d.encode(), nil
}

func (s *Stream) differ(a, b []byte, area image.Rectangle) bool {
	n := len(s.components)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		if from, to := n*(y*s.size.X+area.Min.X), n*(y*s.size.X+area.Max.X); !bytes.Equal(a[from:to], b[from:to]) {
			return true
		}
	}
	return false
}

// toYCbCr has the weights of red, green and blue in each component, and what centres it on zero.
var toYCbCr = [3][4]float32{{0.299, 0.587, 0.114, -128}, {-0.168736, -0.331264, 0.5, 0}, {0.5, -0.418688, -0.081312, 0}}

// samples returns the block of component c at a corner, each sample the mean of so many pixels. The edges are repeated.
func (s *Stream) samples(pix []byte, c int, corner, step image.Point) (values [8][8]float32) {
	n, share := len(s.components), 1/float32(step.X*step.Y)
	for y := range 8 * step.Y {
		row := pix[n*min(corner.Y+y, s.size.Y-1)*s.size.X:]
		for x := range 8 * step.X {
			pixel := row[n*min(corner.X+x, s.size.X-1):]
			v := float32(pixel[c]) - 128
			if w := &toYCbCr[c]; s.ycbcr {
				v = w[0]*float32(pixel[0]) + w[1]*float32(pixel[1]) + w[2]*float32(pixel[2]) + w[3]
			}
			values[y/step.Y][x/step.X] += share * v
		}
	}
	return values
}

// quantized is the inverse of transform.
func quantized(values [8][8]float32, steps *[64]uint16) (b block) {
	var across [8][8]float32
	for y := range values {
		for u := range 8 {
			for x, v := range &values[y] {
				across[y][u] += v * cosines[u][x]
			}
		}
	}
	for k, at := range zigzag {
		var sum float32
		for y := range across {
			sum += across[y][at.column] * cosines[at.row][y]
		}
		b[k] = int16(math.Round(float64(sum) / float64(max(1, steps[k]))))
	}
	return b
}

// WithoutNotes returns a stream less its comments and the application segments that decoding does not need.
func WithoutNotes(data []byte) []byte {
	if !bytes.HasPrefix(data, []byte{0xff, markerStart}) {
		return data
	}
	out, rest := slices.Clone(data[:2]), data[2:]
	for len(rest) >= 4 && rest[0] == 0xff && rest[1] != markerScan {
		end := min(2+int(binary.BigEndian.Uint16(rest[2:])), len(rest))
		if marker := rest[1]; marker != markerComment && (marker&0xf0 != markerJFIF || marker == markerJFIF || marker == markerAdobe) {
			out = append(out, rest[:end]...)
		}
		rest = rest[end:]
	}
	return append(out, rest...)
}
