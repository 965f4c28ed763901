package batch

import (
	"bytes"
	"context"
	"io"
	"iter"
	"os"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/sys/atomicfile"
)

// Outputs are the files made from one input, in its shape. They grow image by
// image, and appear together or not at all. Defer Discard as soon as you have one.
type Outputs struct {
	// Bilevel has Add round the images of a one-bit input to black and white, in place.
	Bilevel bool

	input string
	like  *imgio.Stack
	strip bool
	files atomicfile.Batch
	open  []output
}

type output struct {
	path     string
	replaces bool // a file of that name
	*imgio.Writer
}

// NewOutputs starts no file yet. With strip, the files get none of the input's descriptions.
func NewOutputs(input string, like *imgio.Stack, strip bool) *Outputs {
	return &Outputs{input: input, like: like, strip: strip}
}

// Sidecars lists the files, such as world files, that go beside the given
// outputs and are not there already. Guard them like the outputs.
func (o *Outputs) Sidecars(outputs ...string) []imgio.Sidecar {
	if o.strip {
		return nil
	}
	var needed []imgio.Sidecar
	for _, path := range outputs {
		for _, sidecar := range o.like.Sidecars(path) {
			if old, err := os.ReadFile(sidecar.Path); err != nil || !bytes.Equal(old, sidecar.Data) {
				needed = append(needed, sidecar)
			}
		}
	}
	return needed
}

// Add appends an image to the file at path.
func (o *Outputs) Add(ctx context.Context, path string, m *imgio.Image) error {
	if o.Bilevel && m.IsBilevel() {
		for i, v := range m.Pix {
			m.Pix[i] = BlackOrWhite(v)
		}
	}
	return o.add(ctx, path, m, imgio.WriteOptions{Strip: o.strip, Sidecars: !o.strip})
}

// BlackOrWhite returns the nearer of the two, and keeps NaN.
func BlackOrWhite(v float32) float32 {
	switch {
	case v < 0.5:
		return 0
	case v >= 0.5:
		return 1
	}
	return v
}

// Check refuses outputs whose format cannot hold the input, as far as its headers tell.
func (o *Outputs) Check(paths ...string) error {
	for _, path := range paths {
		if _, err := imgio.NewWriter(io.Discard, path, o.like, imgio.WriteOptions{}); err != nil {
			return atomicfile.Failure(path, err)
		}
	}
	return nil
}

// AddMask is Add for a mask, which has no use for the input's descriptions.
func (o *Outputs) AddMask(ctx context.Context, path string, mask *imgio.Image) error {
	return o.add(ctx, path, mask, imgio.WriteOptions{Strip: true})
}

func (o *Outputs) add(ctx context.Context, path string, m *imgio.Image, options imgio.WriteOptions) error {
	k := slices.IndexFunc(o.open, func(f output) bool { return f.path == path })
	if k < 0 {
		if err := o.start(path, options); err != nil {
			return err
		}
		k = len(o.open) - 1
	}
	if err := o.open[k].Add(ctx, m); err != nil {
		return atomicfile.Failure(path, err)
	}
	return nil
}

func (o *Outputs) start(path string, options imgio.WriteOptions) error {
	if options.Sidecars {
		for _, sidecar := range o.Sidecars(path) {
			err := o.files.Add(sidecar.Path, func(w io.Writer) error {
				_, err := w.Write(sidecar.Data)
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	file, err := o.files.Create(path)
	if err != nil {
		return err
	}
	writer, err := imgio.NewWriter(file, path, o.like, options)
	if err != nil {
		return atomicfile.Failure(path, err)
	}
	o.open = append(o.open, output{path: path, replaces: isFile(path), Writer: writer})
	return nil
}

// Wanted yields the input's images in order: all, unless every file that has been started holds fewer.
func (o *Outputs) Wanted() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range o.like.Len() {
			room := len(o.open) == 0 || slices.ContainsFunc(o.open, func(f output) bool { return i < f.Len() })
			if !room || !yield(i) {
				return
			}
		}
	}
}

// Commit completes the files and gives them their names, unless ctx has ended.
func (o *Outputs) Commit(ctx context.Context) (warnings []string, err error) {
	for _, f := range o.open {
		more, err := f.Close()
		if err != nil {
			return nil, atomicfile.Failure(f.path, err)
		}
		warnings = append(warnings, more...)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := o.files.Commit(); err != nil {
		return nil, err
	}
	for _, f := range o.open {
		warnings = append(warnings, o.clearStale(f)...)
	}
	return warnings, nil
}

// Discard removes the files, unless they have been committed.
func (o *Outputs) Discard() { o.files.Discard() }
