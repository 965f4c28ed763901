package png

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

const (
	chunkStart = 8  // length and name
	framing    = 12 // those and the checksum
	// chunkCost is charged for each chunk that is kept, so that tiny ones cannot fill memory either.
	chunkCost = 256

	centimetresPerMetre = 100
)

var (
	// colorChunks say what the samples mean, and stay true when the samples change.
	colorChunks = []string{"gAMA", "cHRM", "sRGB", "cICP", "mDCV"}
	// placeChunks stay true as well, though their names say that they are not safe to copy.
	placeChunks = []string{"sCAL", "sTER"}
	// staleChunks are about the old pixels or their encoding, or are further frames, which have their own warning.
	staleChunks = []string{"tIME", "hIST", "sPLT", "cLLI", "iDOT", "fcTL", "fdAT"}
)

// A reader sorts the chunks of a file.
type reader struct {
	*raster.File
	src                           *io.SectionReader
	header, palette, transparency []byte
	pixels                        [][2]int64 // where each run of IDAT chunks starts and ends
	room                          int        // for texts and unknown chunks
}

func (r *reader) chunkAt(at int64) (name string, length int64, err error) {
	start, err := raster.ReadAt(r.src, at, chunkStart)
	if err != nil {
		return "", 0, err
	}
	if length = int64(binary.BigEndian.Uint32(start)); length > r.src.Size()-at-framing {
		return string(start[4:]), 0, raster.ErrTruncated
	}
	return string(start[4:]), length, nil
}

func (r *reader) readChunks() error {
	for at := int64(len(Magic)); ; {
		name, length, err := r.chunkAt(at)
		switch last := len(r.pixels) - 1; {
		case err != nil && last >= 0 && name != "IDAT": // whether the pixels are whole shows when they are decoded
			r.warn("it has no end marker, so it may have been cut off after its pixels")
			return nil
		case err != nil:
			return err
		case (name == "IHDR") != (at == int64(len(Magic))):
			return raster.Malformed("the PNG header is not the first chunk, or is not the only one")
		case name == "IEND":
			return nil
		case name == "IDAT" && last >= 0 && r.pixels[last][1] == at:
			r.pixels[last][1] += length + framing
		case name == "IDAT":
			r.pixels = append(r.pixels, [2]int64{at, at + length + framing})
		case slices.Contains(staleChunks, name):
		case length > raster.MaxMetadata:
			r.Lose(fmt.Sprintf("the oversized chunk %q", name))
		default:
			if err := r.readChunk(name, at, length); err != nil {
				return err
			}
		}
		at += length + framing
	}
}

func (r *reader) warn(warning string) {
	const most = 8
	if len(r.Warnings) < most && !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

func (r *reader) readChunk(name string, at, length int64) error {
	chunk, err := raster.ReadAt(r.src, at, length+framing)
	if err != nil {
		return err
	}
	data, sum := chunk[chunkStart:][:length], binary.BigEndian.Uint32(chunk[chunkStart+length:])
	switch sound := crc32.ChecksumIEEE(chunk[4:chunkStart+length]) == sum; {
	case !sound && (name == "IHDR" || name == "PLTE" && r.header[9]&usesPalette != 0):
		return raster.Malformed("the PNG's %s chunk has a wrong checksum", name)
	case !sound:
		r.warn(fmt.Sprintf("its %q chunk has a wrong checksum and was left out", name))
	case name == "IHDR":
		return r.useHeader(data)
	default:
		r.useChunk(name, data)
	}
	return nil
}

// useHeader leaves it to the standard decoder to check the values.
func (r *reader) useHeader(data []byte) error {
	if len(data) != 13 || data[8] > 16 {
		return raster.Malformed("the PNG header has the wrong length or depth")
	}
	r.header, r.Channels = data, 1
	r.Width, r.Height = int(binary.BigEndian.Uint32(data)), int(binary.BigEndian.Uint32(data[4:]))
	depth, colorType := int(data[8]), data[9]
	if colorType&usesPalette != 0 {
		depth = 8
	}
	if colorType&usesColor != 0 {
		r.Channels = 3
	}
	r.Sample, r.HasAlpha = raster.Uint(depth), colorType&usesAlpha != 0
	return nil
}

func (r *reader) useChunk(name string, data []byte) {
	const lowerCase = 0x20
	switch paletted := r.header[9]&usesPalette != 0; {
	case name == "PLTE":
		if paletted {
			r.palette = data[:min(len(data), 3<<r.header[8])] // no pixel can name the rest
		}
	case name == "tRNS":
		if paletted && len(data) <= 256 || !paletted && !r.HasAlpha && len(data) == 2*r.Channels {
			r.transparency, r.HasAlpha = data, true
		}
	case name == "acTL" && len(data) == 8:
		r.Frames = int(binary.BigEndian.Uint32(data))
	case name == "eXIf":
		ifd.ApplyExif(r.File, data)
	case name == "pHYs":
		r.useDensity(data)
	case name == "iCCP":
		r.useProfile(data)
	case name == "sBIT": // by which some readers shift the samples back to counts
		if !paletted && r.Sample.Bits >= 8 && len(data) > 0 && int(slices.Min(data)) < r.Sample.Bits {
			r.Color = withChunk(r.Color, name, data)
		}
	case name == "bKGD":
		r.useBackground(data)
	case slices.Contains(colorChunks, name):
		r.Color = withChunk(r.Color, name, data)
	case name == "tEXt" || name == "zTXt" || name == "iTXt":
		if t, ok := parseText(name, data, r.room); ok {
			r.room -= len(t.Value) + len(data) + chunkCost
			useText(r.File, t)
		} else {
			r.room /= 2 // which bounds the work of unpacking many such
			r.warn("a text in it is damaged or too large and was left out")
		}
	case (name[0]&name[3]&lowerCase != 0 || slices.Contains(placeChunks, name)) && len(data) <= r.room:
		r.room -= len(data) + chunkCost
		r.Chunks = append(r.Chunks, raster.Chunk{Name: name, Data: data})
	default:
		r.Lose(fmt.Sprintf("the PNG chunk %q", name))
	}
}

// withChunk adds a chunk of which there may be only one.
func withChunk(chunks []raster.Chunk, name string, data []byte) []raster.Chunk {
	if find(chunks, name) != nil || len(data) == 0 {
		return chunks
	}
	return append(chunks, raster.Chunk{Name: name, Data: data})
}

func find(chunks []raster.Chunk, name string) []byte {
	if i := slices.IndexFunc(chunks, func(c raster.Chunk) bool { return c.Name == name }); i >= 0 {
		return chunks[i].Data
	}
	return nil
}

func (r *reader) useDensity(data []byte) {
	if len(data) != 9 {
		return
	}
	switch x, y := float64(binary.BigEndian.Uint32(data)), float64(binary.BigEndian.Uint32(data[4:])); {
	case x == 0 || y == 0:
	case data[8] == 1:
		r.Resolve(raster.Resolution{X: x / centimetresPerMetre, Y: y / centimetresPerMetre, Unit: raster.Centimetre}, r.Resolution)
	case r.Resolution.Unit == 0:
		r.Resolution = raster.Resolution{X: x, Y: y, Unit: raster.NoUnit}
	}
}

func (r *reader) useProfile(data []byte) {
	if r.Profile != nil || slices.Contains(r.Warnings, raster.ProfileWarning) {
		return
	}
	_, packed, _ := bytes.Cut(data, []byte{0, 0}) // the end of its name, and compression method 0
	if r.Profile, _ = inflate(packed, raster.MaxMetadata); r.Profile == nil {
		r.Warnings = append(r.Warnings, raster.ProfileWarning)
	}
}

// useBackground keeps the colour to show behind the image, as 16-bit RGB whatever the image is.
func (r *reader) useBackground(data []byte) {
	var color []byte
	for c := range 3 {
		var v uint64
		switch paletted := r.header[9]&usesPalette != 0; {
		case paletted && len(data) == 1 && 3*int(data[0])+2 < len(r.palette):
			v = uint64(r.palette[3*int(data[0])+c])
		case !paletted && len(data) == 2*r.Channels && r.Sample.Max > 0:
			v = uint64(binary.BigEndian.Uint16(data[2*(c%r.Channels):]))
		default:
			return
		}
		color = binary.BigEndian.AppendUint16(color, uint16(v*0xffff/r.Sample.Max))
	}
	r.Color = withChunk(r.Color, "bKGD", color)
}

func inflate(packed []byte, limit int) (data []byte, ok bool) {
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, false
	}
	if data, err = io.ReadAll(io.LimitReader(r, int64(limit)+1)); err != nil || len(data) > limit {
		return nil, false
	}
	return data, true
}
