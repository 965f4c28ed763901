package experiment

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Runner says where an experiment's jobs are kept and which of them to do.
type Runner struct {
	Folder string
	// Takes reports whether job i is this run's to do.
	Takes func(i int) bool
	// Resume keeps finished jobs. With Replace, those of another run are done again and are no error.
	Resume, Replace bool
	// Save writes a file whole or not at all.
	Save     func(ctx context.Context, path string, fill func(io.Writer) error) error
	Progress func(done float64)
}

// JobFiles returns the files that keep the jobs which r takes.
func (e *Experiment) JobFiles(r Runner) []string {
	var paths []string
	for i := range e.jobs {
		if r.Takes(i) {
			paths = append(paths, e.jobFile(r, i))
		}
	}
	return paths
}

// Started reports whether r's folder holds a job of an experiment of this name.
func (e *Experiment) Started(r Runner) bool {
	for i := range e.jobs {
		if _, err := os.Stat(e.jobFile(r, i)); err == nil {
			return true
		}
	}
	return false
}

func (e *Experiment) jobFile(r Runner, i int) string {
	return filepath.Join(r.Folder, "jobs", fmt.Sprintf("%s-%03d.json", e.name, i+1))
}

// Run does the jobs that r takes. If all the others are then in the folder too,
// it returns the results; otherwise it returns how many are still missing.
func (e *Experiment) Run(ctx context.Context, r Runner) (results *Results, missing int, err error) {
	var todo []int
	for i := range e.jobs {
		if !r.Takes(i) {
			continue
		}
		_, err := e.load(r, i)
		switch {
		case !r.Resume || errors.Is(err, fs.ErrNotExist) || err != nil && r.Replace:
			todo = append(todo, i)
		case err != nil:
			return nil, 0, fmt.Errorf("cannot resume: %w; add --force to do it again, or choose another folder", err)
		}
	}
	for done, i := range todo {
		out := &outcome{Digest: e.digestText(), Job: e.jobs[i].name}
		if err := e.jobs[i].run(ctx, out); err != nil {
			return nil, 0, fmt.Errorf("%s: %w", out.Job, err)
		}
		if err := r.Save(ctx, e.jobFile(r, i), func(w io.Writer) error { return json.NewEncoder(w).Encode(out) }); err != nil {
			return nil, 0, err
		}
		r.Progress(float64(done+1) / float64(len(todo)))
	}

	results = &Results{experiment: e}
	for i := range e.jobs {
		if out, err := e.load(r, i); err == nil {
			results.add(out)
		} else {
			missing++
		}
	}
	if missing > 0 {
		return nil, missing, nil
	}
	return results, 0, nil
}

func (e *Experiment) digestText() string { return hex.EncodeToString(e.digest.Sum(nil)) }

func (e *Experiment) load(r Runner, i int) (*outcome, error) {
	path := e.jobFile(r, i)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var out outcome
	if err := json.Unmarshal(text, &out); err != nil {
		return nil, fmt.Errorf("%s is damaged", path)
	}
	if out.Digest != e.digestText() || out.Job != e.jobs[i].name {
		return nil, fmt.Errorf("%s is from a run with other data, other settings or another version of the program", path)
	}
	return &out, nil
}
