package imgio

import (
	"context"
	"fmt"
	"io"
	"math"

	"chilasso/internal/atomicfile"
	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/netpbm"
	"chilasso/internal/format/npy"
	"chilasso/internal/format/png"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/tiff"
)

// A target is a kind of file that can be written, and what it can hold.
type target struct {
	name   string
	encode func(io.Writer, *raster.Rows) error
	sample func(*Image) raster.Sample // the type in which an image is stored

	channels   int // if the format has no choice
	maxSide    int
	maxProfile int
	alpha      bool
	resolution bool
	geo        bool
	lossy      bool
}

var (
	pngTarget = target{
		name: "PNG", encode: png.Encode, sample: pngSample,
		maxSide: math.MaxInt32, maxProfile: raster.MaxMetadata, alpha: true, resolution: true,
	}
	jpegTarget = target{
		name: "JPEG", encode: jpeg.Encode, sample: always(raster.Uint(8)),
		maxSide: jpeg.MaxSide, maxProfile: jpeg.MaxProfile, resolution: true, lossy: true,
	}
	tiffTarget = target{
		name: "TIFF", encode: tiff.Encode, sample: tiffSample,
		maxSide: math.MaxInt32, maxProfile: raster.MaxMetadata, alpha: true, resolution: true, geo: true,
	}
	targets = map[string]target{
		".png": pngTarget,
		".jpg": jpegTarget, ".jpeg": jpegTarget,
		".tif": tiffTarget, ".tiff": tiffTarget,
		".pbm": {name: "PBM", encode: netpbm.EncodePBM, sample: always(raster.Uint(1)), channels: 1},
		".pgm": {name: "PGM", encode: netpbm.Encode, sample: netpbmSample, channels: 1},
		".ppm": {name: "PPM", encode: netpbm.Encode, sample: netpbmSample, channels: 3},
		".pnm": {name: "PNM", encode: netpbm.Encode, sample: netpbmSample},
		".pam": {name: "PAM", encode: netpbm.EncodePAM, sample: netpbmSample, alpha: true},
		".pfm": {name: "PFM", encode: netpbm.EncodePFM, sample: always(raster.Real(32))},
		".npy": {name: ".npy", encode: npy.Encode, sample: npySample},
	}
)

func always(s raster.Sample) func(*Image) raster.Sample {
	return func(*Image) raster.Sample { return s }
}

func pngSample(m *Image) raster.Sample {
	if m.Bits() <= 8 {
		return raster.Uint(8)
	}
	return raster.Uint(16)
}

// ownSample is the image's type, but at least 8 bits: results have shades that the input lacked.
func ownSample(m *Image) raster.Sample {
	if s := m.sample(); s.Kind != raster.Unsigned && s.Bits >= 8 || s.Max >= math.MaxUint8 {
		return s
	}
	return raster.Uint(8)
}

// tiffSample widens a range that only Netpbm can state, such as 0 to 1000.
func tiffSample(m *Image) raster.Sample {
	s := ownSample(m)
	if s.Kind == raster.Unsigned {
		return raster.Uint(s.Bits)
	}
	return s
}

func netpbmSample(m *Image) raster.Sample {
	s := pngSample(m)
	if own := ownSample(m); own.Kind == raster.Unsigned {
		s.Max = min(s.Max, own.Max)
	}
	return s
}

func npySample(m *Image) raster.Sample {
	if m.origin.format == npyFormat {
		return ownSample(m)
	}
	return raster.Real(32)
}

func targetFor(name string) (target, error) {
	t, ok := targets[extension(name)]
	if !ok {
		return t, fmt.Errorf("the extension %q is %w for output; end the name in .png, .tif, .jpg, .npy, .pgm, .ppm, .pam or .pfm",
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
// Integer formats clip values to their range and store NaN as 0. A .npy file
// is float32 unless the image came from one, whose type it then keeps.
func Write(ctx context.Context, path string, m *Image) (warnings []string, err error) {
	if _, err := targetFor(path); err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	err = atomicfile.Write(path, func(w io.Writer) error {
		warnings, err = Encode(ctx, w, path, m)
		return err
	})
	if err != nil {
		return nil, err
	}
	return warnings, nil
}

// Encode writes to w what Write would put in a file of the given name.
func Encode(ctx context.Context, w io.Writer, name string, m *Image) (warnings []string, err error) {
	t, err := targetFor(name)
	if err != nil {
		return nil, err
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	if t.maxSide > 0 && max(m.Width, m.Height) > t.maxSide {
		return nil, fmt.Errorf("%dx%d is too large for %s, whose sides end at %d; use .tif", m.Width, m.Height, t.name, t.maxSide)
	}
	header, warnings := t.fit(m)
	rows := raster.NewRows(ctx, m.toRaster(), header)
	if err := t.encode(w, rows); err != nil {
		return nil, err
	}
	if rows.Clipped > 0 {
		total := m.Width * m.Height * header.Channels
		warnings = append(warnings, fmt.Sprintf("%d of %d samples (%.3g%%) lay outside the %v range and were clipped; float32 .npy keeps them",
			rows.Clipped, total, 100*float64(rows.Clipped)/float64(total), header.Sample))
	}
	if rows.Missing > 0 {
		warnings = append(warnings, fmt.Sprintf("%d missing samples were written as 0; float32 .npy keeps them as NaN", rows.Missing))
	}
	return about(name, warnings), ctx.Err()
}

// fit returns what a file of this kind holds of m, and a warning for each thing lost.
func (t *target) fit(m *Image) (h raster.Header, warnings []string) {
	h = m.toRaster().Header
	lose := func(what string) { warnings = append(warnings, fmt.Sprintf("%s does not keep %s", t.name, what)) }
	if t.lossy {
		lose("exact values, as its compression is lossy")
	}
	if h.Sample = t.sample(m); m.origin.sample.Bits > 0 && !holds(h.Sample, m.origin.sample) {
		lose(fmt.Sprintf("%v samples; they were written as %v", m.origin.sample, h.Sample))
	}
	if h.Sample != m.sample() {
		h.Nodata = "" // it is in the units of the old type
	}
	if t.channels > 0 {
		if h.Channels = t.channels; h.Channels < m.Channels {
			lose("colour")
		}
	}
	if !t.alpha {
		if h.HasAlpha = false; m.Alpha != nil {
			lose("transparency")
		}
	}
	if !t.resolution && h.Resolution.Unit > raster.NoUnit {
		lose("the resolution")
	}
	if h.Profile != nil && (len(h.Profile) > t.maxProfile || !describes(h.Profile, h.Channels)) {
		h.Profile = nil
		lose("this colour profile")
	}
	if !t.geo && len(h.Geo) > 0 {
		lose("the georeferencing")
	}
	return h, warnings
}

// holds reports whether samples of type from survive being stored as type to.
func holds(to, from raster.Sample) bool {
	const float32Digits = 24
	switch {
	case to == from:
		return true
	case to.Kind == raster.Float:
		return from.Bits <= float32Digits
	}
	return from.Kind == raster.Unsigned && to.Max >= from.Max
}

// describes reports whether an ICC profile can belong to an image with so many channels.
func describes(profile []byte, channels int) bool {
	const at = 16 // where a profile names its colour space
	if len(profile) < at+4 {
		return false
	}
	space := string(profile[at : at+4])
	return space == "GRAY" && channels == 1 || space == "RGB " && channels == 3
}
