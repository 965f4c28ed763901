// Package ifd reads and writes the image file directories that make up TIFF files and EXIF blocks.
package ifd

import (
	"io"
	"maps"
	"slices"

	"chilasso/internal/format/raster"
)

// The types of field that have names here.
const (
	Byte      = 1
	ASCII     = 2
	Short     = 3
	Long      = 4
	Rational  = 5
	Undefined = 7
	Double    = 12
	Long8     = 16
)

// sizes holds the bytes in one value of each type, or 0 for an unknown type.
var sizes = [...]int{1: 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 16: 8, 8, 8}

// Size returns the bytes in one value of a type, or 0 if the type is unknown.
func Size(fieldType uint16) int {
	if int(fieldType) >= len(sizes) {
		return 0
	}
	return sizes[fieldType]
}

// maxEntries is all that a classic directory can count.
const maxEntries = 1<<16 - 1

// A File is a chain of directories.
type File struct {
	Order raster.Order
	First int64 // the offset of the first directory

	src  *io.SectionReader
	word int // bytes in an offset: 4, or 8 in BigTIFF
}

// Open reads the header of a TIFF or BigTIFF structure.
func Open(src *io.SectionReader) (*File, error) {
	start, err := raster.ReadAt(src, 0, 4)
	if err != nil {
		return nil, err
	}
	f := &File{src: src, Order: start[0] == 'M'}
	switch string(start) {
	case "II*\x00", "MM\x00*":
		f.word = 4
	case "II+\x00", "MM\x00+":
		f.word = 8
	default:
		return nil, raster.Malformed("no TIFF header")
	}
	first, err := raster.ReadAt(src, int64(f.word), int64(f.word))
	if err != nil {
		return nil, err
	}
	f.First = int64(f.number(first))
	return f, nil
}

func (f *File) number(data []byte) uint64 {
	var v [1]uint64
	raster.Unpack(v[:], data, 8*len(data), f.Order)
	return v[0]
}

// A Directory holds fields by their tags. Its methods return a default for
// a field that is absent or unreadable; Err tells the two apart.
type Directory struct {
	Next int64 // the offset of the next directory, or 0
	Err  error // why the first unreadable field was so

	file   *File
	fields map[uint16]field
	second field // a further description, which microscopes' programs add
}

type field struct {
	kind  uint16
	count uint64
	value []byte // the values if they fit, otherwise their offset
}

// Directory reads the directory at an offset, but not yet the values that it points to.
func (f *File) Directory(offset int64) (*Directory, error) {
	countSize, entrySize := int64(2), 4+2*f.word
	if f.word == 8 {
		countSize = 8
	}
	data, err := raster.ReadAt(f.src, offset, countSize)
	if err != nil {
		return nil, err
	}
	count := f.number(data)
	if count > maxEntries {
		return nil, raster.Malformed("a directory claims %d fields", count)
	}
	if data, err = raster.ReadAt(f.src, offset+countSize, int64(count)*int64(entrySize)); err != nil {
		return nil, err
	}
	d := &Directory{file: f, fields: make(map[uint16]field)}
	if next, err := raster.ReadAt(f.src, offset+countSize+int64(len(data)), int64(f.word)); err == nil {
		d.Next = int64(f.number(next))
	}
	for ; len(data) > 0; data = data[entrySize:] {
		tag := uint16(f.number(data[:2]))
		e := field{uint16(f.number(data[2:4])), f.number(data[4 : 4+f.word]), data[4+f.word : entrySize]}
		if Size(e.kind) > 0 && e.count > 0 && !d.Has(tag) {
			d.fields[tag] = e
		} else if tag == TagDescription && d.second.count == 0 {
			d.second = e
		}
	}
	return d, nil
}

// Without returns a directory that lacks the fields in a range of IDs.
func (d *Directory) Without(first, last uint16) *Directory {
	rest := *d
	rest.fields = maps.Clone(d.fields)
	maps.DeleteFunc(rest.fields, func(id uint16, _ field) bool { return id >= first && id <= last })
	return &rest
}

// Has reports whether a field is present.
func (d *Directory) Has(tag uint16) bool {
	_, ok := d.fields[tag]
	return ok
}

// Count returns the number of values that a field claims, held to the range of int32.
func (d *Directory) Count(tag uint16) int { return int(min(d.fields[tag].count, 1<<31-1)) }

// read returns up to limit values of a field, as they are stored.
func (d *Directory) read(tag uint16, limit int) []byte {
	e, ok := d.fields[tag]
	if !ok {
		return nil
	}
	size := uint64(Size(e.kind))
	length := min(e.count, uint64(limit)) * size
	if e.count <= uint64(len(e.value))/size {
		return e.value[:length]
	}
	data, err := raster.ReadAt(d.file.src, int64(d.file.number(e.value)), int64(length))
	if d.Err == nil {
		d.Err = err
	}
	return data
}

// Tags returns the IDs of the fields, in rising order.
func (d *Directory) Tags() []uint16 { return slices.Sorted(maps.Keys(d.fields)) }

// Bytes returns the values of a field as they are stored, or nil if they take over raster.MaxMetadata bytes.
func (d *Directory) Bytes(tag uint16) []byte {
	e, ok := d.fields[tag]
	if !ok || e.count > uint64(raster.MaxMetadata/Size(e.kind)) {
		return nil
	}
	return d.read(tag, int(e.count))
}

// Uints returns up to limit values of an integer field.
func (d *Directory) Uints(tag uint16, limit int) []uint64 {
	return d.unpack(tag, d.read(tag, limit))
}

// partSize returns the bytes in the numbers that a type is made of; a rational is two.
func partSize(fieldType uint16) int {
	const signedRational = 10
	if fieldType == Rational || fieldType == signedRational {
		return 4
	}
	return Size(fieldType)
}

func (d *Directory) partBits(tag uint16) int { return 8 * partSize(d.fields[tag].kind) }

func (d *Directory) unpack(tag uint16, data []byte) []uint64 {
	if data == nil {
		return nil
	}
	values := make([]uint64, 8*len(data)/d.partBits(tag))
	raster.Unpack(values, data, d.partBits(tag), d.file.Order)
	return values
}

// Int returns the first value of an integer field, held to the range of uint32.
func (d *Directory) Int(tag uint16, absent int) int {
	if values := d.Uints(tag, 1); len(values) > 0 {
		return int(min(values[0], 1<<32-1))
	}
	return absent
}

// Floats returns up to limit values of a numeric field. A rational over 0 is 0.
func (d *Directory) Floats(tag uint16, limit int) []float64 {
	const float = 11
	parts, sample := d.Uints(tag, limit), raster.Uint(64)
	kind := d.fields[tag].kind
	if kind == float || kind == Double {
		sample = raster.Real(d.partBits(tag))
	}
	var values []float64
	for i := 0; i < len(parts); i++ {
		v := sample.Number(parts[i])
		if d.partBits(tag) < 8*Size(kind) {
			if i++; parts[i] == 0 {
				v = 0
			} else {
				v /= float64(parts[i])
			}
		}
		values = append(values, v)
	}
	return values
}

// Tag returns a field in a form that can be written to another file.
func (d *Directory) Tag(tag uint16) (t raster.Tag, ok bool) {
	data := d.Bytes(tag)
	if data == nil {
		return t, false
	}
	t = raster.Tag{ID: tag, Type: d.fields[tag].kind, Data: data}
	t.Data = reordered(t, d.file.Order)
	return t, true
}

// reordered returns a copy of a field's values, turned between little-endian and an order.
func reordered(t raster.Tag, order raster.Order) []byte {
	data := slices.Clone(t.Data)
	if size := partSize(t.Type); order == raster.BigEndian && size > 1 {
		for part := range slices.Chunk(data, size) {
			slices.Reverse(part)
		}
	}
	return data
}
