package pdf

import (
	"bytes"
	"io"
	"maps"
	"slices"

	"github.com/pdfcpu/pdfcpu/pkg/filter"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/xmp"
)

// A Rewriter writes a Document again with new pixels in its scans. It copies only the objects that
// the document still uses, so neither a replaced image nor an earlier revision stays in the file.
type Rewriter struct {
	*Document
	out      file
	strip    bool
	added    int
	numbers  map[int]int // the new one for each old
	queue    []int       // old objects that have a new number
	replaced map[int]bool
	thumbs   map[types.Object]bool // of the pages that have changed
	symbols  map[int]bool          // the dictionaries that replaced JBIG2 images used
	warnings []string
}

// Rewrite begins a copy of d. With strip it has no document information, XMP or EXIF.
func (d *Document) Rewrite(w io.Writer, strip bool) *Rewriter {
	r := &Rewriter{Document: d, strip: strip, numbers: map[int]int{}, replaced: map[int]bool{}, symbols: map[int]bool{}, thumbs: map[types.Object]bool{}}
	r.out = file{w: w, packs: d.packed, follow: r.follow, edit: r.edit}
	return r
}

func (r *Rewriter) follow(ref types.IndirectRef) int {
	old := int(ref.ObjectNumber)
	if r.numbers[old] == 0 {
		r.numbers[old], r.queue = r.out.reserve(), append(r.queue, old)
	}
	return r.numbers[old]
}

func (r *Rewriter) warn(warning string) {
	if !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *Rewriter) begin() {
	if r.out.at == 0 {
		r.out.begin(r.table.HeaderVersion.String())
	}
}

// Add takes the pixels of the next scan: unsigned, of 1, 8 or 16 bits, and without alpha.
func (r *Rewriter) Add(rows *raster.Rows) (err error) {
	defer contain(&err)
	s := r.scans[r.added]
	r.added++
	e, err := s.replacement(rows)
	if e == nil {
		return err
	}
	r.begin()
	r.replaced[s.object] = true
	for _, i := range s.pages {
		if thumb, ok := r.pages[i].Dict["Thumb"].(types.IndirectRef); ok {
			r.thumbs[thumb] = true
		}
	}
	if shared, ok := s.codec.DecodeParms["JBIG2Globals"].(types.IndirectRef); ok {
		r.symbols[int(shared.ObjectNumber)] = true
	}
	if e.Dict["SMask"] != nil || e.Dict["Mask"] != nil {
		r.warn("the transparency of its scans was kept, and may show the shape of what was removed")
	}
	if s.image.Dict["Alternates"] != nil || s.image.Dict["OPI"] != nil {
		r.warn("PDF does not keep the alternate versions of a changed image")
	}
	r.out.putStream(r.follow(*types.NewIndirectRef(s.object, 0)), e.Dict, e.data)
	return r.out.err
}

// edit takes from a dictionary what may hold the old pixels, and warns of what it cannot take.
func (r *Rewriter) edit(d types.Dict) types.Dict {
	var dropped []string
	if thumb, ok := d["Thumb"].(types.IndirectRef); ok && r.thumbs[thumb] {
		dropped = append(dropped, "Thumb")
	}
	if r.dict(d["PieceInfo"]) != nil {
		dropped = append(dropped, "PieceInfo")
		r.warn("PDF does not keep the private data of the program that made it, which may hold the old pixels")
	}
	if r.strip && r.stream(d["Metadata"]).Dict != nil {
		dropped = append(dropped, "Metadata")
	}
	if r.dict(d["EF"]) != nil {
		r.warn("its attached files were kept as they are; see that none shows what was removed")
	}
	if r.array(d["ByteRange"]) != nil {
		r.warn("its digital signature is no longer valid")
	}
	if dropped != nil {
		d = maps.Clone(d)
		maps.DeleteFunc(d, func(key string, _ types.Object) bool { return slices.Contains(dropped, key) })
	}
	return d
}

// Close writes the rest, and returns what the user should know. A file in which nothing has changed is copied byte for byte.
func (r *Rewriter) Close() (warnings []string, err error) {
	defer contain(&err)
	if len(r.replaced) == 0 && !r.strip {
		_, err := io.Copy(r.out.w, raster.From(r.src, 0))
		return nil, err
	}
	r.begin()
	trailer := types.Dict{"Root": refer(r.follow(*r.table.Root))}
	if r.table.Info != nil && !r.strip {
		trailer["Info"] = refer(r.follow(*r.table.Info))
	}
	if len(r.table.ID) == 2 && !r.strip {
		trailer["ID"] = types.Array{r.resolve(r.table.ID[0]), r.resolve(r.table.ID[1])}
	}
	for ; len(r.queue) > 0 && r.out.err == nil; r.queue = r.queue[1:] {
		if old := r.queue[0]; !r.replaced[old] {
			if err := r.copy(old); err != nil {
				return nil, err
			}
		}
	}
	return r.warnings, r.out.finish(trailer)
}

func (r *Rewriter) copy(old int) error {
	o, err := r.table.Dereference(*types.NewIndirectRef(old, 0))
	if err != nil {
		return errStructure(err)
	}
	if r.symbols[old] {
		r.warn("other pages still use the JBIG2 symbols of a changed one, so the shapes of its letters stay in the file")
	}
	switch v := o.(type) {
	case types.ObjectStreamDict, types.XRefStreamDict: // which nothing has a reason to refer to
		r.out.put(r.numbers[old], nil)
	case types.StreamDict:
		return r.copyStream(r.numbers[old], v)
	default:
		r.out.put(r.numbers[old], o)
	}
	return nil
}

func (r *Rewriter) copyStream(number int, s types.StreamDict) error {
	data, err := r.raw(s)
	switch {
	case err != nil:
		return err
	case r.strip && s.HasSoleFilterNamed(filter.DCT):
		data = jpeg.WithoutNotes(data)
	case r.name(s.Dict["Subtype"]) == "XML":
		if packet, err := r.unpack(s, s.FilterPipeline, maxStream); err == nil && !bytes.Equal(xmp.WithoutPictures(packet), packet) {
			s.Dict, data = maps.Clone(s.Dict), xmp.WithoutPictures(packet)
			s.Dict["Filter"], s.Dict["DecodeParms"] = nil, nil
		}
	}
	r.out.putStream(number, s.Dict, data)
	return nil
}
