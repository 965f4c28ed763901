package tiff

import (
	"bytes"
	"image"
	"io"

	"chilasso/internal/format/raster"
)

// expandYCbCr converts a block of units, each some luma samples and one pair of chroma, to rows of RGB.
func (p *page) expandYCbCr(block io.Reader, rows int) (io.Reader, error) {
	unit := image.Pt(2, 2)
	if v := p.Uints(tagSubsampling, 2); len(v) == 2 {
		unit = image.Pt(int(v[0]), int(v[1]))
	}
	if !unit.In(image.Rect(1, 1, 5, 5)) || p.predictor > 1 && (unit != image.Pt(1, 1) || p.predictor != predictorHorizontal) {
		return nil, raster.Unsupported("YCbCr TIFF with subsampling %v and predictor %d", unit, p.predictor)
	}
	unitSize := unit.X*unit.Y + 2
	units := make([]byte, (p.block.X+unit.X-1)/unit.X*unitSize)
	rgb, convert := make([]byte, 0, 3*p.block.X*rows), p.ycbcrConverter()
	for y := range rows {
		if y%unit.Y == 0 {
			if _, err := io.ReadFull(block, units); err != nil {
				return nil, err
			}
			for i := unitSize; p.predictor == predictorHorizontal && i < len(units); i++ {
				units[i] += units[i-unitSize]
			}
		}
		for x := range p.block.X {
			u := units[x/unit.X*unitSize:][:unitSize]
			rgb = convert(rgb, u[y%unit.Y*unit.X+x%unit.X], u[unitSize-2], u[unitSize-1])
		}
	}
	return bytes.NewReader(rgb), nil
}

// ycbcrConverter returns a function that appends a pixel's RGB, by the page's own weights and levels.
func (p *page) ycbcrConverter() func(rgb []byte, y, cb, cr byte) []byte {
	weights, levels := p.Floats(tagLumaCoefficients, 3), p.Floats(tagReferenceLevels, 6)
	if len(weights) < 3 || weights[1] == 0 {
		weights = []float64{0.299, 0.587, 0.114}
	}
	if len(levels) < 6 || levels[0] == levels[1] || levels[2] == levels[3] || levels[4] == levels[5] {
		levels = []float64{0, 255, 128, 255, 128, 255}
	}
	scale := func(v byte, component int, span float64) float64 {
		zero, top := levels[2*component], levels[2*component+1]
		return (float64(v) - zero) * span / (top - zero)
	}
	round := func(v float64) byte { return byte(raster.Round(float32(v), 255)) }
	return func(rgb []byte, y, cb, cr byte) []byte {
		luma := scale(y, 0, 255)
		r := luma + 2*(1-weights[0])*scale(cr, 2, 127)
		b := luma + 2*(1-weights[2])*scale(cb, 1, 127)
		return append(rgb, round(r), round((luma-weights[0]*r-weights[2]*b)/weights[1]), round(b))
	}
}
