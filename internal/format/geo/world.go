// Package geo keeps georeferencing true: world files, GeoTIFF's transformations and GDAL's metadata.
//
// A transformation is the six numbers of a world file: the step in x and y for one
// column, the same for one row, and the x and y of the middle of the first pixel.
package geo

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ParseWorld reads a world file as editors save it. Like GDAL it takes a comma for
// a decimal mark, and ignores what follows the sixth number.
func ParseWorld(data []byte) ([]float64, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), data)
	if err != nil {
		return nil, err
	}
	words := firstWords(strings.NewReplacer("\u2212", "-", "\x1a", "").Replace(string(data)))
	if all := strings.Join(words, " "); strings.Contains(all, ",") && strings.Contains(all, ".") {
		return nil, errors.New("it has both commas and points in its numbers")
	}
	var world []float64
	for _, word := range words {
		v, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("%.20q is not a number", word)
		}
		world = append(world, v)
	}
	switch {
	case len(world) < 6:
		return nil, fmt.Errorf("it has %d numbers, not 6", len(world))
	case world[0]*world[3] == world[1]*world[2]:
		return nil, errors.New("its pixels have no area")
	}
	return world, nil
}

// firstWords returns up to six lines or, if there are fewer, words. So "500 005" does not pass for two numbers.
func firstWords(text string) (words []string) {
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if line = strings.TrimSpace(line); line != "" {
			words = append(words, line)
		}
	}
	if len(words) < 6 {
		words = strings.Fields(text)
	}
	return words[:min(6, len(words))]
}

// FormatWorld returns the text of a world file.
func FormatWorld(world []float64) (text []byte) {
	for _, v := range world {
		text = append(strconv.AppendFloat(text, v, 'f', -1, 64), '\n')
	}
	return text
}

// uprightWorld returns the transformation of an image of a stored size once an orientation of 2 to 8 is applied.
func uprightWorld(world []float64, orientation, width, height int) []float64 {
	t := [6]float64(world)
	flip := func(axis, side int) {
		for i := range 2 {
			t[4+i] += float64(side-1) * t[2*axis+i]
			t[2*axis+i] = 0 - t[2*axis+i] // which leaves no negative zero
		}
	}
	if orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8 {
		flip(0, width)
	}
	if orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7 {
		flip(1, height)
	}
	if orientation >= 5 {
		t[0], t[1], t[2], t[3] = t[2], t[3], t[0], t[1]
	}
	return t[:]
}
