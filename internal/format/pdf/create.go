package pdf

import (
	"fmt"
	"io"

	"github.com/pdfcpu/pdfcpu/pkg/filter"
	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/raster"
)

// A Writer makes a new file with a page for each image, compressed without loss.
type Writer struct {
	out   file
	tree  int
	pages types.Array
}

// NewWriter writes nothing yet.
func NewWriter(w io.Writer) *Writer { return &Writer{out: file{w: w}} }

// maxPageSide, in points, is the most that all viewers take.
const maxPageSide = 14400

// Add appends a page of the size that the resolution of rows gives, or of a point for each pixel.
// They must be unsigned, of 1, 8 or 16 bits, and without alpha.
func (w *Writer) Add(rows *raster.Rows) error {
	s, err := collect(rows)
	if err != nil {
		return err
	}
	if w.tree == 0 {
		w.out.begin("1.5")
		w.tree = w.out.reserve()
	}
	e := encoded{Dict: types.Dict{
		"Type": types.Name("XObject"), "Subtype": types.Name("Image"),
		"Width": types.Integer(s.width), "Height": types.Integer(s.height), "ColorSpace": s.deviceSpace(),
	}}
	if rows.Profile != nil {
		profile := w.add(types.Dict{"N": types.Integer(s.channels), "Filter": types.Name(filter.Flate)}, deflate(rows.Profile))
		e.Dict["ColorSpace"] = types.Array{types.Name("ICCBased"), profile}
	}
	e.compress(s, filter.CCITTFax)
	width, height := float64(s.width), float64(s.height)
	if x, y := rows.Resolution.In(raster.Inch); rows.Resolution.Unit > raster.NoUnit {
		width, height = width*pointsPerInch/x, height*pointsPerInch/y
	}
	scale := min(1, maxPageSide/max(width, height))
	page := w.out.reserve()
	w.out.put(page, types.Dict{
		"Type": types.Name("Page"), "Parent": refer(w.tree), "MediaBox": types.NewNumberArray(0, 0, scale*width, scale*height),
		"Resources": types.Dict{"XObject": types.Dict{"Scan": w.add(e.Dict, e.data)}},
		"Contents":  w.add(types.Dict{}, fmt.Appendf(nil, "%f 0 0 %f 0 0 cm /Scan Do", scale*width, scale*height)),
	})
	w.pages = append(w.pages, refer(page))
	return w.out.err
}

func (w *Writer) add(entries types.Dict, data []byte) local {
	number := w.out.reserve()
	w.out.putStream(number, entries, data)
	return refer(number)
}

// Close completes a file that has at least one page. It has nothing to warn of.
func (w *Writer) Close() (warnings []string, err error) {
	w.out.put(w.tree, types.Dict{"Type": types.Name("Pages"), "Kids": w.pages, "Count": types.Integer(len(w.pages))})
	catalog := w.out.reserve()
	w.out.put(catalog, types.Dict{"Type": types.Name("Catalog"), "Pages": refer(w.tree)})
	return nil, w.out.finish(types.Dict{"Root": refer(catalog)})
}
