// Package png adds to the standard decoder the chunks that it skips, and
// writes PNG row by row, gray with alpha included.
package png

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	stdpng "image/png"
	"io"
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// Magic starts every PNG file.
const Magic = "\x89PNG\r\n\x1a\n"

// The bits of a colour type.
const (
	usesPalette = 1
	usesColor   = 2
	usesAlpha   = 4
)

const centimetresPerMetre = 100

// colorChunks say what the samples mean, and stay true when the samples change.
var colorChunks = []string{"gAMA", "cHRM", "sRGB", "cICP"}

// Open reads every chunk but the pixels.
func Open(src *io.SectionReader) (*raster.File, error) {
	config, err := stdpng.DecodeConfig(bufio.NewReader(raster.From(src, 0)))
	if err != nil {
		return nil, translate(err)
	}
	f := &raster.File{Header: raster.Header{Width: config.Width, Height: config.Height, Channels: 1}}
	if err := readChunks(src, f); err != nil {
		return f, err
	}
	if palette, ok := config.ColorModel.(color.Palette); ok && f.Profile == nil {
		f.Channels = raster.PaletteChannels(palette)
	}
	f.Decode = func(m *raster.Image) error {
		decoded, err := stdpng.Decode(bufio.NewReader(raster.From(src, 0)))
		if err != nil {
			return translate(err)
		}
		m.Draw(decoded, image.Point{})
		return nil
	}
	return f, nil
}

func translate(err error) error {
	if feature, ok := errors.AsType[stdpng.UnsupportedError](err); ok {
		return raster.Unsupported("PNG with %s", string(feature))
	}
	return raster.Damaged(err)
}

func readChunks(src *io.SectionReader, f *raster.File) error {
	const framing = 12 // length, name and checksum
	for at := int64(len(Magic)); ; {
		start, err := raster.ReadAt(src, at, 8)
		if err != nil {
			return err
		}
		length, name := int64(binary.BigEndian.Uint32(start)), string(start[4:])
		switch {
		case name == "IEND":
			return nil
		case name == "IHDR" && at > int64(len(Magic)):
			return raster.Malformed("the PNG header is not the first chunk, or is not the only one")
		case name != "IDAT" && name != "fdAT" && length <= raster.MaxMetadata:
			data, err := raster.ReadAt(src, at+8, length)
			if err != nil {
				return err
			}
			useChunk(f, name, data)
		}
		at += length + framing
	}
}

func useChunk(f *raster.File, name string, data []byte) {
	switch {
	case name == "IHDR": // the standard decoder has checked it
		depth, colorType := int(data[8]), data[9]
		if colorType&usesPalette != 0 {
			depth = 8
		}
		if colorType&usesColor != 0 {
			f.Channels = 3
		}
		f.Sample, f.HasAlpha = raster.Uint(depth), colorType&usesAlpha != 0
	case name == "tRNS":
		f.HasAlpha = true
	case name == "acTL" && len(data) == 8:
		f.Frames = int(binary.BigEndian.Uint32(data))
	case name == "eXIf" && f.Orientation == 0:
		ifd.ApplyExif(f, data)
	case name == "pHYs" && len(data) == 9:
		x, y := float64(binary.BigEndian.Uint32(data)), float64(binary.BigEndian.Uint32(data[4:]))
		if x == 0 || y == 0 {
			return
		}
		f.Resolution = raster.Resolution{X: x, Y: y, Unit: raster.NoUnit}
		if data[8] == 1 {
			f.Resolution = raster.Resolution{X: x / centimetresPerMetre, Y: y / centimetresPerMetre, Unit: raster.Centimetre}
		}
	case name == "iCCP" && f.Profile == nil:
		if f.Profile = inflateProfile(data); f.Profile == nil {
			f.Warnings = append(f.Warnings, raster.ProfileWarning)
		}
	case slices.Contains(colorChunks, name) && len(f.Color) < len(colorChunks):
		f.Color = append(f.Color, raster.Chunk{Name: name, Data: data})
	}
}

func inflateProfile(data []byte) []byte {
	_, packed, _ := bytes.Cut(data, []byte{0, 0}) // the end of its name, and compression method 0
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil
	}
	profile, err := io.ReadAll(io.LimitReader(r, raster.MaxMetadata+1))
	if err != nil || len(profile) > raster.MaxMetadata {
		return nil
	}
	return profile
}
