package jpeg

import (
	"bufio"
	"encoding/binary"
	"image"
	"io"
	"math"
	"slices"

	"chilasso/internal/format/raster"
)

// A block holds quantized coefficients in zigzag order.
type block [64]int16

// A plane is a component while its scans are read.
type plane struct {
	componentHeader
	blocks       []block
	stride       int         // blocks in a row, padded to whole coding units
	covered      image.Point // blocks that hold part of the image
	quantization *[64]uint16 // as defined at its first scan
	dc, ac       *huffman
	previous     int    // DC coefficient
	finished     uint64 // a bit for each coefficient whose last scan has been read
}

// A decoder reads sequential and progressive Huffman scans.
type decoder struct {
	*header
	bitReader
	planes        []*plane
	units         image.Point // coding units of an interleaved scan
	quantizations [4]*[64]uint16
	tables        [2][4]huffman // DC, then AC
	interval      int           // units between restart markers

	first, last int  // coefficients of the current scan
	shift       int  // its lowest bit
	refining    bool // it adds one bit to coefficients that have had a scan
	emptyBlocks int  // left in the current end-of-band run
}

// maxScans bounds the work that a small file can ask for; encoders use about ten.
const maxScans = 1000

func (h *header) decodeScans(src *io.SectionReader) ([]*raster.Component, error) {
	d := newDecoder(h, bufio.NewReader(withUsualTables(src)))
	err := d.readScans()
	incomplete := slices.ContainsFunc(d.planes, func(p *plane) bool { return p.finished != math.MaxUint64 })
	if h.unfinished = err != nil; h.unfinished && incomplete {
		return nil, err
	}
	return d.reconstruct()
}

// readScans reads up to the end marker.
func (d *decoder) readScans() error {
	for scans := 0; scans <= maxScans; {
		marker, err := nextMarker(d.r)
		if err != nil {
			return err
		}
		data, err := segmentData(d.r, marker)
		switch {
		case err != nil:
		case marker == markerEnd:
			return nil
		case marker == markerStart && scans > 0: // of a preview that was appended
			return raster.ErrTruncated
		case marker == markerQuantization:
			err = d.defineQuantization(data)
		case marker == markerHuffman:
			err = d.defineHuffman(data)
		case marker == markerRestartInterval && len(data) == 2:
			d.interval = int(binary.BigEndian.Uint16(data))
		case marker == markerScan:
			scans++
			err = d.scan(data)
		}
		if err != nil {
			return err
		}
	}
	return raster.Unsupported("JPEG with over %d scans", maxScans)
}

func newDecoder(h *header, r *bufio.Reader) *decoder {
	cover := func(factors image.Point) image.Point {
		x, y := 8*h.unit.X, 8*h.unit.Y
		return image.Pt((h.size.X*factors.X+x-1)/x, (h.size.Y*factors.Y+y-1)/y)
	}
	d := &decoder{header: h, bitReader: bitReader{r: r}, units: cover(image.Pt(1, 1))}
	for _, c := range h.components {
		p := &plane{componentHeader: c, stride: d.units.X * c.factors.X, covered: cover(c.factors)}
		p.blocks = make([]block, p.stride*d.units.Y*c.factors.Y)
		d.planes = append(d.planes, p)
	}
	return d
}

func (d *decoder) defineQuantization(data []byte) error {
	for len(data) > 0 {
		size, id := 1+int(data[0]>>4), data[0]&15
		if size > 2 || id > 3 || len(data) < 1+64*size {
			return raster.Malformed("a JPEG quantization table is cut short or misnumbered")
		}
		var steps [64]uint64
		raster.Unpack(steps[:], data[1:], 8*size, raster.BigEndian)
		d.quantizations[id] = new([64]uint16)
		for i, step := range steps {
			d.quantizations[id][i] = uint16(step)
		}
		data = data[1+64*size:]
	}
	return nil
}

func (d *decoder) defineHuffman(data []byte) error {
	for len(data) > 0 {
		class, id := data[0]>>4, data[0]&15
		var h huffman
		copy(h.counts[:], data[1:])
		end := 1 + longestCode
		for _, count := range h.counts {
			end += int(count)
		}
		if class > 1 || id > 3 || len(data) < end {
			return raster.Malformed("a JPEG Huffman table is cut short or misnumbered")
		}
		h.symbols, data = data[1+longestCode:end], data[end:]
		d.tables[class][id] = h
	}
	return nil
}

// startScan reads a scan's header and returns its planes.
func (d *decoder) startScan(data []byte) ([]*plane, error) {
	errHeader := raster.Malformed("a JPEG scan header does not fit its frame")
	if len(data) < 6 || len(data) != 4+2*int(data[0]) {
		return nil, errHeader
	}
	var planes []*plane
	for spec := range slices.Chunk(data[1:len(data)-3], 2) {
		i := slices.IndexFunc(d.planes, func(p *plane) bool { return p.id == spec[0] && !slices.Contains(planes, p) })
		if i < 0 || spec[1]>>4 > 3 || spec[1]&15 > 3 {
			return nil, errHeader
		}
		p := d.planes[i]
		p.dc, p.ac = &d.tables[0][spec[1]>>4], &d.tables[1][spec[1]&15]
		if p.quantization == nil {
			p.quantization = d.quantizations[p.table]
		}
		planes = append(planes, p)
	}
	d.first, d.last, d.shift, d.refining = 0, 63, 0, false
	if band := data[len(data)-3:]; d.progressive {
		d.first, d.last, d.shift, d.refining = int(band[0]), int(band[1]), int(band[2]&15), band[2]>>4 != 0
		if d.first > d.last || d.last > 63 || d.first == 0 && d.last != 0 {
			return nil, errHeader
		}
	}
	return planes, nil
}

func (d *decoder) scan(data []byte) error {
	planes, err := d.startScan(data)
	if err != nil {
		return err
	}
	units := d.units
	if len(planes) == 1 { // then a unit is one block, and there is no padding
		units = planes[0].covered
	}
	for i := 0; i < units.X*units.Y && d.err == nil; i++ {
		if i == 0 || d.interval > 0 && i%d.interval == 0 {
			d.restart(planes, i)
		}
		x, y := i%units.X, i/units.X
		if p := planes[0]; len(planes) == 1 {
			d.readBlock(p, &p.blocks[y*p.stride+x])
			continue
		}
		for _, p := range planes {
			for k := range p.factors.X * p.factors.Y {
				d.readBlock(p, &p.blocks[(y*p.factors.Y+k/p.factors.X)*p.stride+x*p.factors.X+k%p.factors.X])
			}
		}
	}
	for _, p := range planes {
		if d.err == nil && d.shift == 0 {
			p.finished |= math.MaxUint64 >> (63 - d.last) &^ (1<<d.first - 1)
		}
	}
	return d.err
}

// restart clears the state that blocks share, and reads the marker before any unit but the first.
func (d *decoder) restart(planes []*plane, unit int) {
	d.held, d.emptyBlocks = 0, 0
	for _, p := range planes {
		p.previous = 0
	}
	if unit == 0 {
		return
	}
	if marker, err := nextMarker(d.r); err != nil {
		d.fail(err)
	} else if marker&^7 != markerRestart { // its number may be wrong; if an interval is lost, the scan ends too early
		d.fail(raster.Malformed("a JPEG restart marker is missing"))
	}
}

func (d *decoder) readBlock(p *plane, b *block) {
	switch {
	case d.first == 0 && d.refining:
		b[0] |= int16(d.bit() << d.shift)
	case d.first == 0:
		p.previous += d.signed(d.symbol(p.dc) & 15)
		b[0] = int16(p.previous << d.shift)
	}
	switch {
	case d.last == 0:
	case d.refining:
		d.refineBand(p.ac, b)
	default:
		d.readBand(p.ac, b)
	}
}

// runAndSize reads how many zeros precede the next coefficient, and its size in bits.
// A code for the end of the band sets emptyBlocks, which then counts the current block.
func (d *decoder) runAndSize(table *huffman) (zeros, size int) {
	symbol := d.symbol(table)
	zeros, size = symbol>>4, symbol&15
	if size == 0 && zeros < 15 {
		if d.emptyBlocks = 1; d.progressive {
			d.emptyBlocks = 1<<zeros + d.unsigned(zeros)
		}
	}
	return zeros, size
}

func (d *decoder) readBand(table *huffman, b *block) {
	for k := max(1, d.first); k <= d.last && d.emptyBlocks == 0; k++ {
		zeros, size := d.runAndSize(table)
		if k += zeros; size > 0 {
			d.store(b, k, d.signed(size))
		}
	}
	d.emptyBlocks = max(0, d.emptyBlocks-1)
}

func (d *decoder) refineBand(table *huffman, b *block) {
	k := d.first
	for ; k <= d.last && d.emptyBlocks == 0; k++ {
		zeros, size := d.runAndSize(table)
		if d.emptyBlocks > 0 {
			break
		}
		sign := d.signed(min(size, 1))
		if k = d.correct(b, k, zeros); sign != 0 {
			d.store(b, k, sign)
		}
	}
	if d.emptyBlocks > 0 {
		d.correct(b, k, len(b))
		d.emptyBlocks--
	}
}

// correct passes so many zeros from k onwards and returns the place of the next.
// Each other coefficient on the way gets one more bit.
func (d *decoder) correct(b *block, k, zeros int) int {
	for ; k <= d.last; k++ {
		switch {
		case b[k] > 0:
			b[k] += int16(d.bit() << d.shift)
		case b[k] < 0:
			b[k] -= int16(d.bit() << d.shift)
		case zeros == 0:
			return k
		default:
			zeros--
		}
	}
	return k
}

func (d *decoder) store(b *block, k, value int) {
	if k > d.last {
		d.fail(raster.Malformed("a JPEG block has too many coefficients"))
		return
	}
	b[k] = int16(value << d.shift)
}
