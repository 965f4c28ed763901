package ifd

import (
	"bytes"
	"slices"

	"chilasso/internal/format/raster"
)

// maxPlace is the furthest offset at which a maker note is kept in place. An EXIF block in JPEG ends there.
const maxPlace = 1 << 16

// selfContained starts the maker notes whose offsets count from a place of their own, so that they can lie anywhere.
var selfContained = []string{"Nikon\x00\x02", "FUJIFILM", "GENERALE", "OLYMPUS\x00", "OM SYSTEM", "Apple iOS", "PENTAX \x00", "RICOH\x00II", "RICOH\x00MM", "KYOCERA"}

// placeNote has a maker note, which lay at an offset, keep the values that it points to.
func (f *File) placeNote(note *raster.Tag, at int64, m *raster.Metadata) {
	if at < maxPlace {
		note.At = at
	}
	if slices.ContainsFunc(selfContained, func(start string) bool { return bytes.HasPrefix(note.Data, []byte(start)) }) {
		return
	}
	end := at + int64(len(note.Data))
	for _, value := range f.noteValues(at, end) {
		if value[0] < at || value[0] >= f.src.Size() { // such as a preview after the pixels
			continue
		}
		if note.At == 0 || value[1] > max(end, maxPlace) {
			m.Lose("some values of the maker note")
		} else if data, err := raster.ReadAt(f.src, value[0], value[1]-value[0]); err == nil && value[1] > end {
			note.Data = append(note.Data, make([]byte, max(0, value[1]-at-int64(len(note.Data))))...)
			copy(note.Data[value[0]-at:], data)
		}
	}
}

// noteValues returns where the values of a maker note's directory start and end. The directory follows a name of any length.
func (f *File) noteValues(at, end int64) (values [][2]int64) {
	const longestName, mostFields, entrySize = 20, 256, 12
	for start := at; start <= at+longestName && f.word == 4; start += 2 {
		head, err := raster.ReadAt(f.src, start, 2)
		if err != nil {
			return nil
		}
		count := int64(f.number(head))
		if count == 0 || count > mostFields || start+2+count*entrySize > end {
			continue
		}
		if d, err := f.Directory(start); err == nil && 2*int64(len(d.fields)) > count {
			for _, id := range d.Tags() {
				if e := d.fields[id]; e.count*uint64(Size(e.kind)) > uint64(f.word) {
					from := int64(f.number(e.value))
					values = append(values, [2]int64{from, from + int64(e.count)*int64(Size(e.kind))})
				}
			}
			return values
		}
	}
	return nil
}
