package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/internal/batch"
)

// batchFlags let a long batch be continued, and spread over machines.
type batchFlags struct {
	resume bool
	shard  shard
}

func (f *batchFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.resume, "resume", false, "skip the inputs whose outputs are finished")
	f.addShard(cmd)
}

func (f *batchFlags) addShard(cmd *cobra.Command) {
	cmd.Flags().Var(&f.shard, "shard", "take only the I-th of N shares of the inputs, counting from 1")
}

// shard is the flag --shard I/N.
type shard struct{ batch.Shard }

func (s *shard) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return errors.New("it must be I/N with I from 1 to N, such as 2/8")
	}
	s.Shard = batch.Shard{Index: index, Count: count}
	return nil
}

func (s *shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

func (*shard) Type() string { return "I/N" }

// newPlan checks the outputs of a batch. others are the files that the command
// reads besides the inputs, and report one more that it writes.
func (a *app) newPlan(l batch.Layout, inputs []string, flags batchFlags, others []string, report string) (*batch.Plan, error) {
	if extension := strings.ToLower(filepath.Ext(report)); report != "" && extension != ".html" && extension != ".htm" {
		return nil, usagef("the report %s is a web page; end its name in .html", report)
	}
	p, err := batch.NewPlan(batch.Request{
		Layout: l, Inputs: inputs, AlsoRead: others, AlsoWrites: []string{report},
		Shard: flags.shard.Shard, Replace: a.force, Resume: flags.resume, Limits: a.limits(),
	})
	if err == nil && len(p.Inputs) == 0 {
		a.notef("none of the inputs is in shard %v", &flags.shard)
	}
	return p, withWayOut(err)
}

func workOf(p *batch.Plan, label string) workList { return workList{label, p.Inputs, p.Finished} }

// workList is a command's work on many inputs.
type workList struct {
	label    string // for the progress bar, such as "separating"
	inputs   []string
	finished map[string]bool // inputs that take no time, because --resume skips them
}

// eachInput calls do for one input after another, under one progress bar. A
// failure is reported and the rest are done; the result is then errReported.
func (a *app) eachInput(ctx context.Context, b workList, do func(input string, progress func(float64)) error) error {
	bar := a.startProgress(b.label)
	defer bar.stop()
	done, failed := 0, 0
	for _, input := range b.inputs {
		progress := bar.part(done, len(b.inputs)-len(b.finished))
		err := do(input, progress)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if errors.Is(err, errCannotPrint) {
			return err
		}
		if err != nil {
			failed++
			if err := a.emitFailure(input, err); err != nil {
				return err
			}
		}
		if !b.finished[input] {
			progress(1)
			done++
		}
	}
	if failed == 0 {
		return nil
	}
	if len(b.inputs) > 1 {
		a.failf("%d of %d inputs failed", failed, len(b.inputs))
	}
	return errReported
}

// collectionJob is work on images that may stand alone or form one collection.
type collectionJob struct {
	read func(input string) (damaged, error)
	// work does the long part for the images together, and returns what writes and prints the result of each.
	work func(images []damaged, progress func(float64)) (deliver func(i int) error, err error)
}

// alone runs the job on one input.
func (j collectionJob) alone(input string, progress func(float64)) error {
	d, err := j.read(input)
	if err != nil {
		return err
	}
	deliver, err := j.work([]damaged{d}, progress)
	if err != nil {
		return about(input, err)
	}
	return deliver(0)
}

// together runs the job once, on all the inputs that can be read.
func (a *app) together(ctx context.Context, b workList, j collectionJob) error {
	var images []damaged
	failures := map[string]error{}
	for _, input := range b.inputs {
		if d, err := j.read(input); err != nil {
			failures[input] = err
		} else {
			images = append(images, d)
		}
	}
	var deliver func(int) error
	if len(images) > 0 {
		bar := a.startProgress(b.label)
		var err error
		deliver, err = j.work(images, bar.set)
		if bar.stop(); err != nil {
			return err
		}
	}
	next := -1
	return a.eachInput(ctx, workList{label: "writing", inputs: b.inputs}, func(input string, _ func(float64)) error {
		if err := failures[input]; err != nil {
			return err
		}
		next++
		return deliver(next)
	})
}

// emitFailure reports a bad input, and keeps its place among the JSON lines.
func (a *app) emitFailure(input string, err error) error {
	message := explain(err)
	a.failf("%s", message)
	if !a.json {
		return nil
	}
	return a.emit(struct {
		Input string `json:"input"`
		Error string `json:"error"`
	}{input, message}, "")
}

// about names the file that an error from the numerical packages, which know no files, is about.
func about(input string, err error) error {
	return fmt.Errorf("%s: %w", input, err)
}
