package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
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

// share returns the inputs of this shard. Only a file's name decides, since
// machines may reach its folder by different paths.
func (f *batchFlags) share(inputs []string) []string {
	return slices.DeleteFunc(slices.Clone(inputs), func(path string) bool {
		return !f.shard.takes(composed(filepath.Base(path)))
	})
}

// batch is a command's work on many inputs.
type batch struct {
	label    string // for the progress bar, such as "separating"
	inputs   []string
	finished map[string]bool // inputs that take no time, because --resume skips them
}

// eachInput calls do for one input after another, under one progress bar. A
// failure is reported and the rest are done; the result is then errReported.
func (a *app) eachInput(ctx context.Context, b batch, do func(input string, progress func(float64)) error) error {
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
func (a *app) together(ctx context.Context, b batch, j collectionJob) error {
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
	return a.eachInput(ctx, batch{label: "writing", inputs: b.inputs}, func(input string, _ func(float64)) error {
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
