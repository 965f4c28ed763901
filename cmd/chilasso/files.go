package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
	"chilasso/internal/sys/atomicfile"
)

func (a *app) addStrip(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.strip, "strip", false, "write none of the input's descriptions, such as its camera, place and captions")
}

func (a *app) limits() imgio.Limits { return imgio.Limits{MaxPixels: a.maxPixels} }

// readImage reads an image and passes its warnings on.
func (a *app) readImage(ctx context.Context, path string) (*imgio.Image, error) {
	m, warnings, err := imgio.Read(ctx, path, a.limits())
	a.warnAll(warnings)
	return m, err
}

// newOutputs prepares to write some of the given paths from f. It refuses those that cannot hold it, and guards the files that go beside them.
func (f *inputFile) newOutputs(paths ...string) (*batch.Outputs, error) {
	outputs := batch.NewOutputs(f.path, f.Stack, f.app.strip)
	outputs.Bilevel = f.app.inputs.bilevel
	if err := outputs.Check(paths...); err != nil {
		return nil, err
	}
	inputs := []string{f.path}
	for _, sidecar := range f.Sidecars(f.path) {
		inputs = append(inputs, sidecar.Path)
	}
	for _, sidecar := range outputs.Sidecars(paths...) {
		if err := f.app.newGuard(inputs...).check(sidecar.Path); err != nil {
			return nil, err
		}
	}
	return outputs, nil
}

// commit completes the files of one input, and passes on what they could not hold.
func (a *app) commit(ctx context.Context, outputs *batch.Outputs) error {
	warnings, err := outputs.Commit(ctx)
	a.warnAll(warnings)
	return err
}

// output is a file to write.
type output struct {
	path string
	fill func(io.Writer) error
}

// imageOutput is an image in the format of the path's extension.
func (a *app) imageOutput(ctx context.Context, path string, m *imgio.Image) output {
	return output{path, func(w io.Writer) error {
		warnings, err := imgio.Encode(ctx, w, path, m)
		a.warnAll(warnings)
		return err
	}}
}

// writeFile writes one file whole, or not at all.
func (a *app) writeFile(ctx context.Context, path string, fill func(io.Writer) error) error {
	return a.writeFiles(ctx, output{path, fill})
}

// writeFiles writes all the files, or none if one fails or ctx ends.
func (a *app) writeFiles(ctx context.Context, outputs ...output) error {
	var files atomicfile.Batch
	defer files.Discard()
	for _, o := range outputs {
		err := files.Add(o.path, func(w io.Writer) error { return o.fill(cancellableWriter{ctx, w}) })
		if err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return files.Commit()
}

type cancellableWriter struct {
	ctx context.Context
	io.Writer
}

func (w cancellableWriter) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}
