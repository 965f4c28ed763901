package jpeg

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"image"
	"io"
	"slices"

	"chilasso/internal/format/raster"
)

const (
	markerTemporary       = 0x01
	markerBaseline        = 0xc0
	markerProgressive     = 0xc2
	markerHuffman         = 0xc4
	markerRestart         = 0xd0 // the first of eight
	markerStart           = 0xd8
	markerEnd             = 0xd9
	markerScan            = 0xda
	markerQuantization    = 0xdb
	markerRestartInterval = 0xdd
	markerJFIF            = 0xe0
	markerExif            = 0xe1
	markerProfile         = 0xe2 // also lists the images of a multi-picture file
	markerDucky           = 0xec
	markerPhotoshop       = 0xed
	markerAdobe           = 0xee
	markerJPEGLS          = 0xf7
	markerComment         = 0xfe
)

// header is what the segments before the first scan say about the pixels.
type header struct {
	size          image.Point
	bits          int
	components    []componentHeader
	unit          image.Point // the largest sampling factors
	progressive   bool
	separateScans bool // some scans have only one component
	jfif, adobe   bool
	transform     byte // Adobe's: 0 for none
	unfinished    bool // decoding found no end marker
}

type componentHeader struct {
	id, table byte
	factors   image.Point
}

func (h *header) isYCbCr() bool {
	switch {
	case len(h.components) == 3 && h.jfif:
		return true
	case h.adobe:
		return h.transform != 0
	}
	return len(h.components) == 3 && string([]byte{h.components[0].id, h.components[1].id, h.components[2].id}) != "RGB"
}

// nextMarker skips anything before a marker, as other readers do.
func nextMarker(r *bufio.Reader) (byte, error) {
	for previous := byte(0); ; {
		b, err := r.ReadByte()
		if err != nil {
			return 0, raster.Damaged(err)
		}
		if previous == 0xff && b != 0 && b != 0xff {
			return b, nil
		}
		previous = b
	}
}

// segmentData reads what follows a marker.
func segmentData(r *bufio.Reader, marker byte) ([]byte, error) {
	if marker >= markerRestart && marker <= markerEnd || marker == markerTemporary {
		return nil, nil
	}
	var length uint16
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return nil, raster.Damaged(err)
	}
	data := make([]byte, max(length, 2)-2) // the length should count itself, but some empty segments say 0
	_, err := io.ReadFull(r, data)
	return data, raster.Damaged(err)
}

// readHeader also puts the metadata in f.
func readHeader(src io.Reader, f *raster.File) (*header, error) {
	r, h := bufio.NewReader(src), new(header)
	notes := notes{File: f}
	for {
		marker, err := nextMarker(r)
		if err != nil {
			return nil, err
		}
		data, err := segmentData(r, marker)
		if err != nil {
			return nil, err
		}
		has := func(prefix string, more int) bool {
			return len(data) >= len(prefix)+more && bytes.HasPrefix(data, []byte(prefix))
		}
		notes.use(marker, data)
		switch {
		case marker == markerScan && h.components != nil && len(data) > 0:
			h.separateScans = h.progressive || int(data[0]) < len(h.components)
			notes.finish()
			return h, nil
		case marker == markerScan || marker == markerEnd:
			return nil, raster.Malformed("the JPEG has no image")
		case marker&0xf0 == markerBaseline && marker != markerHuffman || marker == markerJPEGLS:
			if err := h.parseFrame(marker, data); err != nil {
				return nil, err
			}
		case marker == markerJFIF && has("JFIF\x00", 7):
			h.jfif = true
		case marker == markerAdobe && has("Adobe", 7):
			h.adobe, h.transform = true, data[11]
		}
	}
}

func (h *header) parseFrame(marker byte, data []byte) error {
	switch {
	case marker == markerJPEGLS:
		return raster.Unsupported("JPEG-LS")
	case marker&8 != 0:
		return raster.Unsupported("JPEG with arithmetic coding")
	case marker > markerProgressive:
		return raster.Unsupported("lossless or hierarchical JPEG")
	case h.components != nil || len(data) < 9 || len(data) != 6+3*int(data[5]):
		return raster.Malformed("the JPEG frame header is repeated or of the wrong length")
	}
	h.progressive, h.bits = marker == markerProgressive, int(data[0])
	h.size = image.Pt(int(binary.BigEndian.Uint16(data[3:])), int(binary.BigEndian.Uint16(data[1:])))
	switch {
	case h.bits != 8 && h.bits != 12 || data[5] > 4:
		return raster.Unsupported("JPEG with %d components of %d bits", data[5], h.bits)
	case h.size.Y == 0:
		return raster.Unsupported("JPEG that states its height after the pixels")
	}
	for spec := range slices.Chunk(data[6:], 3) {
		c := componentHeader{id: spec[0], table: spec[2], factors: image.Pt(int(spec[1]>>4), int(spec[1]&15))}
		if !c.factors.In(image.Rect(1, 1, 5, 5)) || c.table > 3 {
			return raster.Malformed("a JPEG component has impossible sampling factors or tables")
		}
		if data[5] == 1 { // factors are relative, so alone they mean nothing
			c.factors = image.Pt(1, 1)
		}
		h.unit = image.Pt(max(h.unit.X, c.factors.X), max(h.unit.Y, c.factors.Y))
		h.components = append(h.components, c)
	}
	return nil
}
