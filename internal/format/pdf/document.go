// Package pdf finds the scans in a PDF, decodes them, and writes the file again with some of them replaced.
//
// pdfcpu parses the file and undoes the general filters. The image codecs are ours. So is the writer, because
// pdfcpu's needs all new images in memory, stamps the time into the file, and leaves out entries that it does not know.
package pdf

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"

	"github.com/pdfcpu/pdfcpu/pkg/filter"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/model"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/raster"
)

// MaxSize is the largest file. pdfcpu holds all of it while it is parsed.
const MaxSize = 2 << 30

// maxStream bounds what a stream that is no image may unpack to.
const maxStream = 64 << 20

var errEncrypted = fmt.Errorf("a PDF with a password or restrictions is %w; save a copy without them, as with qpdf --decrypt", raster.ErrUnsupported)

// A Document is a parsed file. Its streams stay in the file until they are needed.
type Document struct {
	src      *io.SectionReader
	table    *model.XRefTable
	packed   bool // it has object streams
	pages    []page
	scans    []*scan
	warnings []string
}

// Parse reads the structure of a file and finds its scans, of which there may be none.
func Parse(src *io.SectionReader) (d *Document, err error) {
	if src.Size() > MaxSize {
		return nil, fmt.Errorf("a PDF of over %d GiB is %w; split it, as with qpdf --split-pages", MaxSize>>30, raster.ErrUnsupported)
	}
	defer contain(&err)
	parsed, err := pdfcpu.Read(context.Background(), raster.From(src, 0), model.NewStatelessConfiguration())
	switch {
	case err == nil && parsed.Encrypt != nil, errors.Is(err, pdfcpu.ErrWrongPassword),
		errors.Is(err, pdfcpu.ErrUnsupportedEncryptionFeature), errors.Is(err, pdfcpu.ErrMalformedEncryption):
		return nil, errEncrypted
	case err != nil:
		return nil, errStructure(err)
	case parsed.Root == nil:
		return nil, errStructure("no catalog")
	}
	d = &Document{src: src, table: parsed.XRefTable, packed: parsed.Read.UsingObjectStreams}
	if err := d.checkObjects(); err != nil {
		return nil, err
	}
	if d.listPages(d.dict(*d.table.Root)["Pages"], page{}, map[types.IndirectRef]bool{}); len(d.pages) == 0 {
		return nil, errStructure("no pages")
	}
	d.findScans()
	return d, nil
}

func errStructure(cause any) error {
	return raster.Malformed("the PDF cannot be parsed (%.80q); qpdf IN OUT may mend it", fmt.Sprint(cause))
}

// contain turns a panic, with which pdfcpu answers some damaged files, into an error.
func contain(err *error) {
	if fault := recover(); fault != nil {
		*err = errStructure(fault)
	}
}

var (
	nullObject = regexp.MustCompile(`^\s*\d+\s+\d+\s+obj\s*(null|endobj)`)
	streamEnd  = regexp.MustCompile(`^[\s\x00]*endstream`)
)

// near returns a few bytes from an offset.
func (d *Document) near(offset int64) []byte {
	data := make([]byte, 48)
	n, _ := raster.From(d.src, offset).Read(data) // fewer bytes match nothing
	return data[:n]
}

// checkObjects lets go of the streams' data, corrects their lengths as viewers do, and warns of what could not be parsed.
func (d *Document) checkObjects() error {
	damaged := 0
	for _, number := range slices.Sorted(maps.Keys(d.table.Table)) {
		entry := d.table.Table[number]
		if entry == nil || entry.Free {
			continue
		}
		if entry.Object == nil && entry.Offset != nil && *entry.Offset > 0 && !nullObject.Match(d.near(*entry.Offset)) {
			damaged++
		}
		s, ok := entry.Object.(types.StreamDict)
		if !ok {
			continue
		}
		length := int64(len(s.Raw))
		if !streamEnd.Match(d.near(s.StreamOffset + length)) {
			var err error
			if length, err = d.measure(s.StreamOffset); err != nil {
				return err
			}
		}
		s.Raw, s.Content, s.StreamLength = nil, nil, &length
		entry.Object = s
	}
	if damaged > 0 {
		d.warnings = append(d.warnings, fmt.Sprintf("%d of its objects are damaged, and a changed file will lack them", damaged))
	}
	return nil
}

// measure returns the length of a stream by searching for its end.
func (d *Document) measure(start int64) (int64, error) {
	for size := int64(4096); ; size *= 4 {
		data, err := raster.ReadAt(d.src, start, min(size, d.src.Size()-start))
		if before, _, found := bytes.Cut(data, []byte("endstream")); found {
			return int64(len(bytes.TrimSuffix(bytes.TrimSuffix(before, []byte("\n")), []byte("\r")))), nil
		} else if err != nil || int64(len(data)) < size {
			return 0, raster.ErrTruncated
		}
	}
}

// resolve follows references. What is lacking or damaged is nil.
func (d *Document) resolve(o types.Object) types.Object {
	const longestChain = 8
	for range longestChain {
		if _, ok := o.(types.IndirectRef); !ok {
			return o
		}
		o, _ = d.table.Dereference(o)
	}
	return nil
}

// as returns an object if it has a type, and otherwise that type's zero.
func as[T types.Object](d *Document, o types.Object) T {
	v, _ := d.resolve(o).(T)
	return v
}

func (d *Document) dict(o types.Object) types.Dict   { return as[types.Dict](d, o) }
func (d *Document) array(o types.Object) types.Array { return as[types.Array](d, o) }
func (d *Document) name(o types.Object) string       { return string(as[types.Name](d, o)) }
func (d *Document) flag(o types.Object) bool         { return bool(as[types.Boolean](d, o)) }

// stream returns one whose Dict is nil if o is none.
func (d *Document) stream(o types.Object) types.StreamDict { return as[types.StreamDict](d, o) }

func (d *Document) number(o types.Object, absent float64) float64 {
	switch v := d.resolve(o).(type) {
	case types.Integer:
		return float64(v)
	case types.Float:
		return float64(v)
	}
	return absent
}

// integer is held to the range of int32.
func (d *Document) integer(o types.Object, absent int) int {
	return int(max(-1<<31, min(d.number(o, float64(absent)), 1<<31-1)))
}

func (d *Document) numbers(o types.Object) (values []float64) {
	for _, item := range d.array(o) {
		values = append(values, d.number(item, 0))
	}
	return values
}

// raw returns the data of a stream as it is stored.
func (d *Document) raw(s types.StreamDict) ([]byte, error) {
	if s.StreamLength == nil {
		return nil, raster.Malformed("a stream is lacking")
	}
	return raster.ReadAt(d.src, s.StreamOffset, *s.StreamLength)
}

// unpack returns the data of a stream, of at most so many bytes, with some of its filters undone.
func (d *Document) unpack(s types.StreamDict, filters []types.PDFFilter, limit int64) (data []byte, err error) {
	defer contain(&err)
	if data, err = d.raw(s); err != nil || len(data) == 0 {
		return nil, err
	}
	for _, f := range filters {
		if !slices.Contains([]string{filter.Flate, filter.LZW, filter.RunLength, filter.ASCII85, filter.ASCIIHex}, f.Name) {
			return nil, raster.Unsupported("the filter %.40q", f.Name)
		}
		parameters := map[string]int{}
		for key, value := range f.DecodeParms {
			parameters[key] = d.integer(value, 0)
		}
		decoder, err := filter.NewFilter(f.Name, parameters, limit)
		var r io.Reader
		if err == nil {
			r, err = decoder.Decode(bytes.NewReader(data))
		}
		if err == nil {
			data, err = io.ReadAll(r)
		}
		if err != nil {
			return nil, raster.Malformed("its %s data cannot be unpacked", f.Name)
		}
	}
	return data, nil
}

// content returns the data of a stream that is no image.
func (d *Document) content(o types.Object) ([]byte, error) {
	s := d.stream(o)
	return d.unpack(s, s.FilterPipeline, maxStream)
}
