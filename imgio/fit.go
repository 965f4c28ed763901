package imgio

import (
	"fmt"
	"math"

	"chilasso/internal/format/raster"
)

// A fitting finds what a target holds of an image, and a warning for each thing lost.
type fitting struct {
	target *target
	*Image
	pages    int  // in the output
	whole    bool // it has all the images of the input
	rewrites bool // it is the input's own file again
	sidecars bool // the world file is written beside it

	header   raster.Header
	infrared bool // the output has that of the image
	warnings []string
}

func (f *fitting) fit() {
	f.header = raster.Header{Width: f.Width, Height: f.Height, Channels: f.Channels, Metadata: f.origin.metadata}
	f.fitSamples()
	f.fitChannels()
	if f.rewrites {
		f.header.Rest = ""
	}
	if f.rewrites && f.target.format == pdfFormat { // all that describes a scan stays in its file
		return
	}
	f.fitDescriptions()
}

func (f *fitting) lose(what string) {
	f.warnings = append(f.warnings, fmt.Sprintf("%s does not keep %s", f.target.name, what))
}

func (f *fitting) fitSamples() {
	h, t, from := &f.header, f.target, f.origin.sample
	if t.lossy {
		f.lose("exact values, as its compression is lossy")
	}
	if h.Sample = t.sample(f.Image); f.IsBilevel() && !hasShades(f.Pix) {
		if from = raster.Uint(1); t.bilevel {
			h.Sample = from
		}
	}
	switch {
	case from.Bits == 0:
	case !holds(h.Sample, from):
		f.lose(fmt.Sprintf("%v samples; they were written as %v", from, h.Sample))
	case h.Sample.Kind != raster.Unsigned || from.Bits < 8 || from.Max == 1:
	case h.Sample.Max != from.Max:
		f.lose(fmt.Sprintf("counts of 0 to %d; they were rescaled to the %v range", from.Max, h.Sample))
	case (t.format == tiffFormat || t.format == fitsFormat) && h.Sample != raster.Uint(h.Sample.Bits):
		f.warnings = append(f.warnings, fmt.Sprintf("its counts of 0 to %d were kept in %v samples, so viewers may show it dark", from.Max, h.Sample))
	}
	storage := f.origin.storage
	if t.format == tiffFormat {
		h.Compressed, h.Coding, h.Predictor, h.FloatPredictor = storage.Compressed, storage.Coding, storage.Predictor, storage.FloatPredictor
		h.Planar = storage.Planar && f.origin.format == tiffFormat
		h.WhiteIsZero = storage.WhiteIsZero && h.Sample == f.origin.stored
	}
	if storage.WhiteIsZero && !h.WhiteIsZero && from == f.origin.stored && from.Bits >= 8 && from.Kind != raster.Float {
		f.lose("white at zero; the counts were inverted, so that it looks the same")
	}
}

func (f *fitting) fitChannels() {
	h, t := &f.header, f.target
	if t.channels > 0 {
		if h.Channels = t.channels; h.Channels < f.Channels {
			f.lose("colour")
		}
	}
	ownShape := t.format == npyFormat && f.origin.format == npyFormat && f.whole && f.origin.size == [3]int{f.Width, f.Height, f.Channels}
	if ownShape {
		h.Shape, h.Planar = f.origin.storage.Shape, f.origin.storage.Planar
	}
	if h.HasAlpha = f.hasAlpha() && (t.alpha || ownShape && f.origin.alpha != nil); f.Alpha != nil && !h.HasAlpha {
		f.lose("transparency")
	}
	if ir := f.origin.infrared; ir != nil {
		if f.infrared = (t.format == tiffFormat || ownShape) && len(ir.Pix) == f.Width*f.Height; !f.infrared {
			f.lose("the infrared channel")
		}
	}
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

// keepsNumbers reports whether a pixel of m that was not changed has the number in a file that it had in its own.
func (m *Image) keepsNumbers(h *raster.Header) bool {
	o := &m.origin
	return h.Sample == o.stored && h.WhiteIsZero == o.storage.WhiteIsZero && o.indices == nil && !o.storage.Inks
}

func always(s raster.Sample) func(*Image) raster.Sample {
	return func(*Image) raster.Sample { return s }
}

func pngSample(m *Image) raster.Sample {
	if m.Bits() <= 8 {
		return raster.Uint(8)
	}
	return raster.Uint(16)
}

// fewLevels is the largest count of 4 bits.
const fewLevels = 15

// ownSample is the image's type, unless that has under 8 bits or few levels: results have shades that the input lacked.
func ownSample(m *Image) raster.Sample {
	if s := m.sample(); s.Bits >= 8 && (s.Kind != raster.Unsigned || s.Max > fewLevels) {
		return s
	}
	return raster.Uint(8)
}

// tiffSample keeps counts whose range only Netpbm can state, such as 0 to 1000, unless alpha needs the whole range.
func tiffSample(m *Image) raster.Sample {
	s := ownSample(m)
	if s.Kind == raster.Unsigned && m.hasAlpha() {
		return raster.Uint(s.Bits)
	}
	return s
}

func netpbmSample(m *Image) raster.Sample {
	s := pngSample(m)
	if own := ownSample(m); own.Kind == raster.Unsigned && own.Max <= math.MaxUint16 {
		s.Max = own.Max
	}
	return s
}

func npySample(m *Image) raster.Sample {
	if m.origin.format == npyFormat {
		return ownSample(m)
	}
	return raster.Real(32)
}
