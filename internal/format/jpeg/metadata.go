package jpeg

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/photoshop"
	"chilasso/internal/format/raster"
)

const (
	segmentSize     = math.MaxUint16 - 2
	xmpPrefix       = "http://ns.adobe.com/xap/1.0/\x00"
	moreXMPPrefix   = "http://ns.adobe.com/xmp/extension/\x00"
	photoshopPrefix = "Photoshop 3.0\x00"

	// A profile is cut into at most 255 segments, each with a prefix, its number and their count.
	profilePrefix = "ICC_PROFILE\x00"
	profilePart   = segmentSize - len(profilePrefix) - 2
)

// The sizes of the largest blocks that a file can hold.
const (
	MaxProfile = 255 * profilePart
	MaxExif    = segmentSize - len(ifd.ExifPrefix)
	MaxXMP     = segmentSize - len(xmpPrefix)
)

// notes gathers the application segments and comments of a file.
type notes struct {
	*raster.File
	profile   [256][]byte
	resources []byte
}

func (n *notes) use(marker byte, data []byte) {
	is := func(wanted byte, prefix string, more int) bool {
		return marker == wanted && len(data) >= len(prefix)+more && bytes.HasPrefix(data, []byte(prefix))
	}
	switch {
	case is(markerJFIF, "JFIF\x00", 7):
		n.useDensity(data[7:])
	case is(markerExif, ifd.ExifPrefix[:5], 1):
		ifd.ApplyExif(n.File, data[len(ifd.ExifPrefix):])
	case is(markerExif, xmpPrefix, 0):
		n.XMP = data[len(xmpPrefix):]
	case is(markerExif, moreXMPPrefix, 0):
		n.Lose("the extended part of the XMP")
	case is(markerProfile, profilePrefix, 2):
		n.profile[data[len(profilePrefix)]] = data[len(profilePrefix)+2:]
	case is(markerProfile, "MPF\x00", 0):
		n.Frames = countPictures(data[4:])
	case is(markerPhotoshop, photoshopPrefix, 0) && len(n.resources) < raster.MaxMetadata:
		n.resources = append(n.resources, data[len(photoshopPrefix):]...)
	case marker == markerComment:
		n.AddComment(data)
	case marker == markerJFIF || marker == markerAdobe || is(markerDucky, "Ducky", 0): // thumbnails, and how the pixels were coded
	case marker&0xf0 == markerJFIF:
		n.Lose(fmt.Sprintf("the JPEG segment APP%d", marker-markerJFIF))
	}
}

// finish joins what was cut into segments.
func (n *notes) finish() {
	n.Profile = slices.Concat(n.profile[:]...)
	photoshop.Apply(&n.Metadata, n.resources)
}

// useDensity reads JFIF's unit and two densities.
func (n *notes) useDensity(data []byte) {
	r := raster.Resolution{
		Unit: raster.NoUnit + raster.Unit(data[0]),
		X:    float64(binary.BigEndian.Uint16(data[1:])), Y: float64(binary.BigEndian.Uint16(data[3:])),
	}
	if r.X > 0 && r.Y > 0 && r.Unit <= raster.Centimetre && (r.Unit != raster.NoUnit || r.X != r.Y) {
		n.Resolve(r, n.Resolution) // which is EXIF's, if that came first
	}
}

// countPictures returns the images of a multi-picture file, leaving out its previews.
func countPictures(index []byte) (n int) {
	const tagEntries, entrySize, previewClass = 0xb002, 16, 1
	d, err := ifd.First(index)
	if err != nil {
		return 0
	}
	classAt := 2 // in a little-endian word
	if index[0] == 'M' {
		classAt = 1
	}
	for entry := range slices.Chunk(d.Bytes(tagEntries), entrySize) {
		if len(entry) == entrySize && entry[classAt] != previewClass {
			n++
		}
	}
	return n
}

// segments returns what follows the start marker of a file with metadata that fits.
func segments(m *raster.Metadata) []byte {
	density, _ := densityOf(m.Resolution)
	out := appendSegment(nil, markerJFIF, slices.Concat([]byte("JFIF\x00\x01\x02"), density, []byte{0, 0})) // no thumbnail
	if exif := ifd.Exif(m); exif != nil {
		out = appendSegment(out, markerExif, append([]byte(ifd.ExifPrefix), exif...))
	}
	if m.XMP != nil {
		out = appendSegment(out, markerExif, append([]byte(xmpPrefix), m.XMP...))
	}
	parts := slices.Collect(slices.Chunk(m.Profile, profilePart))
	for i, part := range parts {
		out = appendSegment(out, markerProfile, slices.Concat([]byte(profilePrefix), []byte{byte(i + 1), byte(len(parts))}, part))
	}
	for part := range slices.Chunk(photoshop.Block(m), segmentSize-len(photoshopPrefix)) {
		out = appendSegment(out, markerPhotoshop, append([]byte(photoshopPrefix), part...))
	}
	for _, t := range m.Text {
		for part := range slices.Chunk([]byte(t.Comment()), segmentSize) {
			out = appendSegment(out, markerComment, part)
		}
	}
	return out
}

// HoldsResolution reports whether JFIF's whole numbers can state r.
func HoldsResolution(r raster.Resolution) bool {
	_, ok := densityOf(r)
	return ok
}

// densityOf prefers pixels an inch, which is finer than a centimetre. If neither will do, it says that pixels are square.
func densityOf(r raster.Resolution) (data []byte, ok bool) {
	for _, unit := range []raster.Unit{raster.Inch, raster.Centimetre} {
		if x, y, ok := r.Whole(unit, 1, math.MaxUint16); ok {
			data = []byte{byte(unit - raster.NoUnit)}
			if r.Unit == raster.NoUnit {
				data[0] = 0
			}
			return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(data, uint16(x)), uint16(y)), true
		}
	}
	return []byte{0, 0, 1, 0, 1}, false
}

func appendSegment(dst []byte, marker byte, data []byte) []byte {
	dst = binary.BigEndian.AppendUint16(append(dst, 0xff, marker), uint16(len(data)+2))
	return append(dst, data...)
}
