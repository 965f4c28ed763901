package main

import (
	"context"
	"fmt"
	"iter"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
)

// What a stack shares is learned from a sample of its images. A larger sample
// misses less of what only some pages show, and takes more time and memory.
const (
	mostSamples      = 8
	mostSamplePixels = 8 << 20
)

// inputFile is an open input: one image, or a stack of pages and bands that are read one at a time.
type inputFile struct {
	*imgio.Stack
	app         *app
	path        string
	masks       maskFlags
	missing     map[int]int // in each image that has been marked
	suspectMask bool        // the mask seems the wrong way round
	fillsBlanks bool        // an image with no known pixel is filled from the others
}

// openInput reads the headers of a file. The caller must close it.
func (a *app) openInput(ctx context.Context, path string, masks maskFlags) (*inputFile, error) {
	stack, warnings, err := imgio.Open(ctx, path, a.limits())
	if err != nil {
		return nil, err
	}
	masks.Mask, masks.Limits = a.inputs.tree.Mirror(masks.Mask, path), a.limits()
	f := &inputFile{Stack: stack, app: a, path: path, masks: masks, missing: map[int]int{}}
	if err := f.prepare(ctx); err != nil {
		f.close()
		return nil, err
	}
	a.warnAll(warnings)
	tuneCollector(stack.Header(0), stack.Len())
	return f, nil
}

// prepare applies the flags that say how to read the file, and refuses it if its headers show that the work must fail.
func (f *inputFile) prepare(ctx context.Context) error {
	if pages := &f.app.inputs.pages; pages.ranges != nil && f.app.inputs.has(f.path) {
		if err := f.SelectPages(pages.has); err != nil {
			return err
		}
	}
	if f.masks.infrared && f.app.inputs.infrared[f.path] == "" {
		f.UseInfrared()
	}
	if err := f.checkMemory(1); err != nil {
		return err
	}
	err := f.masks.CheckMask(ctx, f.Stack)
	if err != nil && f.isPDF() {
		return fmt.Errorf("%w; --pages chooses the pages that a mask is for", err)
	}
	return err
}

func (f *inputFile) isPDF() bool { return f.Header(0).Format == "PDF" }

func (f *inputFile) close() { _ = f.Close() } // it was only read

// read returns image i with its missing pixels marked.
func (f *inputFile) read(ctx context.Context, i int) (damaged, error) {
	d, err := f.readUnmarked(ctx, i)
	if err != nil {
		return d, err
	}
	return d, f.mark(ctx, &d)
}

func (f *inputFile) readUnmarked(ctx context.Context, i int) (damaged, error) {
	m, warnings, err := f.Read(ctx, i)
	f.app.warnAll(warnings)
	return damaged{Image: m, path: f.path, index: i, place: f.place(i)}, err
}

// place tells image i from the others, as in ", page 3, band 2".
func (f *inputFile) place(i int) (text string) {
	_, band := f.Place(i)
	if f.Pages() > 1 || f.Number(i) > 1 {
		text += fmt.Sprintf(", page %d", f.Number(i))
	}
	if f.Len() > f.Pages() {
		text += fmt.Sprintf(", band %d", band+1)
	}
	return text
}

// pictured is the image that stands for the file in a report.
func (f *inputFile) pictured() int {
	i := f.Len() / 2
	_, band := f.Place(i)
	return i - band
}

// sample reads the first few of the given images that are not blank. held is one that need not be read again.
func (f *inputFile) sample(ctx context.Context, images iter.Seq[int], held *damaged) (all []damaged, err error) {
	pixels := 0
	err = f.visit(ctx, images, held, func(d damaged) (bool, error) {
		all, pixels = append(all, d), pixels+d.pixels()
		return len(all) < mostSamples && pixels < mostSamplePixels, nil
	})
	return all, err
}

// readSample is a sample of all pages and bands of a file.
func (a *app) readSample(ctx context.Context, path string, masks maskFlags) ([]damaged, error) {
	f, err := a.openInput(ctx, path, masks)
	if err != nil {
		return nil, err
	}
	defer f.close()
	return f.sampleAll(ctx)
}

// sampleAll is a sample of all pages and bands.
func (f *inputFile) sampleAll(ctx context.Context) ([]damaged, error) {
	return f.sample(ctx, batch.Spread(f.Len()), nil)
}

// visit passes the given images that are not blank to do, for as long as it asks for more.
func (f *inputFile) visit(ctx context.Context, images iter.Seq[int], held *damaged, do func(damaged) (more bool, err error)) (err error) {
	visited := false
	for i := range images {
		var d damaged
		if held != nil && held.index == i {
			d = *held
		} else if d, err = f.read(ctx, i); err != nil {
			return err
		}
		if d.blank() {
			continue
		}
		visited = true
		if more, err := do(d); !more || err != nil {
			return err
		}
	}
	if !visited {
		return f.errAllMissing()
	}
	return nil
}

// tally counts what has been read of a file. It is part of a JSON line.
type tally struct {
	Missing int `json:"missing_pixels"`
	Pages   int `json:"pages,omitempty"` // if there are several
	Bands   int `json:"bands,omitempty"` // likewise; red, green and blue count as one
	pixels  int
}

// add counts image i of f.
func (t *tally) add(f *inputFile, i, missing int) {
	h := f.Header(i)
	t.Missing, t.pixels = t.Missing+missing, t.pixels+h.Width*h.Height
	_, band := f.Place(i)
	if i > 0 && f.Number(i) != f.Number(i-1) {
		t.Pages = max(t.Pages, 1) + 1
	}
	if band > 0 {
		t.Bands = max(t.Bands, band+1)
	}
}

// count returns the tally of the whole file.
func (f *inputFile) count(ctx context.Context) (t tally, err error) {
	for i := range f.Len() {
		if _, marked := f.missing[i]; !marked {
			if _, err := f.read(ctx, i); err != nil {
				return t, err
			}
		}
		t.add(f, i, f.missing[i])
	}
	return t, nil
}

// shape lists the pages and bands in words, or is empty for a single image.
func (t tally) shape() (facts []string) {
	if t.Pages > 0 {
		facts = append(facts, count(t.Pages, "page"))
	}
	if t.Bands > 0 {
		facts = append(facts, count(t.Bands, "band"))
	}
	return facts
}

func (t tally) describeMissing() string {
	return fmt.Sprintf("%s of %d missing (%s)", count(t.Missing, "pixel"), t.pixels, percent(t.Missing, t.pixels))
}
