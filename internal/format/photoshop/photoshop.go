// Package photoshop reads and writes Photoshop's image resources, in which JPEG and TIFF keep IPTC captions.
package photoshop

import (
	"bytes"
	"encoding/binary"
	"slices"

	"chilasso/internal/format/raster"
)

// Signature starts each resource.
const Signature = "8BIM"

const (
	resourceIPTC   = 0x0404
	resourceDigest = 0x0425 // of the IPTC data
	firstPath      = 0x07d0
	clippingPath   = 0x0bb7
)

// stale resources repeat the resolution, JPEG quality, thumbnails, profile, EXIF or XMP of the old file.
var stale = []uint16{0x03ed, 0x0406, 0x0409, 0x040c, 0x040f, 0x0422, 0x0423, 0x0424}

// each visits the resources of a block, with and without their framing, and reports whether they were whole.
func each(block []byte, visit func(id uint16, framed, data []byte)) bool {
	const nameAt = len(Signature) + 2
	for len(block) > nameAt && bytes.HasPrefix(block, []byte(Signature)) {
		start := nameAt + (int(block[nameAt])+2)&^1 + 4 // the name and the data are padded to even lengths
		if start > len(block) || int64(binary.BigEndian.Uint32(block[start-4:])) > int64(len(block)-start) {
			return false
		}
		end := start + int(binary.BigEndian.Uint32(block[start-4:]))
		visit(binary.BigEndian.Uint16(block[len(Signature):]), append(block[:end:end], make([]byte, end%2)...), block[start:end])
		block = block[min(end+end%2, len(block)):]
	}
	return len(bytes.Trim(block, "\x00")) == 0
}

// Apply gives m the IPTC data of a block, unless it has some, and the other resources that stay true.
func Apply(m *raster.Metadata, block []byte) {
	var kept []byte
	whole := each(block, func(id uint16, framed, data []byte) {
		if id == resourceIPTC && m.IPTC == nil {
			m.IPTC = TrimIPTC(data)
		} else if id != resourceIPTC && !slices.Contains(stale, id) {
			kept = append(kept, framed...)
		}
	})
	if m.Photoshop = kept; !whole {
		m.Lose("Photoshop's damaged resources")
	}
}

// Each value of IPTC has a header of so many bytes, which starts with the marker.
const marker, header = 0x1c, 5

// TrimIPTC cuts the preview and the padding from IPTC data, whose last value may itself end in zeros. It returns nil for none.
func TrimIPTC(data []byte) []byte {
	end := 0
	for end+header <= len(data) && data[end] == marker {
		end += header + int(binary.BigEndian.Uint16(data[end+3:]))
	}
	if end < len(data) && len(bytes.Trim(data[end:], "\x00")) == 0 {
		data = data[:end]
	}
	data = withoutPreview(data)
	if len(data) == 0 {
		return nil
	}
	return data
}

// withoutPreview cuts IPTC data off before its preview, which ends the record of the captions.
func withoutPreview(data []byte) []byte {
	const captions, firstOfPreview, lastOfPreview = 2, 200, 202
	for at := 0; at+header <= len(data) && data[at] == marker; at += header + int(binary.BigEndian.Uint16(data[at+3:])) {
		if data[at+1] == captions && data[at+2] >= firstOfPreview && data[at+2] <= lastOfPreview {
			return data[:at]
		}
	}
	return data
}

// Block returns the resources of m with its IPTC data.
func Block(m *raster.Metadata) []byte {
	if m.IPTC == nil {
		return m.Photoshop
	}
	block := append(binary.BigEndian.AppendUint16([]byte(Signature), resourceIPTC), 0, 0) // with no name
	block = binary.BigEndian.AppendUint32(block, uint32(len(m.IPTC)))
	return slices.Concat(block, m.IPTC, make([]byte, len(m.IPTC)%2), m.Photoshop)
}

// Matters reports whether resources hold more than a checksum.
func Matters(block []byte) (matters bool) {
	each(block, func(id uint16, _, _ []byte) { matters = matters || id != resourceDigest })
	return matters
}

// DropPaths removes the outlines, which do not fit an image that was turned.
func DropPaths(m *raster.Metadata) {
	var kept []byte
	each(m.Photoshop, func(id uint16, framed, _ []byte) {
		if id >= firstPath && id <= clippingPath {
			m.Lose("Photoshop's paths")
		} else {
			kept = append(kept, framed...)
		}
	})
	m.Photoshop = kept
}
