package ifd

import (
	"cmp"
	"encoding/binary"
	"slices"

	"chilasso/internal/format/raster"
)

// NewTag returns an integer or rational field. A rational takes two values.
func NewTag(tag, fieldType uint16, values ...uint64) raster.Tag {
	size := Size(fieldType)
	if fieldType == Rational {
		size /= 2
	}
	t := raster.Tag{ID: tag, Type: fieldType}
	for _, v := range values {
		t.Data = appendNumber(t.Data, v, size)
	}
	return t
}

// Marshal returns a little-endian TIFF or BigTIFF header, one directory and its values.
// The length is a multiple of 8, so that samples of any type can follow.
func Marshal(tags []raster.Tag, big bool) []byte {
	out, word, countSize := []byte("II*\x00"), 4, 2
	if big {
		out, word, countSize = []byte("II+\x00\x08\x00\x00\x00"), 8, 8
	}
	out = appendNumber(out, uint64(len(out)+word), word)
	out = appendNumber(out, uint64(len(tags)), countSize)
	valuesAt := len(out) + len(tags)*(4+2*word) + word
	var values []byte
	for _, t := range slices.SortedFunc(slices.Values(tags), func(a, b raster.Tag) int { return cmp.Compare(a.ID, b.ID) }) {
		out = appendNumber(appendNumber(out, uint64(t.ID), 2), uint64(t.Type), 2)
		out = appendNumber(out, uint64(len(t.Data)/Size(t.Type)), word)
		if len(t.Data) <= word {
			out = append(out, pad(slices.Clone(t.Data), word)...)
			continue
		}
		out = appendNumber(out, uint64(valuesAt+len(values)), word)
		values = pad(append(values, t.Data...), 2)
	}
	return pad(append(appendNumber(out, 0, word), values...), 8)
}

func appendNumber(dst []byte, v uint64, size int) []byte {
	return binary.LittleEndian.AppendUint64(dst, v)[:len(dst)+size]
}

func pad(data []byte, multiple int) []byte {
	return append(data, make([]byte, (multiple-len(data)%multiple)%multiple)...)
}
