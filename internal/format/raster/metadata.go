package raster

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
)

// MaxMetadata bounds the bytes of one profile or packet, and of all the tags or texts of a page.
const MaxMetadata = 32 << 20

// Metadata is what passes from an input to its outputs. Its slices are shared and never changed in place.
type Metadata struct {
	Resolution Resolution
	Profile    []byte  // ICC
	Color      []Chunk // PNG's gamma, chromaticity, background and related chunks

	Geo    []Tag     // GeoTIFF and GDAL tags
	World  []float64 // the six numbers of a world file
	Nodata string    // the value that a GeoTIFF declares as no data

	Tags      []Tag // EXIF, and the fields of TIFF that describe and do not lay out
	Order     Order // of the numbers inside those Tags that are typed as bytes
	XMP, IPTC []byte
	Photoshop []byte   // its image resources, but for IPTC and what mirrors the pixels
	Second    string   // a second ImageDescription, which follows the one in Tags
	Cards     []string // the lines of a FITS header
	Text      []Text
	Chunks    []Chunk // the other chunks of PNG that may be copied

	Turned bool     // the image's width and height were swapped to make it upright
	Rest   string   // names what the file has beside its pages, which only a rewritten one keeps
	Lost   []string // what the input has and no output can, by name
}

// Lose notes something that cannot be passed on.
func (m *Metadata) Lose(what string) {
	const most = 12 // a warning lists them
	if len(m.Lost) < most && !slices.Contains(m.Lost, what) {
		m.Lost = append(slices.Clip(m.Lost), what)
	}
}

// A Text is a keyword and its value, as in PNG, in UTF-8.
type Text struct {
	Key, Value           string
	Language, Translated string // of the value; the key in that language
}

// CommentKey is the keyword of the comments of formats that have no keywords.
const CommentKey = "Comment"

// Comment spells t for such a format.
func (t Text) Comment() string {
	if t.Key == CommentKey {
		return t.Value
	}
	return t.Key + ": " + t.Value
}

// AddComment adds a comment in UTF-8 or else Latin-1, unless there are too many.
func (m *Metadata) AddComment(text []byte) {
	const most = 256
	if text = bytes.Trim(text, "\x00"); len(m.Text) >= most {
		m.Lose("further comments")
	} else if len(text) > 0 {
		m.Text = append(m.Text, Text{Key: CommentKey, Value: DecodeText(text)})
	}
}

// DecodeText takes bytes as UTF-8 if they can be, and otherwise as Latin-1.
func DecodeText(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	runes := make([]rune, len(data))
	for i, b := range data {
		runes[i] = rune(b)
	}
	return string(runes)
}

// Resolution is the density of pixels. The zero value means unknown.
type Resolution struct {
	X, Y float64
	Unit Unit
}

// Unit is the length that a Resolution refers to. The values are those of TIFF.
type Unit int

// With NoUnit, a Resolution gives only the shape of the pixels.
const (
	NoUnit Unit = iota + 1
	Inch
	Centimetre
)

// In returns the pixels per unit. Without a unit of its own, r is taken as it is.
func (r Resolution) In(unit Unit) (x, y float64) {
	const centimetresPerInch = 2.54
	switch {
	case r.Unit == Inch && unit == Centimetre:
		return r.X / centimetresPerInch, r.Y / centimetresPerInch
	case r.Unit == Centimetre && unit == Inch:
		return r.X * centimetresPerInch, r.Y * centimetresPerInch
	}
	return r.X, r.Y
}

// isDefault reports whether r is none, or a screen's, which programs write when they know none.
func (r Resolution) isDefault() bool {
	x, y := r.In(Inch)
	return r.Unit <= NoUnit || math.Round(x) == math.Round(y) && (math.Round(x) == 72 || math.Round(x) == 96)
}

// Resolve sets the resolution of a file that states one of its own, and one in EXIF.
// Its own holds, unless that is a default. If both are meant and they differ, a warning says so.
func (f *File) Resolve(own, exif Resolution) {
	x, _ := own.In(Inch)
	other, _ := exif.In(Inch)
	switch f.Resolution = own; {
	case exif.Unit <= NoUnit:
	case own.Unit <= NoUnit, own.isDefault() && !exif.isDefault():
		f.Resolution = exif
	case !exif.isDefault() && math.Abs(x-other) > x/100:
		f.Warnings = append(f.Warnings, fmt.Sprintf("it states a resolution of %.4g dpi, and of %.4g in EXIF; the first was kept", x, other))
	}
}

// Whole returns the pixels in so many units as whole numbers, if those are at most a limit and right to a percent.
func (r Resolution) Whole(unit Unit, units, limit float64) (x, y uint32, ok bool) {
	fits := func(v float64) bool { return v > 0 && math.Round(v) <= limit && math.Abs(math.Round(v)-v) <= v/100 }
	across, down := r.In(unit)
	if r.Unit != NoUnit {
		across, down = units*across, units*down
	}
	if !fits(across) || !fits(down) {
		return 0, 0, false
	}
	return uint32(math.Round(across)), uint32(math.Round(down)), true
}

// A Chunk is a named piece of a PNG file.
type Chunk struct {
	Name string
	Data []byte
}

// A Tag is a TIFF field with its values in little-endian order, or a directory of Fields.
type Tag struct {
	ID, Type uint16
	Data     []byte
	Fields   []Tag
	At       int64 // where Data must lie, because it holds offsets into itself; 0 for anywhere
}

// Text returns the value of an ASCII field.
func (t Tag) Text() string { return string(bytes.TrimRight(t.Data, "\x00")) }

// Size returns the bytes of a field's values, or of all in its directory.
func (t Tag) Size() int {
	size := len(t.Data)
	for _, field := range t.Fields {
		size += field.Size()
	}
	return size
}

// FindTag returns the field with an ID, or the zero Tag.
func FindTag(tags []Tag, id uint16) Tag {
	if i := slices.IndexFunc(tags, func(t Tag) bool { return t.ID == id }); i >= 0 {
		return tags[i]
	}
	return Tag{}
}

// WithoutTags returns a copy of tags that lacks some IDs.
func WithoutTags(tags []Tag, ids ...uint16) (rest []Tag) {
	for _, t := range tags {
		if !slices.Contains(ids, t.ID) {
			rest = append(rest, t)
		}
	}
	return rest
}

// WithTag returns a copy of tags in which t replaces any field with its ID.
func WithTag(tags []Tag, t Tag) []Tag { return append(WithoutTags(tags, t.ID), t) }
