package ifd

import (
	"bytes"
	"io"
	"math"

	"chilasso/internal/format/raster"
)

// The tags that TIFF and EXIF share.
const (
	TagOrientation    = 274
	TagXResolution    = 282
	TagYResolution    = 283
	TagResolutionUnit = 296
)

// ExifPrefix starts an EXIF block in JPEG, and by mistake in some other files.
const ExifPrefix = "Exif\x00\x00"

// Resolution returns the density that a directory states, if any.
func (d *Directory) Resolution() raster.Resolution {
	x, y := d.Floats(TagXResolution, 1), d.Floats(TagYResolution, 1)
	unit := raster.Unit(d.Int(TagResolutionUnit, int(raster.Inch)))
	usable := func(v []float64) bool { return len(v) == 1 && v[0] > 0 && v[0] <= math.MaxUint32 }
	if !usable(x) || !usable(y) || unit < raster.NoUnit || unit > raster.Centimetre || unit == raster.NoUnit && x[0] == y[0] {
		return raster.Resolution{}
	}
	return raster.Resolution{X: x[0], Y: y[0], Unit: unit}
}

// First returns the first directory of a structure held in memory.
func First(data []byte) (*Directory, error) {
	f, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return nil, err
	}
	return f.Directory(f.First)
}

// ApplyExif gives f the orientation of an EXIF block, and its resolution if f has none with a unit.
func ApplyExif(f *raster.File, data []byte) {
	d, err := First(bytes.TrimPrefix(data, []byte(ExifPrefix)))
	if err != nil {
		f.Warnings = append(f.Warnings, "the EXIF data is damaged, so the image may not be upright")
		return
	}
	if f.Orientation == 0 {
		f.Orientation = d.Int(TagOrientation, 0)
	}
	if r := d.Resolution(); r.Unit > raster.NoUnit && f.Resolution.Unit <= raster.NoUnit {
		f.Resolution = r
	}
}
