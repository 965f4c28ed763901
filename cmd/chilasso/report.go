package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/report"
	"chilasso/internal/plane/metrics"
	"chilasso/internal/sys/kernel"
	"chilasso/separate"
)

// mostPictured is how many inputs a report shows in full. More make a page too heavy to open.
const mostPictured = 20

func addReport(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "report", "", "also write a page to look at, as `FILE.html`")
}

// reportPage collects the results of a run for --report. Without that flag it is nil, and does nothing.
type reportPage struct {
	app      *app
	path     string
	page     *report.Page
	model    string
	settings separate.Settings
	rows     [][]string // one for each input
}

func (a *app) newReportPage(path, title, model string, settings separate.Settings) *reportPage {
	if path == "" {
		return nil
	}
	return &reportPage{app: a, path: path, page: report.NewPage(title), model: model, settings: settings}
}

// addSeparation shows the first image of a result.
func (r *reportPage) addSeparation(d damaged, result *separate.Result, overlays []foundOverlay) {
	found := namesOf(&result.Choice)
	if overlays != nil {
		found = kindsOf(overlays)
	}
	if !r.begin(d, &result.Choice, found) {
		return
	}
	if overlays != nil {
		summary, each := describeOverlays(overlays)
		r.page.Text(strings.ToUpper(summary[:1]) + summary[1:] + ".")
		r.page.List(each...)
	}
	for _, warning := range result.Warnings {
		r.page.Warning("Warning: " + warning + ".")
	}
	layers := namedLayers(&result.Choice, result.Layers[0])
	r.page.BeforeAfter(inputLayer(d), layers[0])
	if result.Remainders != nil {
		layers = append(layers, report.Layer{Name: "noise", Image: result.Remainders[0]})
	}
	v := newVerdict(d.path, tally{}, &result.Choice)
	if r.model == "" && overlays == nil {
		v.Scale = result.Scale
	}
	r.addLayers(v, layers)
	r.addActivity(result.Activity)
}

// addRepair shows a filled image.
func (r *reportPage) addRepair(d damaged, result *inpaint.Result) {
	if !r.begin(d, &result.Choice, namesOf(&result.Choice)) {
		return
	}
	r.page.BeforeAfter(inputLayer(d), report.Layer{Name: "filled", Image: result.Image})
	if result.Layers != nil {
		r.page.Text("The layers are separated only around the holes.")
		r.addLayers(newVerdict(d.path, tally{}, &result.Choice), namedLayers(&result.Choice, result.Layers))
	} else if len(result.Sources) == 1 {
		r.page.Shares(report.Share{Name: result.Sources[0].Name, Percent: 100, Remark: "the only source of the fill"})
	}
	r.addActivity(result.Activity)
}

// begin lists an input, and reports whether it gets a section of its own, which it then starts.
func (r *reportPage) begin(d damaged, choice *separate.Choice, found []string) bool {
	if r == nil {
		return false
	}
	r.rows = append(r.rows, []string{d.path, fmt.Sprintf("%dx%d", d.Width, d.Height), percent(d.missing, d.pixels()), cmp.Or(list(found, "and"), "nothing")})
	if len(r.rows) > mostPictured {
		return false
	}
	r.page.Heading(d.name())
	if d.missing > 0 {
		r.page.Text(fmt.Sprintf("%dx%d; %s.", d.Width, d.Height, d.describeMissing()))
	} else {
		r.page.Text(fmt.Sprintf("%dx%d.", d.Width, d.Height))
	}
	if text := doubt(choice); text != "" {
		r.page.Warning("Warning: " + text + ".")
	}
	return true
}

func inputLayer(d damaged) report.Layer {
	if d.missing > 0 {
		return report.Layer{Name: "input, missing pixels in red", Image: d.Image}
	}
	return report.Layer{Name: "input", Image: d.Image}
}

func namedLayers(choice *separate.Choice, images []*imgio.Image) []report.Layer {
	layers := make([]report.Layer, len(images))
	for k, m := range images {
		layers[k] = report.Layer{Name: choice.Sources[k].Name, Image: m}
	}
	return layers
}

// addLayers shows the layers, which start with those of the verdict's sources, and their shares.
func (r *reportPage) addLayers(v verdict, layers []report.Layer) {
	r.page.Subheading("Layers")
	r.page.Layers(layers...)

	shares := make([]report.Share, len(v.Sources))
	var total float64
	for k, source := range v.Sources {
		var variance float64
		for c := range layers[k].Image.Channels {
			variance += metrics.Variance(layers[k].Image.Plane(c))
		}
		if r.settings.Normalize {
			variance *= source.Gain * source.Gain
		}
		shares[k] = report.Share{Name: source.Name, Percent: variance, Remark: source.strength()}
		total += variance
	}
	for k := range shares {
		shares[k].Percent *= 100 / cmp.Or(total, 1)
	}
	r.page.Subheading("Each source's share of the variance")
	r.page.Shares(shares...)

	facts := []report.Fact{{Name: "noise deviation", Value: fmt.Sprintf("%.3g", v.Noise)}}
	if v.RunnerUp != nil {
		facts = append(facts,
			report.Fact{Name: "runner-up", Value: list(v.RunnerUp, "and")},
			report.Fact{Name: "clarity of the choice", Value: fmt.Sprintf("%.2f, from 0 for a tie to 1", v.Clarity)})
	}
	if v.Scale > 0 {
		facts = append(facts, report.Fact{Name: "scale", Value: fmt.Sprint(v.Scale)})
	}
	r.page.Facts(facts...)
}

func (r *reportPage) addActivity(activity separate.Activity) {
	if len(activity.Codes) > 0 {
		r.page.Subheading("Active set")
		r.page.ActiveSet(activity.Sources, activity.Atoms, activity.Codes)
	}
}

// finish writes the page after a batch that ended with the given error, which
// it passes on. Some failed inputs do not keep the others from being shown.
func (r *reportPage) finish(ctx context.Context, batchErr error) error {
	if r == nil || batchErr != nil && (!errors.Is(batchErr, errReported) || len(r.rows) == 0) {
		return batchErr
	}
	if len(r.rows) != 1 {
		r.page.Heading("Inputs done in this run")
		r.page.Table(report.Table{
			Caption: fmt.Sprintf("%s, of which the first %d are pictured above.", count(len(r.rows), "input"), min(len(r.rows), mostPictured)),
			Header:  []string{"input", "size", "missing", "found"}, Rows: r.rows,
		})
	}
	automatic := func(v *float64) string { return cmp.Or((&amount{v}).String(), "from the data") }
	r.page.Heading("Settings")
	r.page.Code(quoted(append([]string{"chilasso"}, r.app.args...)))
	r.page.Facts([]report.Fact{
		{Name: "model", Value: cmp.Or(r.model, "none")},
		{Name: "method", Value: string(r.settings.Method)},
		{Name: "quality", Value: string(r.settings.Quality)},
		{Name: "lambda1", Value: automatic(r.settings.Lambda1)},
		{Name: "lambda2", Value: automatic(r.settings.Lambda2)},
		{Name: "noise", Value: automatic(r.settings.Noise)},
		{Name: "seed", Value: fmt.Sprint(r.settings.Seed)},
		{Name: "version", Value: fmt.Sprintf("chilasso %s, kernel %s", buildVersion(), kernel.Level())},
	}...)
	if err := r.app.writeFile(ctx, r.path, r.page.Write); err != nil {
		return err
	}
	r.app.notef("the report is in %s", r.path)
	return batchErr
}

// quoted spells a command line so that a shell reads it back. It leaves out
// --threads, which changes no result and so should not change the page.
func quoted(words []string) string {
	var line []string
	for i, word := range words {
		if word == "--threads" || strings.HasPrefix(word, "--threads=") || i > 0 && words[i-1] == "--threads" {
			continue
		}
		if word == "" || strings.ContainsAny(word, " \t\n'\"\\$`*?[]{}()<>|&;#~!") {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		line = append(line, word)
	}
	return strings.Join(line, " ")
}
