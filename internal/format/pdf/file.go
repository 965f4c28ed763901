package pdf

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/pdfcpu/pdfcpu/pkg/filter"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"
)

// A file writes objects in any order, and never seeks. After a failure it writes nothing.
type file struct {
	w   io.Writer
	at  int64
	err error

	packs   bool    // objects that are no streams go into object streams
	entries []entry // by number, from 1
	// follow returns the number here of an object of another file.
	follow func(types.IndirectRef) int
	// edit returns a dictionary as it is to be written. It may be nil.
	edit func(types.Dict) types.Dict

	waiting     []int // to be packed
	index, body []byte
}

// An entry is where an object lies: at an offset, or at a place in the object stream of a number.
type entry struct {
	offset      int64
	pack, place int
}

// A local is a reference to an object by its number in the new file.
type local struct{ types.Integer }

func refer(number int) local { return local{types.Integer(number)} }

// packSize trades the compression of small objects against what a viewer must unpack for one.
const packSize = 200

func (f *file) write(data []byte) {
	if f.at += int64(len(data)); f.err == nil {
		_, f.err = f.w.Write(data)
	}
}

func (f *file) begin(version string) { f.write([]byte("%PDF-" + version + "\n%\xe2\xe3\xcf\xd3\n")) }

// reserve returns the number for an object that is still to be written.
func (f *file) reserve() int {
	f.entries = append(f.entries, entry{})
	return len(f.entries)
}

func (f *file) put(number int, o types.Object) {
	if !f.packs {
		f.putText(number, f.spell(nil, o))
		return
	}
	f.waiting, f.index = append(f.waiting, number), fmt.Appendf(f.index, "%d %d ", number, len(f.body))
	if f.body = append(f.spell(f.body, o), '\n'); len(f.waiting) == packSize {
		f.pack()
	}
}

func (f *file) putText(number int, parts ...[]byte) {
	f.entries[number-1].offset = f.at
	f.write(fmt.Appendf(nil, "%d 0 obj\n", number))
	for _, part := range parts {
		f.write(part)
	}
	f.write([]byte("\nendobj\n"))
}

func (f *file) putStream(number int, entries types.Dict, data []byte) {
	entries = maps.Clone(entries)
	entries["Length"] = types.Integer(len(data))
	f.putText(number, f.spell(nil, entries), []byte("\nstream\n"), data, []byte("\nendstream"))
}

func (f *file) pack() {
	if len(f.waiting) == 0 {
		return
	}
	number := f.reserve()
	for place, object := range f.waiting {
		f.entries[object-1] = entry{pack: number, place: place}
	}
	f.putStream(number, types.Dict{
		"Type": types.Name("ObjStm"), "N": types.Integer(len(f.waiting)), "First": types.Integer(len(f.index)), "Filter": types.Name(filter.Flate),
	}, deflate(append(f.index, f.body...)))
	f.waiting, f.index, f.body = nil, nil, nil
}

// spell appends the text of an object. Entries are sorted, so that the same document gives the same bytes.
func (f *file) spell(text []byte, o types.Object) []byte {
	switch v := o.(type) {
	case nil:
		return append(text, "null"...)
	case local:
		return fmt.Appendf(text, "%d 0 R", int(v.Integer))
	case types.IndirectRef:
		return f.spell(text, refer(f.follow(v)))
	case types.Float:
		start := len(text)
		if text = strconv.AppendFloat(text, float64(v), 'f', -1, 64); !slices.Contains(text[start:], '.') {
			text = append(text, ".0"...)
		}
		return text
	case types.Name:
		return append(append(text, '/'), types.EncodeName(string(v))...)
	case types.Array:
		text = append(text, '[')
		for i, item := range v {
			if i > 0 {
				text = append(text, ' ')
			}
			text = f.spell(text, item)
		}
		return append(text, ']')
	case types.Dict:
		if text = append(text, "<<"...); f.edit != nil {
			v = f.edit(v)
		}
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if v[key] != nil {
				text = f.spell(append(f.spell(text, types.Name(key)), ' '), v[key])
			}
		}
		return append(text, ">>"...)
	}
	return append(text, o.PDFString()...)
}

// finish writes the table of the objects, all of which have been written, with the entries of a trailer.
func (f *file) finish(trailer types.Dict) error {
	f.pack()
	start := f.at
	if f.packs {
		number := f.reserve()
		f.entries[number-1].offset = start
		table := []byte{0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff}
		for _, e := range f.entries {
			table = binary.BigEndian.AppendUint64(append(table, 1+byte(min(e.pack, 1))), uint64(cmp.Or(int64(e.pack), e.offset)))
			table = binary.BigEndian.AppendUint16(table, uint16(e.place))
		}
		maps.Copy(trailer, types.Dict{
			"Type": types.Name("XRef"), "Size": types.Integer(number + 1), "W": types.NewIntegerArray(1, 8, 2), "Filter": types.Name(filter.Flate),
		})
		f.putStream(number, trailer, deflate(table))
	} else {
		table := fmt.Appendf(nil, "xref\n0 %d\n0000000000 65535 f \n", len(f.entries)+1)
		for _, e := range f.entries {
			table = fmt.Appendf(table, "%010d 00000 n \n", e.offset)
		}
		trailer["Size"] = types.Integer(len(f.entries) + 1)
		f.write(append(f.spell(append(table, "trailer\n"...), trailer), '\n'))
	}
	f.write(fmt.Appendf(nil, "startxref\n%d\n%%%%EOF\n", start))
	return f.err
}
