package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/internal/app/batch"
)

// batchFlags choose what a batch takes, and let a long one be continued and spread over machines.
type batchFlags struct {
	resume, recursive bool
	shard             shard
	pages             pageList
}

func (f *batchFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.resume, "resume", false, "skip the inputs whose outputs are finished")
	cmd.Flags().BoolVarP(&f.recursive, "recursive", "r", false, "take the subfolders of a folder too, and mirror them under -o")
	cmd.Flags().Var(&f.pages, "pages", "work only on these pages of a PDF, such as 1,4-6, and keep the others as they are")
	inSection(cmd, batchSection, "resume", "recursive", "pages")
	f.addShard(cmd)
}

func (f *batchFlags) addShard(cmd *cobra.Command) {
	cmd.Flags().Var(&f.shard, "shard", "take only the I-th of N shares of the inputs, counting from 1")
	inSection(cmd, batchSection, "shard")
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
	a.inputs.bilevel = l.Bilevel
	l.Tree, others = a.inputs.tree, append(others, a.inputs.alsoRead()...)
	p, err := batch.NewPlan(batch.Request{
		Layout: l, Inputs: inputs, AlsoRead: others, AlsoWrites: []string{report},
		Shard: flags.shard.Shard, Replace: a.force, Resume: flags.resume, Limits: a.limits(),
	})
	if err == nil && len(p.Inputs) == 0 {
		a.notef("none of the inputs is in shard %v", &flags.shard)
	}
	return p, withWayOut(err)
}

func workOf(p *batch.Plan, label string) workList { return workList{label, p.Inputs, p.Finished, p} }

// workList is a command's work on many inputs.
type workList struct {
	label    string // for the progress bar, such as "separating"
	inputs   []string
	finished map[string]bool // inputs that take no time, because --resume skips them
	plan     *batch.Plan     // nil if it writes no images
}

// eachInput calls do for one input after another, under one progress bar. A
// failure is reported and the rest are done; the result is then errReported.
func (a *app) eachInput(ctx context.Context, b workList, do func(input string, progress func(float64)) error) error {
	bar := a.startProgress(b.label)
	defer bar.stop()
	done, failed := 0, 0
	for _, input := range b.inputs {
		progress := part(bar.set, done, len(b.inputs)-len(b.finished))
		err := a.passOn(ctx, b.plan, input, do(input, progress))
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

// collection is samples of many inputs that share their sources.
type collection struct {
	images   []damaged
	stacks   bool             // some input has more than one image
	failures map[string]error // of each input; nil if it could be read
}

func (c collection) name() string {
	if len(c.failures) == 1 {
		return c.images[0].path
	}
	return "the collection"
}

func (a *app) collect(ctx context.Context, inputs []string, masks maskFlags, model *dictlearn.Model) collection {
	c := collection{failures: map[string]error{}}
	for _, input := range inputs {
		c.failures[input] = a.withInput(ctx, input, masks, model, func(f *inputFile) error {
			sample, err := f.sampleFor(ctx, model)
			c.images, c.stacks = append(c.images, sample...), c.stacks || f.Len() > 1
			return err
		})
	}
	return c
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

// about names the file that an error from the numerical packages, which know no files, is about. It keeps nil.
func about(input string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", input, err)
}
