package pdf

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/pdfcpu/pdfcpu/pkg/filter"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/jbig2"
	"chilasso/internal/format/raster"
)

// An encoded image is the entries and the data of its stream.
type encoded struct {
	types.Dict
	data []byte
}

// samples are packed rows.
type samples struct {
	width, height, channels, bits int
	data                          []byte
}

func collect(rows *raster.Rows) (samples, error) {
	var data bytes.Buffer
	data.Grow(rows.RowSize() * rows.Height)
	err := rows.Copy(&data, raster.BigEndian)
	return samples{rows.Width, rows.Height, rows.Channels, rows.Sample.Bits, data.Bytes()}, err
}

func (s samples) deviceSpace() types.Name {
	if s.channels == 1 {
		return "DeviceGray"
	}
	return "DeviceRGB"
}

// replacement returns the image that holds rows in place of p, or nil if they are p's own pixels or p cannot be decoded.
// It keeps the colour model and the compression, as far as they can hold the new pixels.
func (p *picture) replacement(rows *raster.Rows) (*encoded, error) {
	if rows.Width != p.width || rows.Height != p.height {
		return nil, fmt.Errorf("an image of %dx%d cannot take the place of a scan of %dx%d", rows.Width, rows.Height, p.width, p.height)
	}
	s, err := collect(rows)
	if err != nil {
		return nil, err
	}
	before, _ := p.pixels() // an error was reported when it was read
	alike := s.channels == p.channels && s.bits == p.depth()
	if before == nil || alike && bytes.Equal(before, s.data) {
		return nil, nil
	}
	e := &encoded{Dict: maps.Clone(p.image.Dict)}
	for _, key := range []string{"Filter", "DecodeParms", "DL", "Alternates", "OPI"} {
		delete(e.Dict, key)
	}
	switch {
	case s.channels != p.channels || p.grayless && s.bits != 1:
		e.recolor(s.deviceSpace())
	case p.palette != nil:
		if indices := p.indices(before, s); indices != nil {
			s.data, s.channels = indices, 1
			delete(e.Dict, "Decode")
		} else {
			e.recolor(p.base)
		}
	case p.inverted:
		invert(before)
		invert(s.data)
	}
	if alike && p.codec.Name == filter.DCT {
		if e.data = p.recodeJPEG(before, s.data); e.data != nil {
			e.Dict["Filter"], e.Dict["DecodeParms"] = types.Name(filter.DCT), nil
			if p.codec.DecodeParms != nil {
				e.Dict["DecodeParms"] = p.codec.DecodeParms
			}
			return e, nil
		}
	}
	e.compress(s, p.codec.Name)
	return e, nil
}

func (e *encoded) recolor(space types.Object) {
	e.Dict["ColorSpace"], e.Dict["ImageMask"], e.Dict["Decode"] = space, nil, nil
}

// recodeJPEG returns nil for the rare JPEG that cannot be rewritten.
func (p *picture) recodeJPEG(before, after []byte) []byte {
	_, data, err := p.coded()
	if err != nil {
		return nil
	}
	s, err := p.jpeg(data)
	if err != nil {
		return nil
	}
	data, _ = s.Recode(before, after)
	return data
}

// mostRepainted is the share of its pixels in which an image may change and keep its palette.
// A repair changes fewer, and cleaning needs shades that the palette lacks.
const mostRepainted = 0.1

// indices returns the entry of the palette that is nearest to each pixel, or nil if too many have changed.
func (p *picture) indices(before []byte, s samples) []byte {
	if s.bits != 8 {
		return nil
	}
	n, changed := p.channels, 0
	nearest, indices := map[string]byte{}, make([]byte, p.width*p.height)
	for i := range indices {
		pixel := s.data[i*n:][:n]
		if !bytes.Equal(pixel, before[i*n:][:n]) {
			if changed++; float64(changed) > mostRepainted*float64(len(indices)) {
				return nil
			}
		}
		index, known := nearest[string(pixel)]
		if !known {
			distances := make([]int, len(p.palette)/n)
			for k, v := range p.palette {
				distances[k/n] += (int(v) - int(pixel[k%n])) * (int(v) - int(pixel[k%n]))
			}
			index = byte(slices.Index(distances, slices.Min(distances)))
			nearest[string(pixel)] = index
		}
		indices[i] = index
	}
	return indices
}

// compress stores samples without loss: by a one-bit codec if that is named and suits them, and otherwise by Deflate. It spoils their data.
func (e *encoded) compress(s samples, codec string) {
	e.Dict["BitsPerComponent"] = types.Integer(s.bits)
	switch bilevel := s.bits*s.channels == 1; {
	case bilevel && codec == filter.JBIG2:
		invert(s.data)
		e.data = jbig2.Encode(s.data, s.width, s.height)
	case bilevel && codec == filter.CCITTFax:
		invert(s.data)
		e.data = fax.Encode(s.data, s.width, s.height)
		e.Dict["DecodeParms"] = types.Dict{"K": types.Integer(-1), "Columns": types.Integer(s.width), "Rows": types.Integer(s.height)}
	default:
		codec, e.data = filter.Flate, deflate(s.data)
		if predicted := deflate(s.predicted()); len(predicted) < len(e.data) {
			const anyPNGFilter = 15
			e.data, e.Dict["DecodeParms"] = predicted, types.Dict{
				"Predictor": types.Integer(anyPNGFilter), "Columns": types.Integer(s.width),
				"Colors": types.Integer(s.channels), "BitsPerComponent": types.Integer(s.bits),
			}
		}
	}
	e.Dict["Filter"] = types.Name(codec)
}

// predicted returns the rows under PNG's Paeth filter, which suits both photographs and print.
func (s samples) predicted() []byte {
	const paeth = 4
	size, step := len(s.data)/s.height, raster.PackedSize(s.channels, s.bits)
	out, above := make([]byte, 0, len(s.data)+s.height), make([]byte, size)
	for row := range slices.Chunk(s.data, size) {
		out = append(out, paeth)
		for i, v := range row {
			left, up, corner := 0, int(above[i]), 0
			if i >= step {
				left, corner = int(row[i-step]), int(above[i-step])
			}
			guess, best := left+up-corner, left
			for _, other := range [2]int{up, corner} {
				if max(other-guess, guess-other) < max(best-guess, guess-best) {
					best = other
				}
			}
			out = append(out, v-byte(best))
		}
		above = row
	}
	return out
}

// deflateLevel trades time against staying near the size that the file had.
const deflateLevel = 7

func deflate(data []byte) []byte {
	var out bytes.Buffer
	z, _ := zlib.NewWriterLevel(&out, deflateLevel) // the level is valid, and a Buffer cannot fail
	_, _ = z.Write(data)
	_ = z.Close()
	return out.Bytes()
}
