package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"chilasso/internal/app/batch"
	"chilasso/internal/format/pdf"
)

// passOn answers the error for a PDF whose scans must all be left as they are by copying it, so that
// a batch of documents comes back complete. It returns any other error, and that one if no PDF is wanted.
func (a *app) passOn(ctx context.Context, plan *batch.Plan, input string, failure error) error {
	left, ok := errors.AsType[*pdf.LeftError](failure)
	if !ok || plan == nil || !plan.Certain {
		return failure
	}
	path := plan.Paths(input)[0]
	if !strings.EqualFold(filepath.Ext(path), ".pdf") {
		return failure
	}
	for _, warning := range left.Warnings {
		a.warnf("%s: %s", input, warning)
	}
	if err := a.writeFile(ctx, path, func(w io.Writer) error { return copyPDF(w, input, a.strip) }); err != nil {
		return err
	}
	return a.emit(struct {
		Input     string `json:"input"`
		Output    string `json:"output"`
		Unchanged bool   `json:"unchanged"`
	}{input, path, true}, input+": none of its scans can be worked on, so "+path+" is a copy")
}

func copyPDF(w io.Writer, path string, strip bool) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // it was only read
	info, err := f.Stat()
	if err != nil {
		return err
	}
	d, err := pdf.Parse(io.NewSectionReader(f, 0, info.Size()))
	if err == nil {
		_, err = d.Rewrite(w, strip).Close()
	}
	return err
}
