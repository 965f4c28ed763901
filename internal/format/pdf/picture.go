package pdf

import (
	"errors"
	"slices"

	"github.com/pdfcpu/pdfcpu/pkg/filter"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/jbig2"
	"chilasso/internal/format/raster"
)

// A picture is an image object, and how its samples become gray or RGB.
type picture struct {
	*Document
	image         types.StreamDict
	width, height int
	bits          int // of a stored sample
	channels      int
	inverted      bool         // the stored samples are largest for black
	grayless      bool         // its colour model has only black and white
	palette       []byte       // for each entry its channels, or nil
	base          types.Object // the colour space of the palette
	profile       types.Object // a stream, or nil

	filters []types.PDFFilter // the general ones
	codec   types.PDFFilter   // the image's own, which follows them, or none
}

func (d *Document) newPicture(image types.StreamDict) (*picture, error) {
	p := &picture{
		Document: d, image: image, filters: image.FilterPipeline, channels: 1,
		width: d.integer(image.Dict["Width"], 0), height: d.integer(image.Dict["Height"], 0), bits: d.integer(image.Dict["BitsPerComponent"], 1),
	}
	if n := len(p.filters) - 1; n >= 0 && slices.Contains([]string{filter.DCT, filter.CCITTFax, filter.JBIG2, filter.JPX}, p.filters[n].Name) {
		p.filters, p.codec = p.filters[:n], p.filters[n]
	}
	switch {
	case p.codec.Name == filter.JPX:
		return nil, raster.Unsupported("JPEG 2000")
	case image.Dict["F"] != nil:
		return nil, errors.New("its pixels are in another file")
	case d.array(image.Dict["Mask"]) != nil, d.stream(image.Dict["SMask"]).Dict["Matte"] != nil:
		return nil, errors.New("its transparency depends on its colours")
	case d.flag(image.Dict["ImageMask"]):
		p.bits, p.grayless = 1, true
	default:
		if err := p.readColors(image.Dict["ColorSpace"]); err != nil {
			return nil, err
		}
	}
	if err := p.readRange(); err != nil {
		return nil, err
	}
	return p, p.checkCodec()
}

func (p *picture) readColors(space types.Object) error {
	parts := append(slices.Clone(p.array(space)), nil, nil, nil, nil)
	family := p.name(space) + p.name(parts[0])
	if family == "ICCBased" {
		p.profile = parts[1]
		family = map[int]string{1: "DeviceGray", 3: "DeviceRGB", 4: "DeviceCMYK"}[p.integer(p.stream(p.profile).Dict["N"], 0)]
	}
	switch {
	case family == "DeviceGray" || family == "CalGray":
	case family == "DeviceRGB" || family == "CalRGB":
		p.channels = 3
	case family == "Separation" && p.base == nil: // the amount of one ink
		p.inverted = true
	case family == "Indexed" && p.base == nil && parts[1] != nil:
		p.base = parts[1]
		if err := p.readColors(p.base); err != nil {
			return err
		}
		return p.readPalette(parts[3])
	default:
		return raster.Unsupported("the colour space %.40q", family)
	}
	return nil
}

func (p *picture) readPalette(o types.Object) (err error) {
	var table []byte
	switch v := p.resolve(o).(type) {
	case types.StringLiteral:
		table, err = types.Unescape(string(v))
	case types.HexLiteral:
		table, err = v.Bytes()
	default:
		table, err = p.content(o)
	}
	if err != nil || len(table) < p.channels || p.bits < 1 || p.bits > 8 {
		return raster.Malformed("its palette is damaged")
	}
	p.palette = table[:min(len(table)/p.channels, 1<<p.bits)*p.channels]
	black, white := make([]byte, p.channels), slices.Repeat([]byte{0xff}, p.channels)
	if p.inverted = slices.Equal(p.palette, slices.Concat(white, black)); p.bits == 1 && (p.inverted || slices.Equal(p.palette, slices.Concat(black, white))) {
		p.palette, p.profile, p.channels, p.grayless = nil, nil, 1, true
	} else {
		p.inverted = false
	}
	return nil
}

// readRange notes a reversed range of the samples. Any other is a matter of display, and stays with the image.
func (p *picture) readRange() error {
	ends := p.numbers(p.image.Dict["Decode"])
	switch {
	case len(ends) < 2:
	case p.palette != nil && (ends[0] != 0 || ends[1] != float64(int(1)<<p.bits-1)):
		return raster.Unsupported("a palette with a range of its own")
	case ends[0] > ends[1]:
		p.inverted = !p.inverted
	}
	return nil
}

func (p *picture) checkCodec() error {
	bilevel := p.codec.Name == filter.CCITTFax || p.codec.Name == filter.JBIG2
	switch {
	case min(p.width, p.height) < 1 || !slices.Contains([]int{1, 2, 4, 8, 16}, p.bits),
		bilevel && p.bits*p.samples() != 1, p.codec.Name == filter.DCT && (p.bits != 8 || p.palette != nil):
		return raster.Malformed("its size, depth and compression do not agree")
	case p.codec.Name == filter.JBIG2:
		globals, data, err := p.coded()
		if err != nil {
			return err
		}
		return jbig2.Check(globals, data)
	}
	return nil
}

// samples returns the number of those that are stored for a pixel.
func (p *picture) samples() int {
	if p.palette != nil {
		return 1
	}
	return p.channels
}

// depth returns the bits of a decoded sample.
func (p *picture) depth() int {
	if p.bits == 16 || p.bits == 1 && p.channels == 1 && p.palette == nil {
		return p.bits
	}
	return 8
}

func (p *picture) header() raster.Header {
	h := raster.Header{Width: p.width, Height: p.height, Channels: p.channels, Sample: raster.Uint(p.depth())}
	if h.Compressed = true; p.depth() == 1 {
		h.Coding, h.WhiteIsZero = raster.Group4, true
	}
	return h
}
