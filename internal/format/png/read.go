// Package png adds to the standard decoder the chunks that it skips and libpng's
// patience with small faults, and writes PNG row by row, gray with alpha included.
package png

import (
	"bufio"
	"bytes"
	"errors"
	"image"
	"image/color"
	stdpng "image/png"
	"io"

	"github.com/klauspost/compress/zlib"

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

// Open reads every chunk but the pixels.
func Open(src *io.SectionReader) (*raster.File, error) {
	r := &reader{src: src, File: new(raster.File), room: raster.MaxMetadata}
	if err := r.readChunks(); err != nil {
		return r.File, err
	}
	config, err := stdpng.DecodeConfig(r.essentials(r.pixelChunks()))
	if err != nil {
		return r.File, translate(err)
	}
	if palette, ok := config.ColorModel.(color.Palette); ok && r.Profile == nil {
		r.Channels = raster.PaletteChannels(palette)
	}
	r.Compressed, r.Decode = true, r.decode
	return r.File, nil
}

func translate(err error) error {
	if feature, ok := errors.AsType[stdpng.UnsupportedError](err); ok {
		return raster.Unsupported("PNG with %s", string(feature))
	}
	return raster.Damaged(err)
}

// essentials returns a file of only what the pixels depend on, so that no fault elsewhere stops the standard decoder.
func (r *reader) essentials(pixels io.Reader) io.Reader {
	head, end := bytes.NewBufferString(Magic), new(bytes.Buffer)
	for _, c := range []raster.Chunk{{Name: "IHDR", Data: r.header}, {Name: "PLTE", Data: r.palette}, {Name: "tRNS", Data: r.transparency}} {
		if c.Data != nil {
			_, _ = chunkWriter{head, c.Name}.Write(c.Data) // a Buffer cannot fail
		}
	}
	_, _ = chunkWriter{end, "IEND"}.Write(nil)
	return bufio.NewReader(io.MultiReader(head, pixels, end))
}

func (r *reader) pixelChunks() io.Reader {
	var parts []io.Reader
	for _, run := range r.pixels {
		parts = append(parts, io.NewSectionReader(r.src, run[0], run[1]-run[0]))
	}
	return io.MultiReader(parts...)
}

func (r *reader) decode(m *raster.Image) error {
	decoded, err := stdpng.Decode(r.essentials(r.pixelChunks()))
	if errors.Is(err, stdpng.FormatError("too much pixel data")) {
		r.Warnings = append(r.Warnings, "it has more pixel data than its size needs; the rest was ignored")
		decoded, err = r.decodeTrimmed()
	}
	if err != nil {
		return translate(err)
	}
	m.Draw(decoded, image.Point{})
	return nil
}

// decodeTrimmed repacks just the bytes that the image needs.
func (r *reader) decodeTrimmed() (image.Image, error) {
	var stream, chunks bytes.Buffer
	for _, run := range r.pixels {
		for at := run[0]; at < run[1]; {
			_, length, err := r.chunkAt(at)
			if err != nil {
				return nil, err
			}
			if _, err := stream.ReadFrom(io.NewSectionReader(r.src, at+chunkStart, length)); err != nil {
				return nil, err
			}
			at += length + framing
		}
	}
	lines, err := zlib.NewReader(&stream)
	if err != nil {
		return nil, err
	}
	z, _ := zlib.NewWriterLevel(chunkWriter{&chunks, "IDAT"}, zlib.NoCompression) // the level is valid
	if _, err := io.CopyN(z, lines, r.filteredSize()); err != nil {
		return nil, err
	}
	_ = z.Close()
	return stdpng.Decode(r.essentials(&chunks))
}

// filteredSize returns the bytes in all lines, each with its filter.
func (r *reader) filteredSize() (size int64) {
	passes := [][4]int{{0, 0, 1, 1}} // first column and row, and the steps between them
	if interlaced := r.header[12] != 0; interlaced {
		passes = [][4]int{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}
	}
	samples := map[byte]int{0: 1, usesColor: 3, usesColor | usesPalette: 1, usesAlpha: 2, usesColor | usesAlpha: 4}[r.header[9]]
	for _, p := range passes {
		if width := (r.Width - p[0] + p[2] - 1) / p[2]; width > 0 {
			size += int64(1+raster.PackedSize(width*samples, int(r.header[8]))) * int64((r.Height-p[1]+p[3]-1)/p[3])
		}
	}
	return size
}
