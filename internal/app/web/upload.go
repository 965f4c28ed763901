package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"chilasso/imgio"
	"chilasso/internal/sys/atomicfile"
)

// maxUpload bounds what a dropped file takes of the temporary folder. A file on the command line is not copied, and has no such limit.
const maxUpload = 2 << 30

// upload opens the file in a request's body. The query's name is only ever text.
func (s *session) upload(r *http.Request) error {
	name := plainName(r.URL.Query().Get("name"))
	if r.ContentLength < 0 {
		return statusError{http.StatusLengthRequired, errors.New("an upload must state its length")}
	}
	if r.ContentLength > maxUpload {
		return statusError{http.StatusRequestEntityTooLarge,
			fmt.Errorf("%s is over the limit of %d GiB for a dropped file; give it to chilasso open on the command line", name, maxUpload>>30)}
	}
	d, err := s.receive(r.Context(), name, func(w io.Writer) error {
		_, err := io.Copy(w, r.Body)
		return err
	})
	if err == nil {
		s.show(d)
	}
	return err
}

// receive keeps a file in a folder of its own, and reads it.
func (s *session) receive(ctx context.Context, name string, fill func(io.Writer) error) (*document, error) {
	folder, err := os.MkdirTemp(s.folder, "upload")
	if err != nil {
		return nil, err
	}
	path := filepath.Join(folder, "image")
	if extension := filepath.Ext(name); imgio.IsImageName(path + extension) {
		path += extension // it can decide that of the outputs
	}
	var d *document
	if err = atomicfile.Write(path, fill); err == nil {
		d, err = readDocument(ctx, path, name, "", s.Limits, 0)
	}
	if err != nil {
		discard(folder)
		return nil, err
	}
	d.uploaded = true
	return d, nil
}

// plainName returns a name without folders or control characters, which a terminal would act on when the command is pasted.
func plainName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, name[strings.LastIndexAny(name, "/"+string(filepath.Separator))+1:])
	if strings.Trim(name, ". ") == "" {
		return "image"
	}
	return name
}
