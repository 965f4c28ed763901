package web

import (
	"context"
	"errors"
	"fmt"
	"image"
	"iter"
	"math"
	"os"
	"strings"
	"sync/atomic"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
)

// document is the image that is open. Its pixels are never changed.
type document struct {
	*imgio.Image
	id       int
	name     string // as the user knows it, and as the commands are shown
	path     string // where it is read from
	uploaded bool   // path is a copy in the session's folder
	sample   bool
	file     os.FileInfo
	header   imgio.Header
	index    int      // in its file
	scans    []string // see scansOf
	warnings []string
	tone     report.Tone

	missing      []bool // nil if no pixel is
	missingCount int
	voids        bool   // they are missing by the file's nodata value, so cleaning leaves them missing
	protect      string // the mask that came with it, or ""
	protected    []bool // by that mask
	lastFill     atomic.Pointer[wholeFill]
	masks        int // how many have been made; under the session's lock
}

// readDocument opens the series of a file that has the image from. protect may be "".
func readDocument(ctx context.Context, path, name, protect string, limits imgio.Limits, from int) (_ *document, err error) {
	d := &document{name: name, path: path, protect: protect}
	defer func() { err = d.named(err) }()
	stack, warnings, err := imgio.Open(ctx, path, limits)
	if err != nil {
		return nil, err
	}
	defer func() { _ = stack.Close() }() // it was only read
	if d.file, err = os.Stat(path); err != nil {
		return nil, err
	}
	d.warn(warnings)
	// Of a stack, the page shows the image in which the command looks for overlays first.
	index, err := batch.Share[int](stack).For(min(from, stack.Len()-1), func(series iter.Seq[int]) (int, error) {
		for i := range series {
			if err := d.read(ctx, stack, i); err != nil || d.missingCount < d.Width*d.Height {
				return i, err
			}
		}
		return 0, fmt.Errorf("%s: every pixel is missing, so there is nothing to go on", path)
	})
	if err != nil {
		return nil, err
	}
	if d.index, d.scans = index, scansOf(stack); d.scans != nil {
		d.warnings = append(d.warnings, "Save cleans every page. Repairs, swatches, protection and overlays that you switch off go for this page alone")
	} else if stack.Len() > 1 {
		d.warnings = append(d.warnings, describePart(stack, index))
	}
	if d.protected, warnings, err = (imgio.Missing{Mask: protect, Limits: limits}).Masked(ctx, d.Image); err != nil {
		return nil, err
	}
	d.warn(warnings)
	d.header, d.tone = stack.Header(index), report.ToneOf(d.Image)
	return d, nil
}

// read takes an image of a stack, with its missing pixels marked as the commands mark them.
func (d *document) read(ctx context.Context, stack *imgio.Stack, i int) error {
	m, warnings, err := stack.Read(ctx, i)
	if err != nil {
		return err
	}
	d.warn(warnings)
	holes := count(missingIn(m))
	if d.missingCount, warnings, err = (imgio.Missing{Declared: true}).Mark(ctx, m); err != nil {
		return err
	}
	d.warn(warnings)
	d.Image, d.missing = m, missingIn(m)
	d.voids = count(d.missing) > holes
	return nil
}

// missingIn returns which pixels of m are missing, or nil if none is.
func missingIn(m *imgio.Image) (mask []bool) {
	for i, v := range m.Plane(0) {
		if plane.Missing(v) {
			if mask == nil {
				mask = make([]bool, m.Width*m.Height)
			}
			mask[i] = true
		}
	}
	return mask
}

func (d *document) warn(warnings []string) {
	for _, warning := range warnings {
		d.warnings = append(d.warnings, strings.TrimPrefix(warning, d.path+": "))
	}
}

// describePart says which of a stack's images is shown.
func describePart(stack *imgio.Stack, i int) string {
	var parts []string
	if page, _ := stack.Place(i); stack.Pages() > 1 {
		parts = append(parts, fmt.Sprintf("page %d of %d", page+1, stack.Pages()))
	}
	if stack.Len() > stack.Pages() && stack.Header(i).Channels > 1 {
		parts = append(parts, "the colours, without the further bands")
	} else if stack.Len() > stack.Pages() {
		parts = append(parts, "the first band")
	}
	return "you see " + strings.Join(parts, ", ") + ". Save works on the whole file, and what you paint is filled throughout"
}

// named has an error speak of the file by the user's name for it, and not of its temporary copy.
func (d *document) named(err error) error {
	if err == nil || d.path == d.name {
		return err
	}
	text := strings.ReplaceAll(err.Error(), d.path, d.name)
	if errors.Is(err, imgio.ErrTooLarge) {
		text += "; start chilasso open with a larger --max-pixels"
	}
	return errors.New(text)
}

// checkUnchanged refuses a file that is no longer the one on the page.
func (d *document) checkUnchanged() error {
	if now, err := os.Stat(d.path); err != nil || now.Size() != d.file.Size() || !now.ModTime().Equal(d.file.ModTime()) {
		return fmt.Errorf("%s has been moved or changed since it was opened; put it back, or open it again", d.name)
	}
	return nil
}

func (d *document) bounds() image.Rectangle { return image.Rect(0, 0, d.Width, d.Height) }

// depth returns that of the cleaned picture's file, and its highest level, which is 0 for floats.
func (d *document) depth() (imgio.Depth, float32) {
	switch {
	case d.IsFloat() || d.Bits() > 16:
		return imgio.Float32, 0
	case d.Bits() > 8:
		return imgio.Uint16, math.MaxUint16
	}
	return imgio.Uint8, math.MaxUint8
}

// smallPixels is the size up to which a preview works on the whole image at once, as saving does.
// More makes more previews exact; less shows the first of them sooner.
const smallPixels = 1_200_000

func (d *document) small() bool { return d.Width*d.Height <= smallPixels }

// alpha returns the opacity of a region, or nil if the image is opaque.
func (d *document) alpha(region image.Rectangle) []float32 {
	if d.Alpha == nil {
		return nil
	}
	return plane.Crop(&imgio.Image{Width: d.Width, Height: d.Height, Channels: 1, Pix: d.Alpha}, region).Pix
}

// describe gives the size and depth in a few words.
func (d *document) describe() string {
	depth, colour := fmt.Sprintf("%d-bit", d.header.Bits), "gray"
	if d.header.Float {
		depth += " float"
	}
	if d.Channels > 1 {
		colour = "colour"
	}
	return fmt.Sprintf("%d × %d, %s %s %s", d.Width, d.Height, depth, colour, d.header.Format)
}
