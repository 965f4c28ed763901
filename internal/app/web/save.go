package web

import (
	"context"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"chilasso/internal/sys/atomicfile"
)

// saved is a finished result, waiting in a temporary folder for the browser to fetch it.
type saved struct {
	ID       int      `json:"id"`
	Files    []file   `json:"files"`
	Command  string   `json:"command"`
	Warnings []string `json:"warnings"`

	key, folder string
}

func (s *session) save(*http.Request) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	r, err := s.settled()
	if err != nil {
		return err
	}
	if !r.splits() && !r.repairs() {
		return errors.New("nothing has been changed, so there is nothing to save")
	}
	if s.saved != nil && s.saved.key == r.key() {
		again := *s.saved
		s.touch()
		again.ID = s.version
		s.saved = &again
		return nil
	}
	s.start(&task{Kind: saving, Label: "Saving at full size"}, func(ctx context.Context, progress func(float64)) (func(), error) {
		folder, err := os.MkdirTemp(s.folder, "saved")
		if err != nil {
			return nil, err
		}
		result, err := r.save(ctx, folder, progress)
		if err != nil {
			discard(folder)
			return nil, err
		}
		return func() {
			result.ID = s.version
			s.setSaved(result)
		}, nil
	})
	return nil
}

// setSaved replaces the result on offer. The caller holds the lock.
func (s *session) setSaved(result *saved) {
	if s.saved != nil {
		discard(s.saved.folder)
	}
	s.saved = result
}

// save runs the recipe's commands, with their outputs in a folder.
func (r recipe) save(ctx context.Context, folder string, progress func(float64)) (*saved, error) {
	d := r.document
	if err := d.checkUnchanged(); err != nil {
		return nil, err
	}
	run, shown := r.script(d.path, folder), r.script(d.name, "")
	for _, m := range run.masks {
		if err := m.write(d.bounds()); err != nil {
			return nil, err
		}
	}
	result := &saved{Command: shown.text(runtime.GOOS), key: r.key(), folder: folder}
	var names []string // pairs of a temporary path and the name that the user knows
	for i, f := range run.files {
		f.Name = filepath.Base(shown.files[i].path)
		result.Files, names = append(result.Files, f), append(names, f.path, f.Name)
	}
	rename := strings.NewReplacer(append(names, d.path, d.name)...)

	from := 0.0
	for i, args := range run.commands {
		to := 1.0
		if i < len(run.commands)-1 {
			to = cleaningShare
		}
		warnings, err := r.Run(ctx, args, share(progress, from, to))
		if err != nil {
			return nil, errors.New(rename.Replace(err.Error()))
		}
		for _, warning := range warnings {
			result.warn(rename.Replace(warning))
		}
		from = to
	}
	for _, sidecar := range d.Sidecars(result.Files[0].path) {
		name := strings.TrimSuffix(result.Files[0].Name, d.header.Extension) + filepath.Ext(sidecar.Path)
		result.Files = append(result.Files, file{Name: name, Role: "Its place on the map", path: sidecar.Path})
	}
	if d.sample {
		result.Files = append(result.Files, file{Name: d.name, Role: "The sample itself", path: d.path})
	}
	for i, f := range result.Files {
		info, err := os.Stat(f.path)
		if err != nil {
			return nil, err
		}
		result.Files[i].Size = info.Size()
	}
	return result, nil
}

// write saves the mask, white where it is set.
func (m mask) write(frame image.Rectangle) error {
	gray := image.NewGray(frame)
	for i, set := range m.pixels(frame) {
		if set {
			gray.Pix[i] = math.MaxUint8
		}
	}
	return atomicfile.Write(m.path, func(w io.Writer) error { return png.Encode(w, gray) })
}

// warn files a warning under the output that it names, if any.
func (s *saved) warn(warning string) {
	for i, f := range s.Files {
		if note, ok := strings.CutPrefix(warning, f.Name+": "); ok {
			s.Files[i].Notes = append(f.Notes, note)
			return
		}
	}
	s.Warnings = append(s.Warnings, warning)
}

// serveSaved sends one of the saved files. The work counts as saved once the first has gone out.
func (s *session) serveSaved(w http.ResponseWriter, r *http.Request) error {
	s.mu.Lock()
	result, index := s.saved, number(r, "index")
	s.mu.Unlock()
	if result == nil || result.ID != number(r, "id") || index < 0 || index >= len(result.Files) {
		return errNotFound
	}
	f := result.Files[index]
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": f.Name}))
	http.ServeFile(w, r, f.path)

	s.mu.Lock()
	defer s.mu.Unlock()
	if index == 0 && r.Context().Err() == nil {
		s.kept = result.key
		s.touch()
	}
	return nil
}
