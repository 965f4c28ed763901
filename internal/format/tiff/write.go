package tiff

import (
	"cmp"
	"io"
	"math"
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// stripSize trades the length of the list of strips against what a reader must hold at once.
const stripSize = 64 << 10

// Encode writes uncompressed little-endian strips, which every reader takes and
// which need no seeking. A file of over 4 GB is BigTIFF.
func Encode(w io.Writer, rows *raster.Rows) error {
	head := layOut(&rows.Header, false)
	if int64(len(head))+int64(rows.RowSize())*int64(rows.Height) > math.MaxUint32 {
		head = layOut(&rows.Header, true)
	}
	if _, err := w.Write(head); err != nil {
		return err
	}
	return rows.Copy(w, raster.LittleEndian)
}

// layOut returns all that precedes the pixels.
func layOut(h *raster.Header, big bool) []byte {
	length := len(ifd.Marshal(fields(h, big, 0), big))
	return ifd.Marshal(fields(h, big, length), big)
}

// fields describes an image whose pixels start at a given offset.
func fields(h *raster.Header, big bool, start int) []raster.Tag {
	rowSize := raster.PackedSize(h.Width*h.Samples(), h.Sample.Bits)
	stripRows := min(h.Height, max(1, stripSize/rowSize))
	var offsets, lengths []uint64
	for y := 0; y < h.Height; y += stripRows {
		offsets = append(offsets, uint64(start+y*rowSize))
		lengths = append(lengths, uint64(min(stripRows, h.Height-y)*rowSize))
	}
	offsetType, photometric := uint16(ifd.Long), uint64(photometricMinIsBlack)
	if big {
		offsetType = ifd.Long8
	}
	if h.Channels == 3 {
		photometric = photometricRGB
	}
	format := map[raster.Kind]uint64{raster.Unsigned: formatUnsigned, raster.Signed: formatSigned, raster.Float: formatFloat}[h.Sample.Kind]
	tags := []raster.Tag{
		ifd.NewTag(tagWidth, ifd.Long, uint64(h.Width)),
		ifd.NewTag(tagHeight, ifd.Long, uint64(h.Height)),
		ifd.NewTag(tagBitsPerSample, ifd.Short, slices.Repeat([]uint64{uint64(h.Sample.Bits)}, h.Samples())...),
		ifd.NewTag(tagCompression, ifd.Short, compressionNone),
		ifd.NewTag(tagPhotometric, ifd.Short, photometric),
		ifd.NewTag(tagStripOffsets, offsetType, offsets...),
		ifd.NewTag(tagSamplesPerPixel, ifd.Short, uint64(h.Samples())),
		ifd.NewTag(tagRowsPerStrip, ifd.Long, uint64(stripRows)),
		ifd.NewTag(tagStripByteCounts, offsetType, lengths...),
		ifd.NewTag(tagPlanarConfig, ifd.Short, 1),
		ifd.NewTag(tagSampleFormat, ifd.Short, slices.Repeat([]uint64{format}, h.Samples())...),
	}
	if h.HasAlpha {
		tags = append(tags, ifd.NewTag(tagExtraSamples, ifd.Short, alphaStraight))
	}
	return append(tags, metadataFields(&h.Metadata)...)
}

func metadataFields(m *raster.Metadata) []raster.Tag {
	r := cmp.Or(m.Resolution, raster.Resolution{X: 1, Y: 1, Unit: raster.NoUnit}) // baseline TIFF requires one
	tags := []raster.Tag{
		ifd.NewTag(ifd.TagXResolution, ifd.Rational, fraction(r.X)...),
		ifd.NewTag(ifd.TagYResolution, ifd.Rational, fraction(r.Y)...),
		ifd.NewTag(ifd.TagResolutionUnit, ifd.Short, uint64(r.Unit)),
	}
	if m.Profile != nil {
		tags = append(tags, raster.Tag{ID: tagProfile, Type: ifd.Undefined, Data: m.Profile})
	}
	if m.Nodata != "" {
		tags = append(tags, raster.Tag{ID: tagNodata, Type: ifd.ASCII, Data: []byte(m.Nodata + "\x00")})
	}
	return append(tags, m.Geo...)
}

// fraction returns a numerator and denominator of 32 bits for 0 < v < 2^32. Expanding v as
// a continued fraction finds the very pair that it came from, if that was in lowest terms.
func fraction(v float64) []uint64 {
	previous, best := [2]float64{1, 0}, [2]float64{math.Floor(v), 1}
	for rest := v; best[0]/best[1] != v; {
		rest = 1 / (rest - math.Floor(rest))
		next := [2]float64{math.Floor(rest)*best[0] + previous[0], math.Floor(rest)*best[1] + previous[1]}
		if !(max(next[0], next[1]) <= math.MaxUint32) {
			break
		}
		previous, best = best, next
	}
	return []uint64{uint64(best[0]), uint64(best[1])}
}
