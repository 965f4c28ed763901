package microscope

import (
	"cmp"
	"encoding/binary"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// ImageJ keeps labels, outlines and display ranges as entries of one field, and their lengths in another.
const (
	tagImageJCounts = 50838
	tagImageJData   = 50839
)

var (
	shapeLine = regexp.MustCompile(`(?m)^(?:images|channels|slices|frames|hyperstack|mode)=.*\n?`)
	scaleLine = regexp.MustCompile(`(?m)^(?:min|max|cf|c\d|vunit|zeroclip)=.*\n?`)
)

// IsImageJ reports whether a description is ImageJ's.
func IsImageJ(description string) bool {
	return strings.HasPrefix(description, "ImageJ=") || strings.HasPrefix(description, "SCIFIO=")
}

func setting(description, key string) string {
	_, rest, _ := strings.Cut(description, "\n"+key+"=")
	value, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(value)
}

// images returns the number of pages that an ImageJ description claims, or 0.
func images(description string) int {
	if !IsImageJ(description) {
		return 0
	}
	n, _ := strconv.Atoi(setting(description, "images")) // too many digits give the largest int
	return n
}

// imageJPixel takes a resolution as so many pixels to the description's unit.
func imageJPixel(text string, r raster.Resolution) (width, height float64) {
	unit := setting(text, "unit")
	return centimetres(unit) / cmp.Or(r.X, 1), centimetres(cmp.Or(setting(text, "yunit"), unit)) / cmp.Or(r.Y, 1)
}

func refreshImageJ(m *raster.Metadata, text string, o Output) {
	if n := images(text); n > o.Pages {
		text = shapeLine.ReplaceAllString(text, "")
		if raster.FindTag(m.Tags, tagImageJData).Data != nil {
			m.Tags = raster.WithoutTags(m.Tags, tagImageJCounts, tagImageJData)
			m.Lose("ImageJ's labels and overlays")
		}
	}
	if o.Rescaled {
		if setting(text, "cf") != "" {
			m.Lose("ImageJ's calibration of the values")
		}
		text = scaleLine.ReplaceAllString(text, "")
		dropRanges(m)
	}
	setDescription(m, text)
}

// dropRanges removes the channels' display ranges. The first entry lists the kinds of the others, and how many each has.
func dropRanges(m *raster.Metadata) {
	const magicSize, kindSize, ranges = 4, 8, 0x72616e67 // "rang"
	var order binary.ByteOrder = binary.LittleEndian
	if m.Order == raster.BigEndian {
		order = binary.BigEndian
	}
	entries := imageJEntries(m.Tags)
	if len(entries) == 0 {
		return
	}
	for at, entry := magicSize, int64(1); at+kindSize <= len(entries[0]) && entry < int64(len(entries)); at += kindSize {
		count := int64(order.Uint32(entries[0][at+4:]))
		if order.Uint32(entries[0][at:]) == ranges && count == 1 {
			entries[0] = slices.Concat(entries[0][:at], entries[0][at+kindSize:])
			setImageJEntries(m, slices.Delete(entries, int(entry), int(entry)+1))
			return
		}
		entry += count
	}
}

func imageJEntries(tags []raster.Tag) (entries [][]byte) {
	counts, data := raster.FindTag(tags, tagImageJCounts), raster.FindTag(tags, tagImageJData).Data
	if counts.Type != ifd.Long {
		return nil
	}
	for count := range slices.Chunk(counts.Data, 4) {
		n := binary.LittleEndian.Uint32(count)
		if int64(n) > int64(len(data)) {
			return nil
		}
		entries, data = append(entries, data[:n]), data[n:]
	}
	return entries
}

func setImageJEntries(m *raster.Metadata, entries [][]byte) {
	if m.Tags = raster.WithoutTags(m.Tags, tagImageJCounts, tagImageJData); len(entries) == 1 {
		return
	}
	var counts []uint64
	for _, e := range entries {
		counts = append(counts, uint64(len(e)))
	}
	m.Tags = append(m.Tags, ifd.NewTag(tagImageJCounts, ifd.Long, counts...),
		raster.Tag{ID: tagImageJData, Type: ifd.Byte, Data: slices.Concat(entries...)})
}
