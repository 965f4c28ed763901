package fits

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/raster"
)

const (
	cardSize  = 80
	blockSize = 2880
)

// cards are the lines of a header, without its END.
type cards []string

func keyOf(card string) string { return strings.TrimSpace(card[:8]) }

func (c cards) find(key string) string {
	if i := slices.IndexFunc(c, func(card string) bool { return keyOf(card) == key }); i >= 0 {
		return c[i]
	}
	return ""
}

// text returns the value of a card without quotes and comment, or "".
func (c cards) text(key string) string {
	card := c.find(key)
	if card == "" || card[8] != '=' {
		return ""
	}
	value, end := strings.TrimSpace(card[9:]), "/"
	if quoted, ok := strings.CutPrefix(value, "'"); ok {
		value, end = quoted, "'"
	}
	value, _, _ = strings.Cut(value, end)
	return strings.TrimSpace(value)
}

func (c cards) number(key string, absent float64) float64 {
	if v, err := strconv.ParseFloat(strings.Replace(strings.ToUpper(c.text(key)), "D", "E", 1), 64); err == nil {
		return v
	}
	return absent
}

// count returns a whole number that is not negative, or -1.
func (c cards) count(key string, absent float64) int64 {
	if v := c.number(key, absent); v >= 0 && v < 1<<53 && v == math.Trunc(v) {
		return int64(v)
	}
	return -1
}

func (c cards) without(keys *regexp.Regexp) cards {
	return slices.DeleteFunc(slices.Clone(c), func(card string) bool { return keys.MatchString(keyOf(card)) })
}

func keys(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

var (
	layoutKeys   = keys(`SIMPLE|XTENSION|BITPIX|NAXIS\d*|PCOUNT|GCOUNT`)
	scalingKeys  = keys(`BSCALE|BZERO|BLANK`)
	zeroKey      = keys(`BZERO`)
	checksumKeys = keys(`CHECKSUM|DATASUM`)
	rangeKeys    = keys(`DATAMIN|DATAMAX`)
	// plainKeys say nothing about the picture.
	plainKeys = keys(`EXTEND|`)
)

// card spells a number or a logical value in the fixed format.
func card(key string, value any) string { return fmt.Sprintf("%-8s= %20v%50s", key, value, "") }

// like returns the old card for a key if it has the value, so that its comment stays, and otherwise a new one.
func (c cards) like(key string, value any) string {
	if c.text(key) == fmt.Sprint(value) {
		return c.find(key)
	}
	return card(key, value)
}

// zeroOf returns the BZERO by which the standard stores unsigned integers as signed ones, and signed bytes as unsigned. It is 0 for other types.
func zeroOf(s raster.Sample) float64 {
	switch {
	case s == raster.Int(8):
		return -128
	case s.Kind == raster.Unsigned && s.Bits > 8:
		return math.Ldexp(1, s.Bits-1)
	}
	return 0
}

// sample returns the type of an image's numbers, and whether a further scale or offset applies to them.
func (c cards) sample() (s raster.Sample, scaled bool) {
	bits, zero, scale := int(c.number("BITPIX", 0)), c.number("BZERO", 0), c.number("BSCALE", 1)
	var shifted raster.Sample
	switch bits {
	case 8:
		s, shifted = raster.Uint(8), raster.Int(8)
	case 16, 32, 64:
		s, shifted = raster.Int(bits), raster.Uint(bits)
	case -32, -64:
		s, shifted = raster.Real(-bits), raster.Real(-bits)
	}
	if scale == 1 && zero == zeroOf(shifted) {
		return shifted, false
	}
	return s, scale != 1 || zero != 0
}

// Scaling returns those of some cards that it takes to read the numbers.
func Scaling(all []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(card string) bool { return keyOf(card) != "BITPIX" && !scalingKeys.MatchString(keyOf(card)) })
}

// Refresh makes the cards of m true of new pixels. If those are rescaled they are on another scale, and a layer has no offset.
func Refresh(m *raster.Metadata, rescaled, layer bool) {
	c := cards(m.Cards).without(rangeKeys)
	if rest := c.without(checksumKeys); len(rest) < len(c) {
		c = rest
		m.Lose("the checksums of a changed image")
	}
	switch _, scaled := c.sample(); {
	case rescaled:
		if c = c.without(scalingKeys); scaled {
			m.Lose("the scaling by BSCALE and BZERO")
		}
	case layer && scaled:
		c = c.without(zeroKey)
	}
	m.Cards = c
}

// Flatten names what an output in another format loses of the cards of m.
func Flatten(m *raster.Metadata) {
	c := cards(m.Cards)
	if len(c.without(layoutKeys).without(scalingKeys).without(plainKeys)) > 0 {
		m.Lose("the FITS header")
	}
	if _, scaled := c.sample(); scaled {
		m.Lose("the scaling by BSCALE and BZERO")
	}
}
