package ifd

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"chilasso/internal/format/icc"
	"chilasso/internal/format/raster"
)

// ExifPrefix starts an EXIF block in JPEG, and by mistake in some other files.
const ExifPrefix = "Exif\x00\x00"

// First returns the first directory of a structure held in memory.
func First(data []byte) (*Directory, error) {
	f, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return nil, err
	}
	return f.Directory(f.First)
}

// ApplyExif gives f the descriptions and orientation of its first EXIF block, and
// the resolution as [raster.File.Resolve] decides. The thumbnail is left behind.
func ApplyExif(f *raster.File, data []byte) {
	if f.Tags != nil || f.Orientation != 0 {
		return
	}
	d, err := First(bytes.TrimPrefix(data, []byte(ExifPrefix)))
	if err != nil {
		f.Warnings = append(f.Warnings, "the EXIF data is damaged and was left out, so the image may not be upright")
		return
	}
	f.Orientation = d.Int(TagOrientation, 0)
	f.Resolve(f.Resolution, d.Resolution())
	if d.Describe(&f.Metadata); d.Err != nil {
		f.Warnings = append(f.Warnings, "some of its EXIF data is damaged or cut off and was left out")
	}
}

// Exif returns the block for the descriptions and resolution of m, without a prefix, or nil if it has no descriptions.
func Exif(m *raster.Metadata) []byte {
	if len(m.Tags) == 0 {
		return nil
	}
	tags := m.Tags
	if HoldsResolution(m.Resolution) {
		tags = slices.Concat(tags, ResolutionTags(m.Resolution))
	}
	return Layout{Order: m.Order}.Start(tags, 0)
}

// The fields that are looked into.
const (
	tagWhitePoint      = 318
	tagPrimaries       = 319
	tagGamma           = 0xa500
	tagSubjectArea     = 0x9214
	tagMakerNote       = 0x927c
	tagColorSpace      = 0xa001
	tagPixelWidth      = 0xa002
	tagPixelHeight     = 0xa003
	tagSubjectLocation = 0xa214
	tagInteropIndex    = 1
)

// editExif returns tags with the fields of its EXIF directory, if it has one, replaced.
func editExif(tags []raster.Tag, edit func([]raster.Tag) []raster.Tag) []raster.Tag {
	exif := raster.FindTag(tags, TagExif)
	if exif.Fields == nil {
		return tags
	}
	if exif.Fields = edit(exif.Fields); exif.Fields == nil {
		return raster.WithoutTags(tags, TagExif)
	}
	return raster.WithTag(tags, exif)
}

// Upright returns descriptions that are true of an image that was turned or mirrored to a size.
func Upright(tags []raster.Tag, width, height int) []raster.Tag {
	return editExif(tags, func(fields []raster.Tag) []raster.Tag {
		if raster.FindTag(fields, tagPixelWidth).Data != nil {
			fields = raster.WithTag(fields, NewTag(tagPixelWidth, Long, uint64(width)))
			fields = raster.WithTag(fields, NewTag(tagPixelHeight, Long, uint64(height)))
		}
		return raster.WithoutTags(fields, tagSubjectArea, tagSubjectLocation)
	})
}

// HasMakerNote reports whether tags hold a camera's private notes.
func HasMakerNote(tags []raster.Tag) bool {
	return raster.FindTag(raster.FindTag(tags, TagExif).Fields, tagMakerNote).Data != nil
}

// WithoutMakerNote leaves out a camera's private notes, which are most of a large block.
func WithoutMakerNote(tags []raster.Tag) []raster.Tag {
	return editExif(tags, func(fields []raster.Tag) []raster.Tag { return raster.WithoutTags(fields, tagMakerNote) })
}

// ColorSpace returns a space other than sRGB if tags state one: Adobe RGB as a DCF
// option file or as some cameras' colour space 2, or any by its white and primaries.
func ColorSpace(tags []raster.Tag) (space icc.Space, stated bool) {
	exif := raster.FindTag(tags, TagExif).Fields
	code := raster.FindTag(exif, tagColorSpace).Data
	switch index := raster.FindTag(raster.FindTag(exif, tagInterop).Fields, tagInteropIndex).Text(); {
	case bytes.HasPrefix(code, []byte{1, 0}):
		return icc.SRGB, false
	case bytes.HasPrefix(code, []byte{2, 0}) || index == "R03":
		return icc.AdobeRGB, true
	}
	space = icc.SRGB
	if points := append(rationals(tags, tagWhitePoint), rationals(tags, tagPrimaries)...); len(points) == len(space.Chromaticities) {
		space.Name, space.Chromaticities = "From the white point and primaries", [8]float64(points)
		if gamma := rationals(exif, tagGamma); len(gamma) == 1 {
			space.Gamma = gamma[0]
		}
	}
	return space, !space.Usual()
}

func rationals(tags []raster.Tag, id uint16) (values []float64) {
	if t := raster.FindTag(tags, id); t.Type == Rational {
		for v := range slices.Chunk(t.Data, Size(Rational)) {
			values = append(values, float64(binary.LittleEndian.Uint32(v))/float64(binary.LittleEndian.Uint32(v[4:])))
		}
	}
	return values
}
