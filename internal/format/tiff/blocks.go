package tiff

import (
	"cmp"
	"image"
	"io"
	"strconv"

	"chilasso/internal/format/raster"
)

// A blockReader holds the buffers that the strips or tiles of a page share.
type blockReader struct {
	*page
	offsets, lengths []uint64
	perPlane         int // blocks
	streams          []stream
	packed, shuffled []byte   // a row of one plane
	line             []uint64 // the same, unpacked
	pixels           []uint64 // a row of all planes
	scratch          []uint64
}

func (p *page) decode(m *raster.Image) error {
	across, down := (p.size.X+p.block.X-1)/p.block.X, (p.size.Y+p.block.Y-1)/p.block.Y
	b, err := p.newBlockReader(across * down)
	if err != nil {
		return err
	}
	for i := range b.perPlane {
		corner := image.Pt(i%across*p.block.X, i/across*p.block.Y)
		area := image.Rectangle{corner, corner.Add(p.block)}.Intersect(image.Rectangle{Max: p.size})
		if err := b.read(m, i, area); err != nil {
			return raster.Damaged(err)
		}
	}
	return nil
}

func (p *page) newBlockReader(perPlane int) (*blockReader, error) {
	offsets, lengths := uint16(tagStripOffsets), uint16(tagStripByteCounts)
	if p.Has(tagTileOffsets) {
		offsets, lengths = tagTileOffsets, tagTileByteCounts
	}
	n := perPlane * p.planes
	b := &blockReader{page: p, perPlane: perPlane, offsets: p.Uints(offsets, n), lengths: p.Uints(lengths, n)}
	if len(b.offsets) < n || b.lengths != nil && len(b.lengths) < n || p.Err != nil {
		return nil, cmp.Or(p.Err, raster.Malformed("the TIFF does not list all of its %d strips or tiles", n))
	}
	b.streams = make([]stream, p.planes)
	b.pixels, b.scratch = make([]uint64, p.block.X*p.samples), make([]uint64, p.block.X)
	if b.line = b.pixels; p.planes > 1 {
		b.line = make([]uint64, p.block.X)
	}
	b.packed = make([]byte, raster.PackedSize(len(b.line), p.sample.Bits))
	b.shuffled = make([]byte, len(b.packed))
	return b, nil
}

// read decodes block i of every plane, of which area is the part inside the image.
func (b *blockReader) read(m *raster.Image, i int, area image.Rectangle) error {
	for plane := range b.streams {
		if err := b.open(&b.streams[plane], plane*b.perPlane+i, area.Dy()); err != nil {
			return err
		}
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for plane := range b.streams {
			if err := b.readLine(&b.streams[plane]); err != nil {
				return err
			}
			if b.planes > 1 {
				for x, v := range b.line {
					b.pixels[x*b.planes+plane] = v
				}
			}
		}
		b.store(m, area.Min.X, y, area.Dx(), b.pixels, b.scratch)
	}
	for i := range b.streams {
		if err := b.streams[i].verify(); err != nil {
			return err
		}
	}
	return nil
}

// open points s at the first rows of a block.
func (b *blockReader) open(s *stream, block, rows int) error {
	offset, size := b.offsets[block]+b.shift, uint64(b.src.Size())
	if offset > size {
		return raster.ErrTruncated
	}
	length := size - offset
	// The length of a lone uncompressed strip is often wrong, and is not needed.
	if b.lengths != nil && (len(b.offsets) > 1 || b.compression != compressionNone) {
		length = min(length, b.lengths[block])
	}
	if offset == 0 { // GDAL leaves out blocks that hold no data
		if b.lengths == nil || b.lengths[block] != 0 {
			return raster.Malformed("a strip or tile of the TIFF has no place in the file")
		}
		s.rows, s.blank = nil, b.blank()
		return nil
	}
	return s.open(b.page, io.NewSectionReader(b.src, int64(offset), int64(length)), rows)
}

// blank returns the raw sample that fills a block that was left out.
func (p *page) blank() uint64 {
	number, _ := strconv.ParseFloat(p.nodata(), 64) // 0 if there is none
	raw, _ := p.sample.Store(number)
	return raw
}

// readLine fills b.line with the next row of a stream, undoing the predictor.
func (b *blockReader) readLine(s *stream) error {
	if s.rows == nil {
		for i := range b.line {
			b.line[i] = s.blank
		}
		return nil
	}
	if _, err := io.ReadFull(s.rows, b.packed); err != nil {
		return err
	}
	step, bits := b.samples/b.planes, b.sample.Bits
	if b.predictor == predictorFloat { // differences of bytes, sorted from the highest of each sample to the lowest
		for i := step; i < len(b.packed); i++ {
			b.packed[i] += b.packed[i-step]
		}
		for k := range bits / 8 {
			for i, v := range b.packed[k*len(b.line):][:len(b.line)] {
				b.shuffled[i*bits/8+k] = v
			}
		}
		raster.Unpack(b.line, b.shuffled, bits, raster.BigEndian)
		return nil
	}
	raster.Unpack(b.line, b.packed, bits, b.order)
	if b.predictor == predictorHorizontal && b.photometric != photometricYCbCr {
		mask := raster.Uint(bits).Max
		for i := step; i < len(b.line); i++ {
			b.line[i] = (b.line[i] + b.line[i-step]) & mask
		}
	}
	return nil
}
