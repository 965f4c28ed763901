package ifd

import (
	"cmp"
	"encoding/binary"
	"slices"

	"chilasso/internal/format/raster"
)

// NewTag returns an integer or rational field. A rational takes two values.
func NewTag(tag, fieldType uint16, values ...uint64) raster.Tag {
	t := raster.Tag{ID: tag, Type: fieldType}
	for _, v := range values {
		t.Data = Layout{}.appendNumber(t.Data, v, partSize(fieldType))
	}
	return t
}

// NewText returns an ASCII field.
func NewText(tag uint16, text string) raster.Tag {
	return raster.Tag{ID: tag, Type: ASCII, Data: []byte(text + "\x00")}
}

// A Layout is a way to write directories. The lengths of what it returns
// are multiples of 8, so that samples of any type can follow.
type Layout struct {
	Big   bool // BigTIFF
	Order raster.Order
}

// Marshal returns a little-endian TIFF or BigTIFF header, one directory and its values.
func Marshal(tags []raster.Tag, big bool) []byte { return Layout{Big: big}.Start(tags, 0) }

// Start returns a header and the first directory, which points to the next at an offset, or to none at 0.
func (l Layout) Start(tags []raster.Tag, next int64) []byte {
	out := []byte("II")
	if l.Order == raster.BigEndian {
		out = []byte("MM")
	}
	if l.Big {
		out = l.appendNumber(l.appendNumber(l.appendNumber(out, '+', 2), 8, 2), 0, 2)
	} else {
		out = l.appendNumber(out, '*', 2)
	}
	var fixed []byte // between the header and the directory
	note, headerSize := raster.FindTag(raster.FindTag(tags, TagExif).Fields, tagMakerNote), int64(2*l.word())
	if note.At >= headerSize {
		fixed = pad(append(make([]byte, note.At-headerSize), reordered(note, l.Order)...), 8)
	}
	at := headerSize + int64(len(fixed))
	return slices.Concat(l.appendNumber(out, uint64(at), l.word()), fixed, l.directory(tags, at, next, fixed != nil))
}

// Directory returns a further directory and its values, to be written at an offset.
func (l Layout) Directory(tags []raster.Tag, at, next int64) []byte {
	return l.directory(tags, at, next, false)
}

// directory leaves out the values of fields with a place of their own if those are placed already.
func (l Layout) directory(tags []raster.Tag, at, next int64, placed bool) []byte {
	word, countSize, pointer := l.word(), 2, uint16(Long)
	if l.Big {
		countSize, pointer = 8, Long8
	}
	out := l.appendNumber(nil, uint64(len(tags)), countSize)
	valuesAt := at + int64(len(out)+len(tags)*(4+2*word)+word)
	var values []byte
	for _, t := range slices.SortedStableFunc(slices.Values(tags), func(a, b raster.Tag) int { return cmp.Compare(a.ID, b.ID) }) {
		if t.Fields != nil {
			inner := valuesAt + int64(len(values))
			values = append(values, l.directory(t.Fields, inner, 0, placed)...)
			t = NewTag(t.ID, pointer, uint64(inner))
		}
		out = l.appendNumber(l.appendNumber(out, uint64(t.ID), 2), uint64(t.Type), 2)
		out = l.appendNumber(out, uint64(len(t.Data)/Size(t.Type)), word)
		switch {
		case len(t.Data) <= word:
			out = append(out, pad(reordered(t, l.Order), word)...)
		case placed && t.At > 0:
			out = l.appendNumber(out, uint64(t.At), word)
		default:
			out = l.appendNumber(out, uint64(valuesAt)+uint64(len(values)), word)
			values = pad(append(values, reordered(t, l.Order)...), 2)
		}
	}
	return pad(append(l.appendNumber(out, uint64(next), word), values...), 8)
}

// word returns the bytes in an offset.
func (l Layout) word() int {
	if l.Big {
		return 8
	}
	return 4
}

func (l Layout) appendNumber(dst []byte, v uint64, size int) []byte {
	out := binary.LittleEndian.AppendUint64(dst, v)[:len(dst)+size]
	if l.Order == raster.BigEndian {
		slices.Reverse(out[len(dst):])
	}
	return out
}

func pad(data []byte, multiple int) []byte {
	return append(data, make([]byte, (multiple-len(data)%multiple)%multiple)...)
}
