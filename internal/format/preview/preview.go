// Package preview removes the small copies of a picture that hide in its metadata, and would show what was painted out.
//
// Each maker has its own place for them, so they are found by what they are: JPEG and PNG streams,
// as bytes or in base64, and long smooth runs of bytes.
package preview

import (
	"bytes"
	"encoding/binary"
	"math"
	"regexp"
	"slices"
	"strings"

	"chilasso/internal/format/raster"
)

const (
	tagMakerNote = 0x927c
	typeASCII    = 2
)

// Scrub takes the pictures out of the tags, chunks, texts and resources of m, and names where they were.
func Scrub(m *raster.Metadata) {
	m.Tags = scrubTags(m, m.Tags)
	if block, found := Blank(m.Photoshop); found {
		m.Photoshop = block
		m.Lose("a picture in Photoshop's resources")
	}
	m.Chunks = slices.DeleteFunc(slices.Clone(m.Chunks), func(c raster.Chunk) bool {
		_, found := Blank(c.Data)
		if found = found || spelled.Match(c.Data); found {
			m.Lose("a picture in the PNG chunk " + c.Name)
		}
		return found
	})
	m.Text = slices.DeleteFunc(slices.Clone(m.Text), func(t raster.Text) bool {
		found := spelled.MatchString(t.Value) || hexadecimal.MatchString(strings.ReplaceAll(t.Value, "\n", "")) || strings.HasSuffix(t.Key, ":MakerNote")
		if found {
			m.Lose("a picture or a maker note in a text")
		}
		return found
	})
}

func scrubTags(m *raster.Metadata, tags []raster.Tag) (kept []raster.Tag) {
	for _, t := range tags {
		var found bool
		switch {
		case t.Fields != nil:
			if t.Fields = scrubTags(m, t.Fields); t.Fields == nil {
				continue
			}
		case t.Type == typeASCII:
			text := WithoutSpelled(t.Data)
			t.Data, found = text, len(text) < len(t.Data)
		default:
			t.Data, found = Blank(t.Data)
		}
		switch {
		case t.ID == tagMakerNote && holdsPixels(t.Data):
			m.Lose("a maker note that seems to hold a picture")
			continue
		case found && t.ID == tagMakerNote:
			m.Lose("the preview in the maker note")
		case found:
			m.Lose("a picture in a tag")
		}
		kept = append(kept, t)
	}
	return kept
}

var (
	// spelled is a JPEG, PNG, GIF or TIFF in base64, whose lines may be broken as XML does it.
	spelled     = regexp.MustCompile(`(?:/9j/|iVBORw0KGg|R0lGOD|SUkqA|TU0AK)(?:[A-Za-z0-9+/=\r\n]|&#x?[0-9A-Fa-f]+;){100,}`)
	hexadecimal = regexp.MustCompile(`(?i)ffd8ff(?:db|c4|e[0-9a-f])[0-9a-f]{200}|89504e470d0a1a0a`)
)

// WithoutSpelled returns a text less the pictures that are spelled in it in base64.
func WithoutSpelled(text []byte) []byte {
	if !spelled.Match(text) {
		return text
	}
	return spelled.ReplaceAll(text, nil)
}

// Blank returns data with zeros in place of each picture, so that all else stays where it is. It does not change data.
func Blank(data []byte) (blanked []byte, found bool) {
	for at := 0; at < len(data); at++ {
		if n := pictureLength(data[at:]); n > 0 {
			if !found {
				data, found = slices.Clone(data), true
			}
			clear(data[at : at+n])
			at += n - 1
		}
	}
	return data, found
}

// pictureLength returns the bytes of the picture that data starts with, or 0. One that is cut off lasts to the end.
func pictureLength(data []byte) int {
	until := func(from int, end string) int {
		if n := bytes.Index(data[from:], []byte(end)); n >= 0 {
			return from + n + len(end)
		}
		return len(data)
	}
	if data[0] == 0x89 && bytes.HasPrefix(data, []byte("\x89PNG\r\n\x1a\n")) {
		return until(0, "IEND\xae\x42\x60\x82")
	}
	const start, scan, mostSegments = 0xd8, 0xda, 64
	if len(data) < 2 || data[1] != start { // Minolta and Sony spoil the byte before it
		return 0
	}
	for at, n := 2, 0; n < mostSegments && at+4 <= len(data) && data[at] == 0xff && data[at+1] >= 0xc0; n++ {
		if data[at+1] == scan {
			return until(at, "\xff\xd9")
		}
		at += 2 + int(binary.BigEndian.Uint16(data[at+2:]))
	}
	return 0
}

// holdsPixels reports whether data seems to hold a picture that is not compressed: for as long as the smallest
// thumbnail, each byte is near that of the pixel before. Settings are full of zeros, and ciphers jump about.
func holdsPixels(data []byte) bool {
	const piece, leastPieces = 512, 9 // 80 x 60 pixels of gray
	const widestPixel, mostStep, mostZeros = 4, 32, piece / 4
	run := 0
	for part := range slices.Chunk(data, piece) {
		least := math.MaxInt
		for size := 1; size <= widestPixel; size++ {
			steps := 0
			for i := size; i < len(part); i++ {
				steps += int(max(part[i], part[i-size]) - min(part[i], part[i-size]))
			}
			least = min(least, steps)
		}
		switch {
		case least > mostStep*len(part) || bytes.Count(part, []byte{0}) > mostZeros:
			run = 0
		case least > 0: // padding, or a blank sky, neither counts nor ends it
			if run++; run == leastPieces {
				return true
			}
		}
	}
	return false
}
