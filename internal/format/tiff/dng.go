package tiff

import (
	"cmp"
	"fmt"
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

const (
	tagDNGVersion    = 50706
	tagLinearization = 50712
	// lastDNGTag ends the range of DNG's own tags, which would have readers take a TIFF for raw data.
	lastDNGTag = 52999

	photometricMosaic = 32803
	photometricLinear = 34892
)

// ErrRaw refuses the raw file of a camera.
var ErrRaw = fmt.Errorf("camera raw data is %w; develop it to a TIFF first", raster.ErrUnsupported)

// A located directory knows its offset.
type located struct {
	*ifd.Directory
	at int64
}

// directories returns the first few of the chain, each followed by its subdirectories. Raw files keep their pixels in one of them.
func (c *chain) directories() (all []located) {
	const most = 8
	for at, n := c.First, 0; at != 0 && n < most; n++ {
		d, err := c.Directory(at)
		if err != nil {
			break
		}
		all = append(all, located{d, at})
		for _, inner := range d.Uints(tagSubdirectories, most) {
			for k, next := 0, int64(inner); next != 0 && k < most; k++ {
				sub, err := c.Directory(next)
				if err != nil {
					break
				}
				all, next = append(all, located{sub, next}), sub.Next
			}
		}
		at = d.Next
	}
	return all
}

// findRaw finds the pages of a linear DNG: the scan, and a gray image of its size, which is its infrared.
// It refuses other raw files, and leaves an ordinary TIFF without pages.
func (c *chain) findRaw() error {
	all := c.directories()
	with := func(photometric int) func(located) bool {
		return func(d located) bool { return d.Int(tagPhotometric, 0) == photometric }
	}
	if slices.ContainsFunc(all, with(photometricMosaic)) {
		return ErrRaw
	}
	linear := slices.DeleteFunc(slices.Clone(all), func(d located) bool {
		return !with(photometricLinear)(d) || d.Int(tagSubfileType, 0)&subfilePreview != 0
	})
	if len(linear) == 0 {
		return nil
	}
	scan := slices.MaxFunc(linear, func(a, b located) int {
		return cmp.Or(levelOf(a.Directory).size.X-levelOf(b.Directory).size.X, levelOf(a.Directory).samples-levelOf(b.Directory).samples)
	})
	if !all[0].Has(tagDNGVersion) || scan.Has(tagLinearization) || scan.Int(tagCompression, compressionNone) == compressionLossyDNG {
		return ErrRaw
	}
	c.offsets, c.dng = []int64{scan.at}, all[0].Directory
	own := levelOf(scan.Directory)
	infrared := slices.IndexFunc(all, func(d located) bool {
		l := levelOf(d.Directory)
		return d.at != scan.at && l.size == own.size && l.samples == 1 && d.Int(tagBitsPerSample, 1) == scan.Int(tagBitsPerSample, 1)
	})
	if infrared >= 0 {
		c.offsets = append(c.offsets, all[infrared].at)
	}
	return nil
}

// describeDNG gives a page the orientation and descriptions of the first directory, which hold for the whole file.
func (c *chain) describeDNG(p *page, f *raster.File, described bool) {
	if f.Orientation = c.dng.Int(ifd.TagOrientation, f.Orientation); !described {
		return
	}
	f.Metadata = raster.Metadata{Resolution: cmp.Or(p.Resolution(), c.dng.Resolution()), Profile: p.Bytes(ifd.TagProfile)}
	c.dng.Without(tagDNGVersion, lastDNGTag).Describe(&f.Metadata)
	f.Lose("the DNG's previews and colour calibration (its values are linear, so viewers show them dark)")
}
