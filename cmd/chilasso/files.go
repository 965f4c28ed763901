package main

import (
	"context"
	"io"
	"os"
	"runtime/debug"

	"chilasso/imgio"
	"chilasso/internal/atomicfile"
)

// Go lets the heap double between collections. Once that is mostly planes of a
// large image, collecting sooner costs next to nothing and lowers the peak.
const (
	largeImage = 2 << 20 // samples
	tightGC    = 20      // percent
)

func (a *app) limits() imgio.Limits { return imgio.Limits{MaxPixels: a.maxPixels} }

// readImage reads an image and passes its warnings on.
func (a *app) readImage(ctx context.Context, path string) (*imgio.Image, error) {
	m, warnings, err := imgio.Read(ctx, path, a.limits())
	a.warnAll(warnings)
	if err == nil && len(m.Pix) > largeImage && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(tightGC)
	}
	return m, err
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
