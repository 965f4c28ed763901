package microscope

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"chilasso/internal/format/raster"
)

var (
	omeRoot   = regexp.MustCompile(`<(?:\w+:)?OME[\s>][^>]*`)
	omePixels = regexp.MustCompile(`<(?:\w+:)?Pixels\s[^>]*`)
	omeFile   = regexp.MustCompile(`(?s)<(?:\w+:)?UUID\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?UUID\s*>)`)
	omeImage  = regexp.MustCompile(`(?s)<(?:\w+:)?Image[\s>].*?</(?:\w+:)?Image\s*>`)
	omePlanes = regexp.MustCompile(`<(?:\w+:)?TiffData\s[^>]*`)
	attribute = regexp.MustCompile(`\s(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')`)
)

// IsOME reports whether a description is OME's XML, which names the pages by their places in the file.
func IsOME(text string) bool {
	return strings.HasPrefix(strings.TrimLeft(text, "\ufeff \r\n"), "<") && omeRoot.MatchString(text)
}

func attributes(element string) map[string]string {
	values := map[string]string{}
	for _, match := range attribute.FindAllStringSubmatch(element, -1) {
		values[match[1]] = match[2] + match[3]
	}
	return values
}

// withAttributes changes those attributes of an element that are in values, and removes them for "".
func withAttributes(element string, values map[string]string) string {
	return attribute.ReplaceAllStringFunc(element, func(whole string) string {
		name, _, _ := strings.Cut(whole, "=")
		value, ok := values[strings.TrimSpace(name)]
		switch {
		case !ok:
			return whole
		case value == "":
			return ""
		}
		return fmt.Sprintf("%s=%q", name, value)
	})
}

func omePixel(text string) (width, height float64) {
	pixels := attributes(omePixels.FindString(text))
	length := func(name string) float64 {
		size, _ := strconv.ParseFloat(pixels[name], 64) // 0 if there is none
		return size * centimetres(cmp.Or(pixels[name+"Unit"], "µm"))
	}
	width = length("PhysicalSizeX")
	return width, cmp.Or(length("PhysicalSizeY"), width)
}

// refreshOME makes a description speak of the file that holds it, since by the old name readers
// would fetch the input's pixels. It fails for one that spreads its planes over several files or over lacking pages.
func refreshOME(m *raster.Metadata, text string, o Output) bool {
	files := map[string]bool{}
	for _, match := range omeFile.FindAllStringSubmatch(text, -1) {
		files[cmp.Or(strings.TrimSpace(match[2]), match[1])] = true
	}
	if len(files) > 1 || strings.Contains(text, "BinaryOnly ") {
		return false
	}
	text = omeImage.ReplaceAllStringFunc(omeFile.ReplaceAllString(text, ""), func(image string) string {
		if first, _ := omePages(image); first >= o.Pages { // a thumbnail
			return ""
		}
		return image
	})
	if _, end := omePages(text); end > o.Pages {
		return false
	}
	text = omeRoot.ReplaceAllStringFunc(text, func(e string) string { return withAttributes(e, map[string]string{"UUID": ""}) })
	values := map[string]string{"BigEndian": strconv.FormatBool(m.Order == raster.BigEndian)}
	if o.Rescaled {
		values["Type"], values["SignificantBits"] = omeType(o.Sample), ""
		values["PixelType"] = values["Type"]
	}
	setDescription(m, omePixels.ReplaceAllStringFunc(text, func(e string) string { return withAttributes(e, values) }))
	return true
}

// omePages returns the range of the directories that some XML names.
func omePages(text string) (first, end int) {
	for i, element := range omePlanes.FindAllString(text, -1) {
		planes := attributes(element)
		at, _ := strconv.ParseInt(planes["IFD"], 10, 31) // 0 if there is none
		if i == 0 || int(at) < first {
			first = int(at)
		}
		end = max(end, int(at)+side(planes["PlaneCount"]))
	}
	return first, end
}

func omeType(s raster.Sample) string {
	switch {
	case s == raster.Real(64):
		return "double"
	case s.Kind == raster.Float:
		return "float"
	case s.Kind == raster.Signed:
		return fmt.Sprint("int", s.Bits)
	}
	return fmt.Sprint("uint", s.Bits)
}
