// Package gif adds to the standard decoder a count of the frames, the place of
// the first on its canvas, and the colour of transparent pixels.
package gif

import (
	"bufio"
	"bytes"
	"image"
	"image/color"
	stdgif "image/gif"
	"io"

	"chilasso/internal/format/raster"
)

// The bytes that start blocks.
const (
	extensionBlock   = 0x21
	imageBlock       = 0x2c
	graphicControl   = 0xf9
	commentLabel     = 0xfe
	applicationLabel = 0xff
)

const profileApplication = "ICCRGBG1012"

// Open walks the blocks of a file without unpacking them.
func Open(src *io.SectionReader) (*raster.File, error) {
	s := scanner{r: bufio.NewReader(raster.From(src, 0))}
	screen := s.bytes(13)
	f := &raster.File{Header: raster.Header{
		Width: int(screen[6]) | int(screen[7])<<8, Height: int(screen[8]) | int(screen[9])<<8, Sample: raster.Uint(8),
	}}
	palette, transparent := s.palette(screen[10]), -1
	for s.err == nil {
		block := s.bytes(1)[0]
		if block == extensionBlock {
			label := s.bytes(1)[0]
			data := s.subBlocks(raster.MaxMetadata)
			switch {
			case label == commentLabel:
				f.AddComment(data)
			case label == applicationLabel && bytes.HasPrefix(data, []byte("XMP DataXMP")):
				f.Lose("the GIF's XMP")
			case label == applicationLabel && bytes.HasPrefix(data, []byte(profileApplication)):
				f.Profile = data[len(profileApplication):]
			case label == graphicControl && f.Frames == 0 && len(data) == 4 && data[0]&1 != 0:
				transparent = int(data[3])
			}
			continue
		} else if block != imageBlock {
			break
		}
		place := s.bytes(9)
		local := s.palette(place[8])
		if f.Frames++; f.Frames == 1 {
			if local != nil {
				palette = local
			}
			f.HasAlpha = transparent >= 0 || string(place[4:8]) != string(screen[6:10])
		}
		s.bytes(1) // the size of the codes
		s.subBlocks(0)
	}
	if f.Frames == 0 && s.err != nil {
		return f, raster.Damaged(s.err)
	}
	if f.Channels, f.Compressed = 3, true; f.Profile == nil {
		f.Channels = raster.PaletteChannels(palette)
	}
	f.Decode = func(m *raster.Image) error {
		decoded, err := stdgif.Decode(bufio.NewReader(raster.From(src, 0)))
		if err != nil {
			return raster.Damaged(err)
		}
		if decoded.Bounds().Empty() {
			return raster.Malformed("the first frame of the GIF has no pixels")
		}
		if p, ok := decoded.(*image.Paletted); ok && transparent >= 0 && transparent < min(len(palette), len(p.Palette)) {
			hidden := palette[transparent].(color.NRGBA)
			hidden.A = 0
			p.Palette[transparent] = hidden
		}
		m.Draw(decoded, decoded.Bounds().Min)
		return nil
	}
	return f, nil
}

// A scanner reads zeros once it has failed.
type scanner struct {
	r   *bufio.Reader
	err error
}

func (s *scanner) bytes(n int) []byte {
	data := make([]byte, n)
	if s.err == nil {
		_, s.err = io.ReadFull(s.r, data)
	}
	return data
}

// palette reads the colour table that flags announce, if any.
func (s *scanner) palette(flags byte) (palette color.Palette) {
	if flags&0x80 == 0 {
		return nil
	}
	for data := s.bytes(6 << (flags & 7)); len(data) > 0; data = data[3:] {
		palette = append(palette, color.NRGBA{data[0], data[1], data[2], 255})
	}
	return palette
}

// subBlocks reads a chain of sub-blocks and joins those that start within a limit.
func (s *scanner) subBlocks(limit int) (joined []byte) {
	for {
		data := s.bytes(int(s.bytes(1)[0]))
		if len(data) == 0 {
			return joined
		} else if len(joined) < limit {
			joined = append(joined, data...)
		}
	}
}
