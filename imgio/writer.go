package imgio

import (
	"context"
	"fmt"
	"io"
	"slices"

	"chilasso/internal/format/microscope"
	"chilasso/internal/format/npy"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/tiff"
)

// WriteOptions are the choices for a [Writer].
type WriteOptions struct {
	// Strip leaves out all descriptions, as [Image.Strip] does.
	Strip bool
	// Sidecars says that the caller writes those of the stack, so that they are not lost.
	Sidecars bool
}

// A Writer writes the results for the images of a [Stack] as one file of the
// same shape. It holds the bands of one page, and never seeks.
type Writer struct {
	w       io.Writer
	name    string
	like    *Stack // nil for a lone image
	target  target
	options WriteOptions
	pages   []page
	axes    []int // that count the pages
	count   int   // of images to write
	whole   bool  // they are all that their file had

	added, written int // images and pages
	held           []*Image
	tiff           *tiff.Writer
	document       documentWriter
	array          raster.Header // of the first page of a .npy file

	warnings                  []string
	samples, clipped, missing int
	sample                    raster.Sample
}

// NewWriter returns a Writer for the format of a name's extension. Only TIFF, .npy, FITS and PDF hold several images.
// It refuses what the headers show that the format cannot hold. For FITS and PDF, like must stay open until Close.
func NewWriter(w io.Writer, name string, like *Stack, o WriteOptions) (*Writer, error) {
	t, err := targetFor(name)
	if err != nil {
		return nil, err
	}
	out := &Writer{w: w, name: name, like: like, target: t, options: o, pages: like.pages, axes: like.first.Axes, count: like.count, whole: true}
	if err := t.checkSize(like.pages[0].Width, like.pages[0].Height); err != nil {
		return nil, err
	}
	switch {
	case t.document && like.count > len(like.pages):
		out.pages, out.axes = like.onePerImage(), nil
	case t.document:
		out.pages = like.onePerImage()
	case !t.stacks() && like.count > 1:
		out.pages, out.axes, out.count, out.whole = []page{{alphaAt: noAlpha}}, nil, 1, false
		out.warn(fmt.Sprintf("%s holds only the first of the %d pages or bands; .tif and .npy hold them all", t.name, like.count))
	case t.format == npyFormat && !sameShape(like.pages):
		return nil, fmt.Errorf("the pages of %s differ in size or channels, so they do not make one array; use .tif", like.path)
	}
	return out, nil
}

func (t *target) checkSize(width, height int) error {
	if t.maxSide > 0 && max(width, height) > t.maxSide {
		return fmt.Errorf("%dx%d is too large for %s, whose sides end at %d; use .tif", width, height, t.name, t.maxSide)
	}
	return nil
}

func sameShape(pages []page) bool {
	a := &pages[0]
	return !slices.ContainsFunc(pages, func(b page) bool {
		return a.Width != b.Width || a.Height != b.Height || a.Channels != b.Channels || a.Samples() != b.Samples() || a.images() != b.images()
	})
}

// Len returns the number of images that the file is to hold.
func (w *Writer) Len() int { return w.count }

// Add takes the next image. It ignores those beyond Len.
func (w *Writer) Add(ctx context.Context, m *Image) error {
	if w.added == w.count {
		return nil
	}
	if err := m.check(); err != nil {
		return err
	}
	if len(w.held) > 0 && (m.Width != w.held[0].Width || m.Height != w.held[0].Height || m.Channels != 1) {
		return fmt.Errorf("a band of a %dx%d page must be gray and of that size", w.held[0].Width, w.held[0].Height)
	}
	own := *m
	if w.options.Strip {
		own.Strip()
	}
	w.added, w.held = w.added+1, append(w.held, &own)
	if len(w.held) < w.pages[w.written].images() {
		if own.Pix, own.Alpha = slices.Clone(m.Pix), nil; len(w.held) == 1 {
			own.Alpha = slices.Clone(m.Alpha)
		}
		return nil
	}
	err := w.writePage(ctx, w.held)
	w.written, w.held = w.written+1, nil
	return err
}

func (w *Writer) writePage(ctx context.Context, images []*Image) error {
	m, t := images[0], &w.target
	if err := t.checkSize(m.Width, m.Height); err != nil {
		return err
	}
	f := fitting{target: t, Image: m, pages: len(w.pages), whole: w.whole, rewrites: w.rewrites(), sidecars: w.options.Sidecars}
	f.fit()
	w.warn(f.warnings...)
	r, owners := w.assemble(images, &f)
	rows := raster.NewRows(ctx, r, f.header)
	if voids := &m.origin.voids; t.format == tiffFormat && voids.declared {
		var raw uint64
		rows.Nodata, raw = m.nodataIn(&rows.Header)
		keepVoids(rows, owners, raw)
	} else if (voids.declared || voids.given) && !t.lossy && rows.Channels == m.Channels && m.keepsNumbers(&rows.Header) {
		keepVoids(rows, owners, voids.stored)
	}
	if t.format == tiffFormat && w.written == 0 && len(w.axes) > 1 && !m.origin.stripped && sameShape(w.pages) && !rows.Planar {
		microscope.SetShape(&rows.Metadata, w.shape(&rows.Header))
	}
	if err := w.withSource(ctx, func() error { return w.encode(rows) }); err != nil {
		return err
	}
	w.samples, w.sample = w.samples+m.Width*m.Height*(m.Channels+len(images)-1), rows.Sample
	w.clipped, w.missing = w.clipped+rows.Clipped, w.missing+rows.Missing
	if w.rewrites() && t.format == pdfFormat && rows.Missing == len(m.Pix) { // it could not be decoded, and stays as it was
		w.missing -= rows.Missing
	}
	return ctx.Err()
}

// assemble joins the images of a page, and puts its bands and alpha in the header in their old order.
// It also returns the image that each plane is from, which is nil for alpha.
func (w *Writer) assemble(images []*Image, f *fitting) (r *raster.Image, owners []*Image) {
	m, p, h := images[0], &w.pages[w.written], &f.header
	r, owners = m.toRaster(), slices.Repeat(images[:1], h.Channels)
	if !w.target.stacks() {
		return r, append(owners, nil)
	}
	add := func(role raster.Role, plane raster.Plane, owner *Image) {
		h.Extra, r.More, owners = append(h.Extra, role), append(r.More, plane), append(owners, owner)
	}
	addAlpha := func() {
		if h.HasAlpha {
			add(raster.DeclaredAlpha, m.alphaPlane(h.Sample), nil)
		} else if f.infrared {
			add(raster.Band, *m.origin.infrared, nil)
		}
		h.HasAlpha, f.infrared = false, false
	}
	bands := images[1:]
	for i, role := range p.Extra {
		if i == p.alphaAt {
			addAlpha()
			continue
		}
		if w.like.infrared {
			role = raster.Band
		}
		add(role, bands[0].band(r.Sample), bands[0])
		bands = bands[1:]
	}
	addAlpha()
	h.Planar = h.Planar && h.Samples() > 1
	return r, owners
}

// band returns the pixels of a gray image, with their stored samples if those are of a type.
func (m *Image) band(s raster.Sample) raster.Plane {
	if m.origin.stored != s || len(m.origin.exact) != len(m.Pix) {
		return raster.Plane{Pix: m.Pix}
	}
	return raster.Plane{Pix: m.Pix, Exact: m.origin.exact}
}

func (w *Writer) encode(rows *raster.Rows) error {
	switch w.target.format {
	case tiffFormat:
		if w.tiff == nil {
			w.tiff = tiff.NewWriter(w.w, w.plan(rows.Sample))
		}
		return w.tiff.Add(rows)
	case npyFormat:
		return w.encodeArray(rows)
	case pdfFormat, fitsFormat:
		if w.document == nil {
			w.document = w.newDocument()
		}
		return w.document.Add(rows)
	}
	return w.target.encode(w.w, rows)
}

// plan assumes that no page gets deeper than the first, whose samples are of a type, or than it was.
func (w *Writer) plan(first raster.Sample) tiff.Plan {
	plan := tiff.Plan{Pages: len(w.pages), Uniform: sameShape(w.pages)}
	for _, p := range w.pages {
		plan.Bytes += int64(p.Height) * int64(raster.PackedSize(p.Width*p.Samples(), max(first.Bits, p.Sample.Bits, 8))+p.Samples())
		plan.Uniform = plan.Uniform && first.Bits > 1 && p.Sample.Bits > 1 // a page of one bit may gain shades
		plan.Uniform = plan.Uniform && p.Sample == w.pages[0].Sample && p.Compressed == w.pages[0].Compressed && p.Planar == w.pages[0].Planar
	}
	return plan
}

// shape is that of an array's own file, and otherwise has axes for pages and samples only if there are several.
func (w *Writer) shape(h *raster.Header) []int {
	if h.Shape != nil {
		return h.Shape
	}
	axes := w.axes
	if axes == nil && len(w.pages) > 1 {
		axes = []int{len(w.pages)}
	}
	if h.Samples() == 1 {
		return slices.Concat(axes, []int{h.Height, h.Width})
	}
	return slices.Concat(axes, []int{h.Height, h.Width, h.Samples()})
}

func (w *Writer) encodeArray(rows *raster.Rows) error {
	if w.written == 0 {
		w.array = rows.Header
		if err := npy.WriteHeader(w.w, w.shape(&rows.Header), rows.Sample); err != nil {
			return err
		}
	}
	if a := &w.array; a.Width != rows.Width || a.Height != rows.Height || a.Samples() != rows.Samples() || a.Sample != rows.Sample {
		return fmt.Errorf("page %d differs from the first in size or type, so they do not make one array; use .tif", w.written+1)
	}
	return rows.Copy(w.w, raster.LittleEndian)
}

func (w *Writer) warn(warnings ...string) {
	const most = 50 // however much the pages differ
	for _, warning := range warnings {
		if len(w.warnings) < most && !slices.Contains(w.warnings, warning) {
			w.warnings = append(w.warnings, warning)
		}
	}
}

// Close reports an error if images are lacking, and otherwise what was lost. It does not close the underlying writer.
func (w *Writer) Close() (warnings []string, err error) {
	if w.added < w.count {
		return nil, fmt.Errorf("only %d of its %d pages and bands were written", w.added, w.count)
	}
	if w.document != nil {
		err := w.withSource(context.Background(), func() (err error) {
			warnings, err = w.document.Close()
			return err
		})
		if w.document = nil; err != nil {
			return nil, err
		}
		w.warn(warnings...)
	}
	warnings = slices.Clone(w.warnings)
	if w.clipped > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d samples (%.3g%%) lay outside the %v range and were clipped; float32 .npy keeps them",
			w.clipped, w.samples, 100*float64(w.clipped)/float64(w.samples), w.sample))
	}
	if w.missing > 0 {
		warnings = append(warnings, fmt.Sprintf("%d missing samples were written as 0; float32 .npy keeps them as NaN", w.missing))
	}
	return about(w.name, warnings), nil
}
