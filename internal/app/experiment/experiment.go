package experiment

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"math/rand/v2"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/app/report"
)

// Settings are what an experiment is made from.
type Settings struct {
	Data    string   // the data set; empty for generated samples
	Only    []string // the textures, images or speakers to use; empty for the usual ones
	Quick   bool     // a small part of the work, to try things out
	Seed    uint64
	Threads int
	Limits  imgio.Limits
	Version string // of the program, as results of different ones must not be mixed
}

// Experiment is a plan whose data have been read and checked.
type Experiment struct {
	Generated bool     // it runs on generated samples in place of a data set
	Warnings  []string // from reading the data

	name     string
	settings Settings
	digest   hash.Hash // of all that the results depend on

	title    string
	notes    []string  // the method, in paragraphs
	measures []measure // those that rows may have, in the order of the columns
	jobs     []job
	tables   func(r *Results) []report.Table // the first also goes to the terminal
	plots    func(r *Results) []report.LinePlot
}

// job is a piece of work that is done, kept and shared out as a whole.
type job struct {
	name string
	run  func(ctx context.Context, out *outcome) error
}

// Names are the experiments that there are.
var Names = []string{"synthetic", "usps", "brodatz", "inpainting", "speakers"}

// New reads the data and plans the experiment of a name.
func New(ctx context.Context, name string, s Settings) (*Experiment, error) {
	plan, ok := map[string]func(*Experiment, context.Context) error{
		"synthetic":  (*Experiment).planSynthetic,
		"usps":       (*Experiment).planDigits,
		"brodatz":    (*Experiment).planTextures,
		"inpainting": (*Experiment).planInpainting,
		"speakers":   (*Experiment).planSpeakers,
	}[name]
	if !ok {
		return nil, fmt.Errorf("there is no experiment %q", name)
	}
	e := &Experiment{name: name, settings: s, digest: sha256.New(), Generated: s.Data == "" && name != "synthetic"}
	fmt.Fprintln(e.digest, name, s.Seed, s.Quick, s.Version)
	if err := plan(e, ctx); err != nil {
		return nil, err
	}
	return e, nil
}

// dependOn records data that the results depend on.
func (e *Experiment) dependOn(label string, values []float32) {
	fmt.Fprintln(e.digest, label, len(values))
	_ = binary.Write(e.digest, binary.LittleEndian, values) // a hash takes everything
}

func (e *Experiment) addJob(name string, run func(ctx context.Context, out *outcome) error) {
	e.jobs = append(e.jobs, job{name, run})
}

func (e *Experiment) notef(format string, args ...any) {
	e.notes = append(e.notes, fmt.Sprintf(format, args...))
}

// random returns the stream of random numbers that belongs to the seed and a
// label. Jobs that use one label see the same data, in whatever order they run.
func (e *Experiment) random(label ...any) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendln(nil, e.settings.Seed, label))))
}

// size picks how much of something to do: on a data set, on generated samples, or with Quick.
func (e *Experiment) size(full, generated, quick int) int {
	switch {
	case e.settings.Quick:
		return quick
	case e.Generated:
		return generated
	}
	return full
}

// only returns the items that Settings.Only names, in its order, or all if it names none.
func only[T any](wanted []string, items []T, name func(T) string, where string) ([]T, error) {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	if len(wanted) == 0 {
		wanted = names
	}
	var chosen []T
	for i, w := range wanted {
		at := slices.Index(names, w)
		if at < 0 {
			return nil, fmt.Errorf("%q is not among %s: %q", w, where, names)
		}
		if slices.Contains(wanted[:i], w) {
			return nil, fmt.Errorf("the name %q occurs twice among %s; each must have its own", w, where)
		}
		chosen = append(chosen, items[at])
	}
	return chosen, nil
}
