package tiff

import (
	"cmp"
	"image"
	"io"
	"slices"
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
	if m.Premultiplied && p.isPlain() {
		p.divideAlpha(m)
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
	readRow := b.readAnyRow
	if b.isDirect() {
		readRow = b.readDirectRow
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		if err := readRow(m, area.Min.X, y, area.Dx()); err != nil {
			return err
		}
	}
	for i := range b.streams {
		if err := b.streams[i].verify(); err != nil {
			return err
		}
	}
	return nil
}

// isDirect reports whether the samples of the open blocks are the image's as they stand.
func (b *blockReader) isDirect() bool {
	return b.sample.Direct() && b.isPlain() && b.photometric != photometricYCbCr &&
		(b.predictor != predictorHorizontal || b.sample.Bits <= 16) && !slices.ContainsFunc(b.streams, func(s stream) bool { return s.rows == nil })
}

// readDirectRow is a quicker readAnyRow.
func (b *blockReader) readDirectRow(m *raster.Image, x, y, n int) error {
	samples := b.samples / b.planes
	for plane := range b.streams {
		packed, order, err := b.readPacked(&b.streams[plane])
		if err != nil {
			return err
		}
		if b.predictor == predictorHorizontal {
			accumulate(packed, samples, b.sample.Bits/8, order)
		}
		for c := range samples {
			if pix := m.Plane(plane + c); pix != nil {
				b.sample.Load(pix[y*m.Width+x:][:n], packed, c, samples, order)
			}
		}
	}
	return nil
}

// readAnyRow stores the next n pixels of the open blocks from (x, y) onwards.
func (b *blockReader) readAnyRow(m *raster.Image, x, y, n int) error {
	for plane := range b.streams {
		if err := b.readLine(&b.streams[plane]); err != nil {
			return err
		}
		for i := 0; b.planes > 1 && i < len(b.line); i++ {
			b.pixels[i*b.planes+plane] = b.line[i]
		}
	}
	b.store(m, x, y, n, b.pixels, b.scratch)
	return nil
}

// open points s at the first rows of a block.
func (b *blockReader) open(s *stream, block, rows int) error {
	offset, size := b.offsets[block]+b.shift, uint64(b.src.Size())
	if offset > size {
		return raster.ErrTruncated
	}
	length := size - offset
	// The length of a lone strip is often 0 or, if it is not compressed, wrong. It is not needed.
	if b.lengths != nil && (len(b.offsets) > 1 || b.compression != compressionNone && b.lengths[0] > 0) {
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
	packed, order, err := b.readPacked(s)
	raster.Unpack(b.line, packed, b.sample.Bits, order)
	if b.predictor == predictorHorizontal && b.photometric != photometricYCbCr {
		step, mask := b.samples/b.planes, raster.Uint(b.sample.Bits).Max
		for i := step; i < len(b.line); i++ {
			b.line[i] = (b.line[i] + b.line[i-step]) & mask
		}
	}
	return err
}

// readPacked returns the next row of a stream, undoing only the predictor for floats.
func (b *blockReader) readPacked(s *stream) ([]byte, raster.Order, error) {
	if _, err := io.ReadFull(s.rows, b.packed); err != nil || b.predictor != predictorFloat {
		return b.packed, b.order, err
	}
	size := b.sample.Bits / 8
	accumulate(b.packed, b.samples/b.planes, 1, b.order)
	for k := range size { // the bytes are sorted from the highest of each sample to the lowest
		for i, v := range b.packed[k*len(b.line):][:len(b.line)] {
			b.shuffled[i*size+k] = v
		}
	}
	return b.shuffled, raster.BigEndian, nil
}

// accumulate turns differences into samples, in a row of pixels with so many samples of one or two bytes.
func accumulate(row []byte, samples, size int, order raster.Order) {
	high, low := order.Halves()
	for c := range samples {
		var sum uint16
		for i := c; size == 1 && i < len(row); i += samples {
			sum += uint16(row[i])
			row[i] = byte(sum)
		}
		for i := 2 * c; size == 2 && i < len(row); i += 2 * samples {
			sum += uint16(row[i+high])<<8 | uint16(row[i+low])
			row[i+high], row[i+low] = byte(sum>>8), byte(sum)
		}
	}
}
