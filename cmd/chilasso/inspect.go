package main

import (
	"context"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/app/report"
)

type inspectOptions struct {
	atlas     string
	coherence bool
	sparsity  int
}

// sourceRecord describes a source in the JSON of learn and inspect.
type sourceRecord struct {
	Name     string  `json:"name"`
	Atoms    int     `json:"atoms"`
	Blocks   int     `json:"blocks"`
	Samples  int     `json:"samples"`
	Mean     float64 `json:"mean"`
	Contrast float64 `json:"contrast"`
}

func describeSource(s *dictlearn.Source) sourceRecord {
	return sourceRecord{s.Name, len(s.Atoms) / s.Length, s.Blocks(), s.Samples, rounded(s.Mean), rounded(s.Spread)}
}

type modelRecord struct {
	Input     string           `json:"input"`
	Kind      dictlearn.Kind   `json:"kind"`
	Patch     int              `json:"patch,omitempty"`
	Sources   []sourceRecord   `json:"sources"`
	Coherence *coherenceRecord `json:"coherence,omitempty"`
	Atlas     string           `json:"atlas,omitempty"`
}

func (a *app) inspectCommand() *cobra.Command {
	o := inspectOptions{sparsity: 3}
	cmd := &cobra.Command{
		Use:   "inspect MODEL.npz",
		Short: "Describe a model, draw its atoms, or measure how alike its sources are",
		Example: `  chilasso inspect textures.npz --atlas atoms.png
  chilasso inspect textures.npz --coherence`,
		Args: needArgs(1, 1, "one model"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.inspect(cmd.Context(), args[0], &o) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.atlas, "atlas", "", "draw every source's atoms in `FILE.png`")
	flags.BoolVar(&o.coherence, "coherence", false, "print the coherence measures, and the sources that are most alike")
	flags.Var(positive{&o.sparsity}, "sparsity", "active atoms in each source, for the sparse block coherences")
	return cmd
}

func (a *app) inspect(ctx context.Context, path string, o *inspectOptions) error {
	if o.atlas != "" {
		if err := checkImageName(o.atlas); err != nil {
			return err
		}
	}
	if err := a.newGuard(path).check(o.atlas); err != nil {
		return err
	}
	model, err := dictlearn.ReadFile(path)
	if err != nil {
		return err
	}
	record := modelRecord{Input: path, Kind: model.Kind, Patch: model.Patch, Atlas: o.atlas}
	for _, source := range model.Sources {
		record.Sources = append(record.Sources, describeSource(source))
	}
	if o.coherence {
		if record.Coherence, err = a.measureCoherence(ctx, model, o.sparsity); err != nil {
			return about(path, err)
		}
	}
	if o.atlas != "" {
		if err := a.writeAtlas(ctx, o.atlas, model); err != nil {
			return err
		}
	}
	return a.emit(record, record.text())
}

func (a *app) writeAtlas(ctx context.Context, path string, model *dictlearn.Model) error {
	var grids []report.Picture
	for _, s := range model.Sources {
		height := max(model.Patch, 1) // a speaker's atom is one row
		grids = append(grids, report.Picture{Caption: s.Name, Image: report.Atoms(s.Atoms, s.Length/height, height)})
	}
	atlas, err := report.Atlas(grids)
	if err != nil {
		return err
	}
	return a.writeFiles(ctx, a.imageOutput(ctx, path, imgio.FromImage(atlas)))
}

func (m modelRecord) text() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if m.Kind == dictlearn.Speech {
		fmt.Fprintf(table, "%s: %s\n\nspeaker\tatoms\twindows\n", m.Input, count(len(m.Sources), "speaker"))
		for _, s := range m.Sources {
			fmt.Fprintf(table, "%s\t%d\t%d\n", s.Name, s.Atoms, s.Samples)
		}
	} else {
		fmt.Fprintf(table, "%s: %s, patches of %[3]dx%[3]d\n\nsource\tatoms\tblocks\tsamples\tmean\tcontrast\n", m.Input, count(len(m.Sources), "source"), m.Patch)
		for _, s := range m.Sources {
			fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.3g\t%.3g\n", s.Name, s.Atoms, s.Blocks, s.Samples, s.Mean, s.Contrast)
		}
	}
	if m.Coherence != nil {
		m.Coherence.print(table)
	}
	if m.Atlas != "" {
		fmt.Fprintf(table, "\nthe atlas is in %s\n", m.Atlas)
	}
	_ = table.Flush() // a strings.Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}
