package imgio

import (
	"context"
	"fmt"
	"io"
	"math"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/netpbm"
	"chilasso/internal/format/png"
	"chilasso/internal/format/raster"
	"chilasso/internal/sys/atomicfile"
)

// A target is a kind of file that can be written, and what it can hold.
type target struct {
	name     string
	format   *format
	encode   func(io.Writer, *raster.Rows) error // nil for those that hold stacks
	sample   func(*Image) raster.Sample          // the type in which an image is stored
	describe func(*fitting)

	channels   int // if the format has no choice
	maxSide    int
	maxProfile int
	alpha      bool
	resolution func(raster.Resolution) bool // whether it can state one; may be nil
	lossy      bool
	bilevel    bool // it has samples of one bit
	document   bool // see documentWriter
}

func (t *target) stacks() bool { return t.encode == nil }

var (
	pngTarget = target{
		name: "PNG", format: pngFormat, encode: png.Encode, sample: pngSample, describe: (*fitting).describePNG,
		maxSide: math.MaxInt32, maxProfile: raster.MaxMetadata, alpha: true, resolution: png.HoldsResolution, bilevel: true,
	}
	jpegTarget = target{
		name: "JPEG", format: jpegFormat, encode: jpeg.Encode, sample: always(raster.Uint(8)), describe: (*fitting).describeJPEG,
		maxSide: jpeg.MaxSide, maxProfile: jpeg.MaxProfile, resolution: jpeg.HoldsResolution, lossy: true,
	}
	tiffTarget = target{
		name: "TIFF", format: tiffFormat, sample: tiffSample, describe: (*fitting).describeTIFF,
		maxSide: math.MaxInt32, maxProfile: raster.MaxMetadata, alpha: true, resolution: ifd.HoldsResolution, bilevel: true,
	}
	pdfTarget = target{
		name: "PDF", format: pdfFormat, sample: pngSample, describe: (*fitting).describeNothing,
		maxProfile: raster.MaxMetadata, resolution: ifd.HoldsResolution, bilevel: true, document: true,
	}
	fitsTarget      = target{name: "FITS", format: fitsFormat, sample: fitsSample, describe: (*fitting).describeFITS, document: true}
	commented, bare = (*fitting).describeComments, (*fitting).describeNothing

	targets = map[string]target{
		".png": pngTarget,
		".jpg": jpegTarget, ".jpeg": jpegTarget,
		".tif": tiffTarget, ".tiff": tiffTarget,
		".pdf":  pdfTarget,
		".fits": fitsTarget, ".fit": fitsTarget, ".fts": fitsTarget,
		".pbm": {name: "PBM", encode: netpbm.EncodePBM, sample: always(raster.Uint(1)), describe: commented, channels: 1},
		".pgm": {name: "PGM", encode: netpbm.Encode, sample: netpbmSample, describe: commented, channels: 1},
		".ppm": {name: "PPM", encode: netpbm.Encode, sample: netpbmSample, describe: commented, channels: 3},
		".pnm": {name: "PNM", encode: netpbm.Encode, sample: netpbmSample, describe: commented},
		".pam": {name: "PAM", encode: netpbm.EncodePAM, sample: netpbmSample, describe: commented, alpha: true},
		".pfm": {name: "PFM", encode: netpbm.EncodePFM, sample: always(raster.Real(32)), describe: bare},
		".npy": {name: ".npy", format: npyFormat, sample: npySample, describe: bare},
	}
)

func targetFor(name string) (target, error) {
	t, ok := targets[extension(name)]
	if !ok {
		return t, fmt.Errorf("the extension %q is %w for output; end the name in .png, .tif, .jpg, .pdf, .fits, .npy, .pgm, .ppm, .pam or .pfm",
			extension(name), ErrUnsupported)
	}
	return t, nil
}

// CheckWrite reports whether path has the extension of a format that can be
// written and lies where a file can be made. It leaves nothing behind.
func CheckWrite(path string) error {
	if _, err := targetFor(path); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.Check(path)
}

// Write creates or replaces a file in the format of its extension, making
// folders as needed. If it fails or ctx ends, what was at path stays as it was.
//
// Integer formats clip values to their range and store NaN as 0, or as the
// nodata value of a GeoTIFF. A .npy file is float32 unless the image came from
// one, whose type and shape it then keeps. Any [Image.Sidecars] are written too.
func Write(ctx context.Context, path string, m *Image) (warnings []string, err error) {
	if _, err := targetFor(path); err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	var batch atomicfile.Batch
	defer batch.Discard()
	for _, file := range m.Sidecars(path) {
		if err := batch.Add(file.Path, func(w io.Writer) error { _, err := w.Write(file.Data); return err }); err != nil {
			return nil, err
		}
	}
	err = batch.Add(path, func(w io.Writer) error {
		warnings, err = encode(ctx, w, path, m, WriteOptions{Sidecars: true})
		return err
	})
	if err == nil {
		err = batch.Commit()
	}
	if err != nil {
		return nil, err
	}
	return warnings, nil
}

// Encode writes to w what Write would put in a file of the given name.
func Encode(ctx context.Context, w io.Writer, name string, m *Image) (warnings []string, err error) {
	return encode(ctx, w, name, m, WriteOptions{})
}

func encode(ctx context.Context, w io.Writer, name string, m *Image, o WriteOptions) (warnings []string, err error) {
	t, err := targetFor(name)
	if err != nil {
		return nil, err
	}
	out := &Writer{w: w, name: name, target: t, options: o, pages: []page{{alphaAt: noAlpha}}, count: 1, whole: !m.origin.partial}
	if err := out.Add(ctx, m); err != nil {
		return nil, err
	}
	return out.Close()
}
