// Package gif reads the first frame of a GIF onto its canvas. It replaces image/gif, which loses
// the colour of transparent pixels and refuses the small faults that other readers pass over.
package gif

import (
	"bufio"
	"bytes"
	"compress/lzw"
	"image"
	"image/color"
	"io"
	"math"
	"slices"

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

// A frame is an image before it is unpacked.
type frame struct {
	bounds      image.Rectangle
	interlaced  bool
	palette     color.Palette
	transparent int // an entry of that, or -1
	codeSize    int
	codes       []byte
}

func point(data []byte) image.Point {
	return image.Pt(int(data[0])|int(data[1])<<8, int(data[2])|int(data[3])<<8)
}

// Open walks the blocks of a file without unpacking them.
func Open(src *io.SectionReader) (*raster.File, error) {
	s := scanner{r: bufio.NewReader(raster.From(src, 0))}
	screen := s.bytes(13)
	f, first := &raster.File{Header: raster.Header{Sample: raster.Uint(8)}}, &frame{palette: s.palette(screen[10]), transparent: -1}
	s.readBlocks(f, first)
	canvas := image.Rectangle{Max: point(screen[6:])}
	f.Width, f.Height = max(canvas.Max.X, first.bounds.Max.X), max(canvas.Max.Y, first.bounds.Max.Y)
	switch {
	case f.Frames == 0 && s.err != nil:
		return f, raster.Damaged(s.err)
	case first.bounds.Empty() || first.palette == nil || first.codeSize < 2 || first.codeSize > 8:
		return f, raster.Malformed("the first frame of the GIF has no pixels or no colours")
	}
	if f.Channels, f.Compressed = 3, true; f.Profile == nil {
		f.Channels = raster.PaletteChannels(first.palette)
	}
	f.HasAlpha, f.Decode = first.transparent >= 0 || first.bounds != image.Rect(0, 0, f.Width, f.Height), first.decode
	return f, nil
}

// readBlocks counts the frames of f and keeps the first.
func (s *scanner) readBlocks(f *raster.File, first *frame) {
	for s.err == nil {
		switch s.bytes(1)[0] {
		case 0: // a spare end of a block
		case extensionBlock:
			s.readExtension(f, first)
		case imageBlock:
			place := s.bytes(9)
			palette, codeSize := s.palette(place[8]), s.bytes(1)[0]
			if s.err != nil {
				return
			}
			if f.Frames++; f.Frames > 1 {
				s.subBlocks(0)
				continue
			}
			if palette != nil {
				first.palette = palette
			}
			first.bounds, first.interlaced = image.Rectangle{Max: point(place[4:])}.Add(point(place)), place[8]&0x40 != 0
			first.codeSize, first.codes = int(codeSize), s.subBlocks(math.MaxInt)
		default:
			return
		}
	}
}

func (s *scanner) readExtension(f *raster.File, first *frame) {
	label := s.bytes(1)[0]
	switch data := s.subBlocks(raster.MaxMetadata); {
	case label == commentLabel:
		f.AddComment(data)
	case label == applicationLabel && bytes.HasPrefix(data, []byte("XMP DataXMP")):
		f.Lose("the GIF's XMP")
	case label == applicationLabel && bytes.HasPrefix(data, []byte(profileApplication)):
		f.Profile = data[len(profileApplication):]
	case label == graphicControl && f.Frames == 0 && len(data) == 4 && data[0]&1 != 0:
		first.transparent = int(data[3])
	}
}

func (f *frame) decode(m *raster.Image) error {
	p, codes := image.NewPaletted(f.bounds, slices.Clone(f.palette)), lzw.NewReader(bytes.NewReader(f.codes), lzw.LSB, f.codeSize)
	passes := [][2]int{{0, 1}} // the first row and the step
	if f.interlaced {
		passes = [][2]int{{0, 8}, {4, 8}, {2, 4}, {1, 2}}
	}
	for _, pass := range passes {
		for y := pass[0]; y < f.bounds.Dy(); y += pass[1] {
			if _, err := io.ReadFull(codes, p.Pix[y*p.Stride:][:p.Stride]); err != nil {
				return raster.Damaged(err)
			}
		}
	}
	if slices.ContainsFunc(p.Pix, func(entry uint8) bool { return int(entry) >= len(p.Palette) && int(entry) != f.transparent }) {
		return raster.Malformed("a pixel of the GIF is not in its palette")
	}
	if f.transparent >= 0 && f.transparent < len(p.Palette) {
		hidden := p.Palette[f.transparent].(color.NRGBA)
		hidden.A = 0
		p.Palette[f.transparent] = hidden
	}
	m.Draw(p, f.bounds.Min)
	return nil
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
		if len(data) == 0 || s.err != nil {
			return joined
		} else if len(joined) < limit {
			joined = append(joined, data...)
		}
	}
}
