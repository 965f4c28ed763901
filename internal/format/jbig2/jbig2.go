// Package jbig2 reads and writes the JBIG2 streams in which PDF keeps one-bit scans. It is written from ITU-T T.88,
// whose sections and figures the comments cite, since Go has no library for it.
//
// It reads generic regions, and symbol dictionaries and text regions with arithmetic coding and refinement.
// It writes one generic region, which is lossless.
package jbig2

import (
	"cmp"
	"encoding/binary"
	"image"
	"slices"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/raster"
)

var (
	errDamaged = raster.Malformed("its JBIG2 data does not hold together")
	errHuffman = unsupported("Huffman coding")
)

func unsupported(what string) error { return raster.Unsupported("JBIG2 with %s", what) }

// The types of segment.
const (
	typeDictionary      = 0
	typeText            = 6
	typeLosslessText    = 7
	typeGeneric         = 38
	typeLosslessGeneric = 39
	typePage            = 48
	typeProfiles        = 52 // after the ends of a page, a stripe and a file
	typeTables          = 53
	typeExtension       = 62
)

// A segment is read from its start. Past its end it gives zeros, and is short.
type segment struct {
	id, kind int
	refers   []int
	data     []byte
	short    bool
}

func (s *segment) take(n int) []byte {
	if n > len(s.data) {
		n, s.short = len(s.data), true
	}
	taken := s.data[:n]
	s.data = s.data[n:]
	return taken
}

// number reads one of so many bytes, held to the range of int32.
func (s *segment) number(size int) int {
	var v uint32
	for _, b := range s.take(size) {
		v = v<<8 | uint32(b)
	}
	return int(min(v, 1<<31-1))
}

func (s *segment) places(n int) (places []image.Point) {
	for range n {
		places = append(places, image.Pt(int(int8(s.number(1))), int(int8(s.number(1)))))
	}
	return places
}

func (s *segment) predictor(template int) *predictor {
	return newPredictor(templates[template], s.places(len(templates[template].movable)))
}

func (s *segment) refiner(used, large bool) *refiner {
	switch {
	case !used:
		return nil
	case large:
		return newRefiner(s.places(2))
	}
	return newRefiner(nil)
}

// split reads the headers of section 7.2, and refuses the kinds of segment that cannot be decoded.
func split(data []byte) (segments []*segment, err error) {
	const shortestHeader, longList = 11, 7
	for all := (&segment{data: data}); len(all.data) >= shortestHeader; {
		id, flags, first := all.number(4), all.number(1), all.number(1)
		s, count, size := &segment{id: id, kind: flags & 63}, first>>5, 1
		if count == longList {
			count = first&31<<24 | all.number(3)
			all.take(count/8 + 1)
		}
		for limit := 1 << 8; id > limit && size < 4; limit <<= 8 {
			size *= 2
		}
		for i := 0; i < count && !all.short; i++ {
			s.refers = append(s.refers, all.number(size))
		}
		all.take(1 + 3*(flags>>6&1)) // its page
		if s.data = all.take(all.number(4)); all.short {
			return nil, errDamaged
		}
		switch k := s.kind; {
		case k == typeDictionary && len(s.data) > 1 && s.data[1]&1 != 0, k == typeTables:
			return nil, errHuffman
		case k == typeDictionary, k == typeText, k == typeLosslessText, k == typeGeneric, k == typeLosslessGeneric, k == typePage:
			segments = append(segments, s)
		case k != typeExtension && (k < typePage || k > typeProfiles):
			return nil, unsupported("halftone, refinement or intermediate regions")
		}
	}
	return segments, nil
}

// Check tells from the headers alone whether a stream uses what Decode lacks.
func Check(globals, data []byte) error {
	_, inGlobals := split(globals)
	_, inData := split(data)
	return cmp.Or(inGlobals, inData)
}

// A page is the state of decoding. After a failure its steps do little, and give empty bitmaps.
type page struct {
	*bitmap
	dictionaries map[int][]*bitmap
	budget       int64 // pixels that may still be decoded or drawn
	err          error
}

// The work that a stream may ask for, in pixels: so many times its page's, and more for a book's shared symbols.
const (
	budgetInPages = 16
	budgetPerByte = 1 << 10
	stepCost      = 64
)

func (p *page) fail(err error) { p.err = cmp.Or(p.err, err) }

func (p *page) spend(width, height int) {
	if p.budget -= stepCost + int64(width+1)*int64(height); width < 0 || height < 0 || max(width, height) > bounded || p.budget < 0 {
		p.fail(errDamaged)
	}
}

func (p *page) newBitmap(width, height int) *bitmap {
	if p.spend(width, height); p.err != nil {
		return &bitmap{}
	}
	return &bitmap{width, height, make([]uint8, width*height)}
}

// Decode returns the packed rows of a page of a known size, in which black is one. Globals are segments that several pages share.
func Decode(globals, data []byte, width, height int) ([]byte, error) {
	p := &page{dictionaries: map[int][]*bitmap{}}
	p.budget = budgetInPages*(stepCost+int64(width+1)*int64(height)) + budgetPerByte*int64(len(globals)+len(data))
	for _, stream := range [][]byte{globals, data} {
		segments, err := split(stream)
		p.fail(err)
		for i := 0; i < len(segments) && p.err == nil; i++ {
			if p.use(segments[i], width, height); segments[i].short {
				p.fail(errDamaged)
			}
		}
	}
	if p.bitmap == nil || p.err != nil {
		return nil, cmp.Or(p.err, errDamaged)
	}
	return p.pack(), nil
}

func (p *page) use(s *segment, width, height int) {
	switch {
	case s.kind == typeDictionary:
		p.dictionaries[s.id] = p.dictionary(s)
	case s.kind == typePage && p.bitmap == nil && s.number(4) == width:
		s.take(12) // its height, which may be unknown, and its resolution
		p.bitmap = p.newBitmap(width, height)
		p.fill(uint8(s.number(1) >> 2 & 1))
	case s.kind == typePage || p.bitmap == nil:
		p.fail(errDamaged)
	default:
		p.region(s)
	}
}

func (p *page) region(s *segment) {
	b := p.newBitmap(s.number(4), s.number(4))
	corner, operator := image.Pt(s.number(4), s.number(4)), s.number(1)&7
	if operator >= len(operators) || p.err != nil {
		p.fail(errDamaged)
		return
	}
	if s.kind == typeText || s.kind == typeLosslessText {
		p.textRegion(s, b)
	} else if flags := s.number(1); flags&16 != 0 {
		p.fail(unsupported("extended templates"))
	} else if flags&1 == 0 {
		shapes := s.predictor(flags >> 1 & 3)
		shapes.decode(newDecoder(s.data), b, flags&8 != 0)
	} else if rows, err := fax.Decode(s.data, fax.Group4, b.width, b.height); err == nil {
		b = unpack(rows, b.width, b.height)
	} else {
		p.fail(err)
	}
	p.draw(b, corner, operator)
}

// Encode returns a stream for packed rows in which black is one. It needs no globals.
func Encode(rows []byte, width, height int) []byte {
	t, e := templates[0], newEncoder()
	newPredictor(t, t.movable).encode(e, unpack(rows, width, height))
	region := append(regionHeader(width, height), 0) // and the flags for the first template
	for _, place := range t.movable {
		region = append(region, byte(place.X), byte(place.Y))
	}
	return slices.Concat(pageSegment(width, height), framed(1, typeLosslessGeneric, append(region, e.finish()...)))
}

func pageSegment(width, height int) []byte {
	const lossless = 1
	return framed(0, typePage, append(regionHeader(width, height)[:16], lossless, 0, 0))
}

// regionHeader places a region at the page's corner.
func regionHeader(width, height int) []byte {
	return append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(width)), uint32(height)), make([]byte, 9)...)
}

// framed makes a segment of the first page, which refers to some others.
func framed(id, kind byte, data []byte, refers ...byte) []byte {
	header := slices.Concat([]byte{0, 0, 0, id, kind, byte(len(refers) << 5)}, refers, []byte{1})
	return append(binary.BigEndian.AppendUint32(header, uint32(len(data))), data...)
}
