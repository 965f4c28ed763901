package tiff

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"io"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// maxSpareTile bounds a tile, which may be larger than its image, but not beyond this side or twice the image's.
const maxSpareTile = 4096

// A page is one directory and what it says about its pixels.
type page struct {
	*ifd.Directory
	src   *io.SectionReader
	order raster.Order

	linear bool   // it is part of a linear DNG
	imageJ bool   // wrote the file
	shift  uint64 // of the pixels from where the directory says, for a slice that has none

	size        image.Point
	block       image.Point // the size of a strip or tile
	tiled       bool
	samples     int // in a pixel
	planes      int // 1, or samples if each is stored apart
	sample      raster.Sample
	compression int
	predictor   int
	colors
}

// open reads the directory of a page.
func (c *chain) open(offset int64, described bool) (*page, *raster.File, error) {
	d, err := c.Directory(offset)
	if err != nil {
		return nil, nil, err
	}
	p, f := &page{Directory: d, src: c.src, order: c.Order, imageJ: c.imageJ, linear: c.dng != nil}, new(raster.File)
	for _, step := range []func() error{p.readCompression, p.readSample, p.readLayout, func() error { return p.readColors(f) }} {
		if err := step(); err != nil || d.Err != nil {
			return nil, nil, cmp.Or(d.Err, err)
		}
	}
	f.Width, f.Height, f.Decode = p.size.X, p.size.Y, p.decode
	f.Compressed, f.FloatPredictor, f.Planar = p.compression != compressionNone, p.predictor == predictorFloat, p.planes > 1
	f.Coding, f.Predictor, f.Premultiplied = codings[p.compression], p.predictor == predictorHorizontal, p.premultiplied
	if f.Orientation = p.Int(ifd.TagOrientation, 0); p.linear {
		c.describeDNG(p, f, described)
	} else if described {
		if p.readMetadata(f); c.reduced {
			f.Lose("the input's overviews or thumbnails")
		}
	}
	return p, f, nil
}

var codings = map[int]raster.Coding{
	compressionLZW: raster.LZW, compressionPackBits: raster.PackBits,
	compressionHuffman: raster.Group4, compressionGroup3: raster.Group4, compressionGroup4: raster.Group4,
}

func (p *page) readCompression() error {
	p.compression = p.Int(tagCompression, compressionNone)
	if p.linear && p.compression == compressionJPEG {
		return fmt.Errorf("DNG with lossless JPEG compression is %w; save it uncompressed, or as TIFF", raster.ErrUnsupported)
	}
	switch p.compression {
	case compressionLZW, compressionDeflate, compressionOldDeflate, compressionZstandard:
		p.predictor = p.Int(tagPredictor, 1)
	case compressionNone, compressionPackBits, compressionJPEG, compressionHuffman, compressionGroup3, compressionGroup4:
	default:
		name := cmp.Or(otherCompressions[p.compression], fmt.Sprint("type ", p.compression))
		return fmt.Errorf("TIFF with %s compression is %w; save it with Deflate or LZW", name, raster.ErrUnsupported)
	}
	if p.predictor > predictorFloat {
		return raster.Unsupported("TIFF with predictor %d", p.predictor)
	}
	return nil
}

func (p *page) isFax() bool {
	return p.compression >= compressionHuffman && p.compression <= compressionGroup4
}

func (p *page) readSample() error {
	p.samples, p.planes = p.Int(tagSamplesPerPixel, 1), 1
	if p.samples < 1 || p.samples > raster.MaxSamples {
		return fmt.Errorf("TIFF with %d bands is %w; the limit is %d, so split it", p.samples, raster.ErrUnsupported, raster.MaxSamples)
	}
	if p.Int(tagPlanarConfig, 1) == 2 {
		p.planes = p.samples
	}
	for _, tag := range []uint16{tagBitsPerSample, tagSampleFormat} {
		if len(slices.Compact(p.Uints(tag, p.samples))) > 1 {
			return raster.Unsupported("TIFF whose channels differ in depth")
		}
	}
	bits := p.Int(tagBitsPerSample, 1)
	whole := bits >= 1 && bits <= 32 || bits == 64
	switch format := p.Int(tagSampleFormat, formatUnsigned); {
	case (format == formatUnsigned || format == formatUndefined) && whole:
		p.sample = raster.Uint(bits)
	case format == formatSigned && whole && bits > 1:
		p.sample = raster.Int(bits)
	case format == formatFloat && whole && bits%8 == 0 && bits > 8:
		p.sample = raster.Real(bits)
	case format > formatUndefined:
		return raster.Unsupported("TIFF of complex numbers")
	default:
		return raster.Unsupported("TIFF with %d-bit samples of format %d", bits, format)
	}
	if p.isFax() && (bits != 1 || p.samples != p.planes) || p.predictor == predictorFloat && bits%8 != 0 {
		return raster.Malformed("the TIFF's compression does not suit its %v samples", p.sample)
	}
	return nil
}

func (p *page) readLayout() error {
	if p.Int(tagImageDepth, 1) > 1 {
		return raster.Unsupported("a TIFF volume")
	}
	p.size = image.Pt(p.Int(tagWidth, 0), p.Int(tagHeight, 0))
	p.block = image.Pt(p.size.X, min(p.size.Y, cmp.Or(p.Int(tagRowsPerStrip, 0), p.size.Y)))
	if p.tiled = p.Has(tagTileWidth); p.tiled {
		p.block = image.Pt(p.Int(tagTileWidth, 0), p.Int(tagTileHeight, 0))
	}
	if p.block.X < 1 || p.block.Y < 1 || p.block.X > max(maxSpareTile, 2*p.size.X) || p.block.Y > max(maxSpareTile, 2*p.size.Y) {
		return raster.Malformed("a TIFF of %dx%d has strips or tiles of %dx%d", p.size.X, p.size.Y, p.block.X, p.block.Y)
	}
	return nil
}

func (p *page) readMetadata(f *raster.File) {
	f.Resolution, f.Nodata = p.Resolution(), p.nodata()
	if p.photometric != photometricCMYK {
		f.Profile = p.Bytes(ifd.TagProfile)
	} else if p.Has(ifd.TagProfile) {
		f.Lose("the CMYK profile")
	}
	for _, id := range ifd.GeoTags {
		if tag, ok := p.Tag(id); ok {
			f.Geo = append(f.Geo, tag)
		}
	}
	p.Describe(&f.Metadata)
	if table, ok := p.Tag(tagColorMap); ok && p.imageJ && p.photometric == photometricMinIsBlack {
		f.Tags = append(f.Tags, table)
	}
	if p.Err != nil {
		f.Warnings, p.Err = append(f.Warnings, "some of its metadata is damaged or cut off and was left out"), nil
	}
}

// nodata returns the number that GDAL's tag holds, or "".
func (p *page) nodata() string {
	text := strings.TrimSpace(string(bytes.TrimRight(p.Bytes(ifd.TagNodata), "\x00")))
	if _, err := strconv.ParseFloat(text, 64); err != nil {
		return ""
	}
	return text
}
