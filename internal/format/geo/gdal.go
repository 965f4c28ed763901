package geo

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

const tagGDAL = 42112

var (
	item       = regexp.MustCompile(`(?s)\s*<Item\b([^>]*?)(?:/>|>(.*?)</Item\s*>)`)
	statistic  = regexp.MustCompile(`(?i)\bname\s*=\s*["'](?:STATISTICS_|(?:[^"']*#)?actual_range)`)
	storedUnit = regexp.MustCompile(`(?i)\bname\s*=\s*["'](?:[^"']*#)?(?:scale(?:_factor)?|(?:add_)?offset|valid_(?:range|min|max)|_FillValue|missing_value|NODATA_VALUES|NBITS)["']`)
	role       = regexp.MustCompile(`(?i)\brole\s*=\s*["'](scale|offset)["']`)
	bandNumber = regexp.MustCompile(`\bsample\s*=\s*["'](\d+)["']`)
)

// A Change says how the numbers of an output relate to those of its input.
type Change struct {
	Gain, Bias float64 // an old number is Gain times the new one plus Bias; Gain is 0 if there is no such rule
	Layer      bool    // the values are a part of the input's, so its offset is not theirs
}

// Refresh returns tags without GDAL's statistics, and with each band's scale and offset fitted to a change.
func Refresh(tags []raster.Tag, c Change) []raster.Tag {
	text := raster.FindTag(tags, tagGDAL).Text()
	if text == "" {
		return tags
	}
	changed := c != Change{Gain: 1}
	units := map[int][2]float64{} // by band: scale and offset
	text = item.ReplaceAllStringFunc(text, func(whole string) string {
		parts := item.FindStringSubmatch(whole)
		if parts == nil {
			return whole
		}
		kind, band := role.FindStringSubmatch(parts[1]), bandNumber.FindStringSubmatch(parts[1])
		if changed && kind != nil && band != nil {
			noteUnit(units, band[1], kind[1], parts[2])
		}
		if statistic.MatchString(parts[1]) || changed && (kind != nil || storedUnit.MatchString(parts[1])) {
			return ""
		}
		return whole
	})
	const end = "</GDALMetadata>"
	if text = strings.Replace(text, end, c.items(units)+end, 1); !strings.Contains(text, "<Item") {
		return raster.WithoutTags(tags, tagGDAL)
	}
	return raster.WithTag(tags, ifd.NewText(tagGDAL, text))
}

func noteUnit(units map[int][2]float64, bandText, kind, valueText string) {
	band, bandErr := strconv.Atoi(bandText)
	value, err := strconv.ParseFloat(strings.TrimSpace(valueText), 64)
	if bandErr != nil || err != nil {
		return
	}
	unit, ok := units[band]
	if !ok {
		unit[0] = 1
	}
	if strings.EqualFold(kind, "scale") {
		unit[0] = value
	} else {
		unit[1] = value
	}
	units[band] = unit
}

// items spells the scales and offsets that give the new numbers their old meaning.
func (c Change) items(units map[int][2]float64) string {
	if c.Gain == 0 {
		return ""
	}
	var text strings.Builder
	for _, band := range slices.Sorted(maps.Keys(units)) {
		scale, offset := units[band][0], units[band][1]
		if !c.Layer {
			fmt.Fprintf(&text, "  <Item name=\"OFFSET\" sample=\"%d\" role=\"offset\">%v</Item>\n", band, offset+scale*c.Bias)
		}
		fmt.Fprintf(&text, "  <Item name=\"SCALE\" sample=\"%d\" role=\"scale\">%v</Item>\n", band, scale*c.Gain)
	}
	return text.String()
}
