package pdf

import (
	"bytes"
	"image"
	"math"

	"github.com/pdfcpu/pdfcpu/pkg/filter"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/jbig2"
	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/raster"
)

var nan = float32(math.NaN())

func (p *picture) rowSize() int { return raster.PackedSize(p.width*p.samples(), p.bits) }

// coded returns the data for the image's codec, and any that it shares with other images.
func (p *picture) coded() (globals, data []byte, err error) {
	if shared := p.codec.DecodeParms["JBIG2Globals"]; p.resolve(shared) != nil {
		if globals, err = p.content(shared); err != nil {
			return nil, nil, err
		}
	}
	limit := int64(maxStream)
	if p.codec.Name == "" {
		limit += int64(p.rowSize()+1) * int64(p.height)
	}
	data, err = p.unpack(p.image, p.filters, limit)
	return globals, data, err
}

func (p *picture) jpeg(data []byte) (*jpeg.Stream, error) {
	return jpeg.NewStream(data, image.Pt(p.width, p.height), p.channels, p.integer(p.codec.DecodeParms["ColorTransform"], 1) == 0)
}

// stored returns the packed rows of samples.
func (p *picture) stored() ([]byte, error) {
	globals, data, err := p.coded()
	switch {
	case err != nil:
	case p.codec.Name == filter.DCT:
		var s *jpeg.Stream
		if s, err = p.jpeg(data); err == nil {
			data, err = s.Decode()
		}
	case p.codec.Name == filter.JBIG2:
		data, err = jbig2.Decode(globals, data, p.width, p.height)
		invert(data)
	case p.codec.Name == filter.CCITTFax:
		data, err = p.decodeFax(data)
	case len(data) < p.rowSize()*p.height:
		err = raster.Malformed("it has fewer pixels than its size needs")
	}
	if err != nil {
		return nil, err
	}
	return data[:p.rowSize()*p.height], nil
}

func (p *picture) decodeFax(data []byte) ([]byte, error) {
	const faxWidth = 1728
	settings := p.codec.DecodeParms
	k, aligned, coding := p.integer(settings["K"], 0), p.flag(settings["EncodedByteAlign"]), fax.Group3
	switch startsWithEndOfLine := len(data) > 1 && data[0] == 0 && data[1] < 0x20; {
	case k < 0 && aligned:
		coding = fax.Group4Aligned
	case k < 0:
		coding = fax.Group4
	case k > 0:
		coding = fax.Group32D
	case aligned && !startsWithEndOfLine:
		coding = fax.Huffman
	}
	columns := p.integer(settings["Columns"], faxWidth)
	if raster.PackedSize(columns, 1) != p.rowSize() {
		return nil, raster.Malformed("its CCITT data has another width")
	}
	rows, err := fax.Decode(data, coding, columns, p.height)
	if !p.flag(settings["BlackIs1"]) {
		invert(rows)
	}
	return rows, err
}

func invert(data []byte) {
	for i := range data {
		data[i] = ^data[i]
	}
}

// pixels returns packed rows of the picture's channels and depth, with black at zero and zeros for padding.
func (p *picture) pixels() ([]byte, error) {
	data, err := p.stored()
	if err != nil {
		return nil, err
	}
	if p.inverted {
		invert(data)
	}
	if p.depth() == p.bits && p.palette == nil {
		for y := 1; p.bits == 1 && y <= p.height; y++ {
			data[y*p.rowSize()-1] &= 0xff << (-p.width & 7)
		}
		return data, nil
	}
	var out bytes.Buffer
	out.Grow(p.width * p.height * p.channels)
	raw := make([]uint64, p.width*p.samples())
	for y := range p.height {
		raster.Unpack(raw, data[y*p.rowSize():], p.bits, raster.BigEndian)
		for _, v := range raw {
			if p.palette == nil {
				out.WriteByte(byte(v * 0xff / (1<<p.bits - 1)))
			} else {
				out.Write(p.palette[min(int(v)*p.channels, len(p.palette)-p.channels):][:p.channels])
			}
		}
	}
	return out.Bytes(), nil
}

func (p *picture) decodeInto(m *raster.Image) error {
	data, err := p.pixels()
	if err != nil {
		return err
	}
	raw := make([]uint64, p.width*p.channels)
	for y := range p.height {
		raster.Unpack(raw, data[y*len(data)/p.height:], p.depth(), raster.BigEndian)
		m.SetRow(y, raw)
	}
	return nil
}
