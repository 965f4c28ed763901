package tiff

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

const (
	maxPages   = 100_000 // counted; the first is read however many follow
	maxSamples = 512     // in a pixel: more than hyperspectral cameras have
	// A tile may be larger than its image, but not beyond this side or twice the image's.
	maxSpareTile = 4096
)

// A page is one directory and what it says about its pixels.
type page struct {
	*ifd.Directory
	src   *io.SectionReader
	order raster.Order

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

// Open reads the directory of the first full-size page, and counts the others.
func Open(src *io.SectionReader) (*raster.File, error) {
	file, err := ifd.Open(src)
	if err != nil {
		return nil, err
	}
	f := new(raster.File)
	d, err := firstPage(file, f)
	if err != nil {
		return nil, err
	}
	p := &page{Directory: d, src: src, order: file.Order}
	for _, step := range []func() error{p.readCompression, p.readSample, p.readLayout, func() error { return p.readColors(f) }} {
		if err := step(); err != nil || d.Err != nil {
			return nil, cmp.Or(d.Err, err)
		}
	}
	f.Width, f.Height, f.Decode = p.size.X, p.size.Y, p.decode
	p.readMetadata(f)
	return f, nil
}

func firstPage(file *ifd.File, f *raster.File) (*ifd.Directory, error) {
	var first, preview *ifd.Directory
	seen := make(map[int64]bool)
	for at := file.First; at != 0 && !seen[at] && len(seen) < maxPages; {
		seen[at] = true
		d, err := file.Directory(at)
		if err != nil && first == nil {
			return nil, err
		} else if err != nil {
			f.Warnings = append(f.Warnings, "it points to a further page that is damaged or cut off")
			break
		}
		switch kind := d.Int(tagSubfileType, 0); {
		case kind&subfilePreview != 0:
			preview = cmp.Or(preview, d)
		case kind&subfileMask != 0:
			f.Warnings = append(f.Warnings, "its separate transparency mask was not read")
		default:
			first = cmp.Or(first, d)
			f.Frames++
		}
		at = d.Next
	}
	switch {
	case first == nil && preview == nil:
		return nil, raster.Malformed("the TIFF has no image")
	case first == nil && preview.Has(tagSubdirectories):
		return nil, raster.Unsupported("camera raw data")
	}
	return cmp.Or(first, preview), nil
}

func (p *page) readCompression() error {
	p.compression = p.Int(tagCompression, compressionNone)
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
	if p.samples < 1 || p.samples > maxSamples {
		return raster.Unsupported("TIFF with %d samples a pixel", p.samples)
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

// imageJStack finds the slices of a stack, which ImageJ gives one directory if it is large.
var imageJStack = regexp.MustCompile(`(?s)^ImageJ=.*?\nimages=(\d+)`)

func (p *page) readMetadata(f *raster.File) {
	f.Orientation, f.Resolution = p.Int(ifd.TagOrientation, 0), p.Resolution()
	if p.photometric != photometricCMYK {
		f.Profile = p.Bytes(tagProfile)
	}
	for _, id := range geoTags {
		if tag, ok := p.Tag(id); ok {
			f.Geo = append(f.Geo, tag)
		}
	}
	if p.photometric == photometricMinIsBlack || p.photometric == photometricRGB { // others change the samples
		f.Nodata = p.nodata()
	}
	if match := imageJStack.FindSubmatch(p.Bytes(tagDescription)); match != nil {
		n, _ := strconv.Atoi(string(match[1])) // too many digits give the largest int
		f.Frames = max(f.Frames, n)
	}
	if p.Err != nil {
		f.Warnings, p.Err = append(f.Warnings, "some of its metadata is damaged or cut off and was left out"), nil
	}
}

// nodata returns the number that GDAL's tag holds, or "".
func (p *page) nodata() string {
	text := strings.TrimSpace(string(bytes.TrimRight(p.Bytes(tagNodata), "\x00")))
	if _, err := strconv.ParseFloat(text, 64); err != nil {
		return ""
	}
	return text
}
