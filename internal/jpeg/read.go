// Package jpeg reads JPEG.
package jpeg

import (
	"image"
	"image/color"
	stdjpeg "image/jpeg"
	"io"

	"chilasso/internal/raster"
)

// Open reads the header.
func Open(src *io.SectionReader) (*raster.File, error) {
	config, err := stdjpeg.DecodeConfig(raster.From(src, 0))
	if err != nil {
		return nil, raster.Damaged(err)
	}
	f := &raster.File{Header: raster.Header{Width: config.Width, Height: config.Height, Channels: 3, Sample: raster.Uint(8)}}
	if config.ColorModel == color.GrayModel {
		f.Channels = 1
	}
	f.Decode = func(m *raster.Image) error {
		decoded, err := stdjpeg.Decode(raster.From(src, 0))
		if err == nil {
			m.Draw(decoded, image.Point{})
		}
		return raster.Damaged(err)
	}
	return f, nil
}
