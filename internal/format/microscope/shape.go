package microscope

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

var (
	shapeList = regexp.MustCompile(`(?s)^(?:shape=\(|\{.*?"shape": ?\[)([\d, ]*)`)
	// truncated says that only the first page has a directory.
	truncated = regexp.MustCompile(`"truncated": ?true, ?|, ?"truncated": ?true`)
)

// isShape recognises tifffile's note on the shape of an array.
func isShape(text string) bool { return shapeList.MatchString(text) }

func shapeOf(text string) (shape []int) {
	if match := shapeList.FindStringSubmatch(text); match != nil {
		for word := range strings.FieldsSeq(strings.ReplaceAll(match[1], ",", " ")) {
			n, _ := strconv.Atoi(word)
			shape = append(shape, n)
		}
	}
	return shape
}

// SetShape notes the shape of a stack as tifffile does, unless m has a description.
func SetShape(m *raster.Metadata, shape []int) {
	if raster.FindTag(m.Tags, ifd.TagDescription).Data == nil {
		setDescription(m, `{"shape": `+strings.ReplaceAll(fmt.Sprint(shape), " ", ", ")+"}")
	}
}

// Slices returns the number of pages that a description claims to follow from the first one's pixels, or 0.
func Slices(h *raster.Header) int {
	text := layout(&h.Metadata)
	if !isShape(text) || !truncated.MatchString(text) {
		return images(text)
	}
	return int(min(product(shapeOf(text))/product([]int{h.Width, h.Height, h.Samples()}), raster.MaxPages+1))
}

// product stays finite, whatever a file claims.
func product(sides []int) float64 {
	n := 1.0
	for _, side := range sides {
		n = min(n*float64(side), 1e100)
	}
	return n
}

// Axes returns the lengths of the axes that count so many pages, the slowest first, or nil if no description tells.
func Axes(h *raster.Header, pages int) (axes []int) {
	switch text := layout(&h.Metadata); {
	case IsImageJ(text):
		axes = []int{side(setting(text, "frames")), side(setting(text, "slices")), side(setting(text, "channels"))}
	case IsOME(text):
		_, axes = omeAxes(text, h.Samples())
		slices.Reverse(axes)
	default:
		axes = shapeOf(text)
	}
	axes = slices.DeleteFunc(axes, func(n int) bool { return n == 1 })
	for n := range axes {
		if product(axes[:n+1]) == float64(pages) {
			return axes[:n+1]
		}
	}
	return nil
}

// omeAxes returns the names and lengths of the axes that count pages, the fastest first.
func omeAxes(text string, samples int) (names string, sides []int) {
	pixels := attributes(omePixels.FindString(text))
	names = strings.TrimPrefix(pixels["DimensionOrder"], "XY")
	for _, name := range []byte(names) {
		n := side(pixels["Size"+string(name)])
		if name == 'C' {
			n = max(1, n/samples)
		}
		sides = append(sides, n)
	}
	return names, sides
}

// Channels says that page i of a hyperstack belongs to channel i/run%count. Both are 1 for any other file.
func Channels(h *raster.Header) (count, run int) {
	switch text := layout(&h.Metadata); {
	case IsImageJ(text):
		return side(setting(text, "channels")), 1
	case IsOME(text):
		names, sides := omeAxes(text, h.Samples())
		if at := strings.IndexByte(names, 'C'); at >= 0 {
			return sides[at], int(min(product(sides[:at]), raster.MaxPages))
		}
	}
	return 1, 1
}

// side reads the length of an axis, which is 1 if it is not given.
func side(text string) int {
	n, _ := strconv.Atoi(text)
	return max(1, min(n, raster.MaxPages))
}
