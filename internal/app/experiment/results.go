package experiment

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image/png"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"chilasso/internal/app/report"
)

// Results are the outcomes of all the jobs of an experiment.
type Results struct {
	Warnings []string

	experiment *Experiment
	rows       []row
	figures    []figure
}

func (r *Results) add(o *outcome) {
	r.rows = append(r.rows, o.Rows...)
	r.Warnings = distinct(append(r.Warnings, o.Warnings...), func(warning string) string { return warning })
	r.figures = append(r.figures, o.Figures...)
}

// WriteCSV writes a line for each case and method, with a column for each measure.
func (r *Results) WriteCSV(w io.Writer) error {
	var keys []string
	for _, m := range append(slices.Clone(r.experiment.measures), measureLambda1, measureLambda2) {
		for _, key := range []string{m.key, m.paperKey()} {
			if slices.ContainsFunc(r.rows, func(row row) bool { _, ok := row.Values[key]; return ok }) {
				keys = append(keys, key)
			}
		}
	}
	table := report.Table{Header: append([]string{"case", "method"}, keys...)}
	for _, row := range r.rows {
		cells := []string{row.Case, row.Method}
		for _, key := range keys {
			cell := ""
			if v, ok := row.Values[key]; ok {
				cell = strconv.FormatFloat(v, 'g', 6, 64)
			}
			cells = append(cells, cell)
		}
		table.Rows = append(table.Rows, cells)
	}
	return table.WriteCSV(w)
}

// WriteJSON writes the rows with a description of the method and of each measure.
func (r *Results) WriteJSON(w io.Writer) error {
	e := r.experiment
	meanings := map[string]string{}
	for _, m := range append(slices.Clone(e.measures), measureLambda1, measureLambda2) {
		meanings[m.key] = m.meaning
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(struct {
		Experiment string            `json:"experiment"`
		Seed       uint64            `json:"seed"`
		Generated  bool              `json:"generated"`
		Quick      bool              `json:"quick"`
		Notes      []string          `json:"notes"`
		Measures   map[string]string `json:"measures"`
		Warnings   []string          `json:"warnings"`
		Rows       []row             `json:"rows"`
	}{e.name, e.settings.Seed, e.Generated, e.settings.Quick, e.notes, meanings, append([]string{}, r.Warnings...), r.rows})
}

// Summary returns the main table as text.
func (r *Results) Summary() string {
	table := r.experiment.tables(r)[0]
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, cells := range append([][]string{table.Header}, table.Rows...) {
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush() // a Builder takes everything
	return table.Caption + "\n" + text.String()
}

// WriteHTML writes the report.
func (r *Results) WriteHTML(w io.Writer) error {
	e := r.experiment
	page := report.NewPage(e.title)
	if e.Generated {
		page.Warning("This run used generated samples, not a data set. Its figures cannot be compared with the paper's.")
	}
	if e.settings.Quick {
		page.Warning("This was a quick run on a small part of the data. Its figures are rough.")
	}
	for _, note := range e.notes {
		page.Text(note)
	}
	page.Heading("Results")
	for _, table := range e.tables(r) {
		page.Table(table)
	}
	if e.plots != nil {
		for _, plot := range e.plots(r) {
			page.LinePlot(plot)
		}
	}
	if err := r.drawFigures(page); err != nil {
		return err
	}
	page.Heading("Weights")
	page.Text(fmt.Sprintf("The seed was %d. %s", e.settings.Seed, tuningNote))
	page.Table(r.weightsTable())
	for _, warning := range r.Warnings {
		page.Warning(warning)
	}
	return page.Write(w)
}

// drawFigures gathers the figures of each heading, which may come from several jobs.
func (r *Results) drawFigures(page *report.Page) error {
	for _, heading := range distinct(r.figures, func(f figure) string { return f.Heading }) {
		page.Heading(heading)
		var gallery []report.Picture
		for _, f := range r.figures {
			if f.Heading != heading {
				continue
			}
			if f.HeatMap != nil {
				page.HeatMap(*f.HeatMap)
			}
			for _, p := range f.Pictures {
				m, err := png.Decode(bytes.NewReader(p.PNG))
				if err != nil {
					return fmt.Errorf("the picture %q of a finished job is damaged; run again with --force: %w", p.Caption, err)
				}
				gallery = append(gallery, report.Picture{Caption: p.Caption, Image: m})
			}
		}
		if gallery != nil {
			page.Pictures(gallery...)
		}
	}
	return nil
}

// distinct returns the names of the items in order of first appearance.
func distinct[T any](items []T, name func(T) string) []string {
	var names []string
	for _, item := range items {
		if n := name(item); !slices.Contains(names, n) {
			names = append(names, n)
		}
	}
	return names
}
