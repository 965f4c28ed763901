// Package microscope keeps true what ImageJ, OME and tifffile write in a TIFF's
// description: the shape of a stack, the size of its pixels and the type of its samples.
package microscope

import (
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// An Output says how a TIFF differs from the one that its descriptions come from.
type Output struct {
	Pages    int
	Reshaped bool // it lacks pages or bands, or has another size or other channels
	Rescaled bool // its numbers are on another scale
	Sample   raster.Sample
}

// tagColorMap holds ImageJ's lookup table, which colours the counts for display.
const tagColorMap = 320

func description(m *raster.Metadata) string {
	return raster.FindTag(m.Tags, ifd.TagDescription).Text()
}

func setDescription(m *raster.Metadata, text string) {
	m.Tags = raster.WithTag(m.Tags, ifd.NewText(ifd.TagDescription, text))
}

// second returns metadata whose only description is the second of m.
func second(m *raster.Metadata) *raster.Metadata {
	other := &raster.Metadata{Order: m.Order, Lost: m.Lost}
	setDescription(other, m.Second)
	return other
}

// layout returns the description of m that tells how its pages make a stack.
func layout(m *raster.Metadata) string {
	if text := description(m); IsImageJ(text) || IsOME(text) || isShape(text) {
		return text
	}
	return m.Second
}

// Refresh fits the descriptions of m to a TIFF output.
func Refresh(m *raster.Metadata, o Output) {
	if m.Second != "" {
		other := second(m)
		Refresh(other, o)
		m.Second, m.Lost = description(other), other.Lost
	}
	if o.Rescaled {
		m.Tags = raster.WithoutTags(m.Tags, tagColorMap)
	}
	switch text := description(m); {
	case IsImageJ(text):
		refreshImageJ(m, text, o)
	case IsOME(text) && (o.Reshaped || !refreshOME(m, text, o)), isShape(text) && o.Reshaped:
		Flatten(m)
	case isShape(text):
		setDescription(m, truncated.ReplaceAllString(text, ""))
	}
}

// Flatten removes the descriptions that only their own TIFF can bear, keeping the size of the pixels as the resolution.
func Flatten(m *raster.Metadata) {
	m.Resolution = Resolution(m)
	if m.Second != "" && !isShape(m.Second) {
		m.Lose("the second description")
	}
	m.Second = ""
	if raster.FindTag(m.Tags, tagColorMap).Data != nil {
		m.Lose("ImageJ's lookup table")
	}
	m.Tags = raster.WithoutTags(m.Tags, tagColorMap, tagImageJCounts, tagImageJData)
	switch text := description(m); {
	case IsImageJ(text):
		m.Lose("ImageJ's description (apart from any pixel size)")
	case IsOME(text):
		m.Lose("the OME description (apart from any pixel size)")
	case !isShape(text):
		return
	case strings.Count(text, `":`) > 1:
		m.Lose("the description of the array")
	}
	m.Tags = raster.WithoutTags(m.Tags, ifd.TagDescription)
}

// Resolution returns the density that a description's calibration gives, or else that of m.
func Resolution(m *raster.Metadata) raster.Resolution {
	var width, height float64 // of a pixel, in centimetres
	switch text := layout(m); {
	case IsImageJ(text):
		width, height = imageJPixel(text, m.Resolution)
	case IsOME(text):
		width, height = omePixel(text)
	}
	const least, most = 1e-30, 1e30
	if !(min(width, height) > least && max(width, height) < most) {
		return m.Resolution
	}
	return raster.Resolution{X: 1 / width, Y: 1 / height, Unit: raster.Centimetre}
}

// centimetres returns the length of a unit, or 0 if it is unknown.
func centimetres(unit string) float64 {
	switch strings.ToLower(strings.TrimSpace(raster.DecodeText([]byte(unit)))) {
	case "pm":
		return 1e-10
	case "å", `\u00c5`, `\u212b`, "&#197;", "angstrom":
		return 1e-8
	case "nm", "nanometer":
		return 1e-7
	case "um", "µm", "μm", `\u00b5m`, "&#181;m", "&#xb5;m", "micron", "microns", "micrometer":
		return 1e-4
	case "mm", "millimeter":
		return 0.1
	case "cm":
		return 1
	case "in", "inch", "inches":
		return 2.54
	case "m", "meter":
		return 100
	case "km":
		return 1e5
	}
	return 0
}
