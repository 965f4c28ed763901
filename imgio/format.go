package imgio

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"chilasso/internal/format/bmp"
	"chilasso/internal/format/fits"
	"chilasso/internal/format/gif"
	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/netpbm"
	"chilasso/internal/format/npy"
	"chilasso/internal/format/pdf"
	"chilasso/internal/format/png"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/tiff"
	"chilasso/internal/format/webp"
)

// A format is a kind of file that can be read.
type format struct {
	name       string
	magic      *regexp.Regexp // on the first bytes, each taken as one character
	extensions []string
	open       func(*io.SectionReader) (*raster.File, error)
}

var (
	pngFormat    = &format{"PNG", magic(`\x89PNG\r\n\x1a\n`), []string{".png", ".apng"}, png.Open}
	jpegFormat   = &format{"JPEG", magic(`\xff\xd8\xff`), []string{".jpg", ".jpeg", ".jpe", ".jfif"}, jpeg.Open}
	gifFormat    = &format{"GIF", magic(`GIF8[79]a`), []string{".gif"}, gif.Open}
	npyFormat    = &format{"NumPy", magic(`\x93NUMPY`), []string{".npy"}, npy.Open}
	tiffFormat   = &format{"TIFF", magic(`II[*+]\x00|MM\x00[*+]`), []string{".tif", ".tiff", ".dng"}, tiff.Open}
	webpFormat   = &format{"WebP", magic(`RIFF....WEBP`), []string{".webp"}, webp.Open}
	bmpFormat    = &format{"BMP", magic(`BM.{13}\x00\x00\x00`), []string{".bmp", ".dib"}, bmp.Open}
	fitsFormat   = &format{"FITS", magic(`SIMPLE  =`), []string{".fits", ".fit", ".fts"}, fits.Open}
	pdfFormat    = &format{"PDF", magic(`[^\x00]*%PDF-`), []string{".pdf"}, pdf.Open}
	netpbmFormat = &format{
		"Netpbm", magic(`P[1-7Ff][\s#]|\xef\xbb\xbfP[1-3]|\xff\xfeP\x00[1-3]|\xfe\xff\x00P\x00[1-3]`),
		[]string{".pbm", ".pgm", ".ppm", ".pnm", ".pam", ".pfm"}, netpbm.Open,
	}

	formats = []*format{pngFormat, jpegFormat, tiffFormat, gifFormat, webpFormat, bmpFormat, netpbmFormat, npyFormat, fitsFormat, pdfFormat}
)

// foreign lists formats that people have and that cannot be read, to name them in the refusal.
var foreign = []format{
	{name: "AVIF", magic: magic(`....ftypavi[fs]`)},
	{name: "HEIC", magic: magic(`....ftyp(he[iv].|m[is]f1)`)},
	{name: "JPEG 2000", magic: magic(`....jP  |\xff\x4f\xff\x51`)},
	{name: "JPEG XL", magic: magic(`....JXL |\xff\x0a`)},
	{name: "Photoshop", magic: magic(`8BPS`)},
	{name: "GIMP", magic: magic(`gimp xcf`)},
	{name: "OpenEXR", magic: magic(`v/1\x01`)},
	{name: "gzip", magic: magic(`\x1f\x8b\x08`)},
	{name: "DICOM", magic: magic(`.{128}DICM`)},
	{name: "HDF5", magic: magic(`\x89HDF`)},
	{name: "SVG", magic: magic(`.*<svg`)},
	{name: "ZIP or .npz", magic: magic(`PK\x03\x04`)},
}

// cameraRaw starts the raw files of Canon, Fujifilm, Olympus, Panasonic, Minolta and Sigma. Those of other makers are told from TIFF by their directories.
var cameraRaw = magic(`II\*\x00....CR\x02|II.{4}HEAPCCDR|....ftypcrx |FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\x00|\x00MRM|FOVb`)

// sniffLength reaches the signature of DICOM, which comes latest.
const sniffLength = 132

func magic(pattern string) *regexp.Regexp { return regexp.MustCompile(`(?s)^(?:` + pattern + `)`) }

// sniff finds the format of a file from its first bytes.
func sniff(src *io.SectionReader) (*format, error) {
	if src.Size() == 0 {
		return nil, raster.Malformed("it is empty")
	}
	start, err := raster.ReadAt(src, 0, min(src.Size(), sniffLength))
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	for _, b := range start {
		text.WriteRune(rune(b))
	}
	if cameraRaw.Match(text.Bytes()) {
		return nil, tiff.ErrRaw
	}
	var names []string
	for _, f := range formats {
		if f.magic.Match(text.Bytes()) {
			return f, nil
		}
		names = append(names, f.name)
	}
	for _, f := range foreign {
		if f.magic.Match(text.Bytes()) {
			return nil, raster.Unsupported("an image in the %s format", f.name)
		}
	}
	return nil, fmt.Errorf("%w (%s)", ErrNotImage, strings.Join(names, ", "))
}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

// IsImageName reports whether a file in a folder should be taken for an image:
// it has the extension of a format that can be read, and is not hidden.
func IsImageName(name string) bool {
	return !strings.HasPrefix(filepath.Base(name), ".") &&
		slices.ContainsFunc(formats, func(f *format) bool { return slices.Contains(f.extensions, extension(name)) })
}

// Extension returns the extension, with its dot, for an output made from m: that of
// its own format, or ".png" if that format is lossy, paletted or cannot be written.
func (m *Image) Extension() string {
	return outputExtension(m.origin.format, m.origin.path, &raster.Header{Channels: m.Channels, HasAlpha: m.hasAlpha(), Sample: m.sample()})
}

func outputExtension(f *format, path string, h *raster.Header) string {
	own := extension(path)
	switch {
	case f == npyFormat:
		return ".npy"
	case f == tiffFormat && own == ".tiff", f == fitsFormat && slices.Contains(f.extensions, own):
		return own
	case f == fitsFormat || f == pdfFormat:
		return f.extensions[0]
	case f == tiffFormat:
		return ".tif"
	case f != netpbmFormat:
		return ".png"
	case h.Sample.Kind == raster.Float:
		return ".pfm"
	case h.HasAlpha:
		return ".pam"
	case own == ".pam" || own == ".pnm":
		return own
	case h.Channels == 1:
		return ".pgm"
	}
	return ".ppm"
}
