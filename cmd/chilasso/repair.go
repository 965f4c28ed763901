package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"chilasso/dictlearn"
	"chilasso/inpaint"
	"chilasso/internal/app/batch"
	"chilasso/internal/app/mixing"
	"chilasso/separate"
)

// repair is one run of inpaint.
type repair struct {
	*app
	*inpaintOptions
	loaded   *dictlearn.Model // may be nil
	settings inpaint.Settings
	plan     *batch.Plan
	page     *reportPage
}

func (r *repair) outputOf(input string) string { return r.plan.Paths(input)[0] }

// fileRepair is the work on one input.
type fileRepair struct {
	*repair
	file         *inputFile
	outputs      *batch.Outputs
	choice       *separate.Choice // of the model's sources, once it is made
	record       repairRecord
	frames       *frameWork
	protected    []bool // of the present image; may be nil
	likelyNodata string // see the function
	advice       string // on a smooth fill that was wide enough to show
}

// repairRecord is the JSON line of inpaint.
type repairRecord struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	tally
	damageRecord
	seriesRecord
	Share   float64       `json:"missing_share"`
	Left    int           `json:"left_pixels,omitempty"`
	Widest  int           `json:"widest_hole,omitempty"`
	Mask    string        `json:"mask,omitempty"`
	Sources []foundSource `json:"sources,omitempty"`
}

// repairFile fills every page and band of a file, and prints what was done.
func (r *repair) repairFile(ctx context.Context, f *inputFile, progress func(float64)) (err error) {
	w := fileRepair{repair: r, file: f, record: repairRecord{Input: f.path, Output: r.outputOf(f.path), Mask: r.plan.MaskPath(f.path)}}
	w.record.damageRecord = r.damage.newRecord()
	if w.outputs, err = f.newOutputs(w.record.Output); err != nil {
		return err
	}
	defer w.outputs.Discard()
	if err := w.joinFrames(); err != nil {
		return err
	}
	defer w.frames.close()
	if r.loaded != nil && f.Len() > 1 {
		if w.choice, err = f.choose(ctx, r.loaded, r.settings.Settings, nil); err != nil {
			return err
		}
	}
	for i := range w.outputs.Wanted() {
		if err := w.repairImage(ctx, i, part(progress, i, f.Len())); err != nil {
			return err
		}
	}
	if w.record.Missing == w.record.pixels {
		return f.errAllMissing()
	}
	if err := r.commit(ctx, w.outputs); err != nil {
		return err
	}
	return w.announce()
}

func (w *fileRepair) repairImage(ctx context.Context, i int, progress func(float64)) error {
	d, found, err := w.readDamaged(ctx, i, span(progress, 0, searchShare))
	if err != nil {
		return err
	}
	if found != nil {
		progress = span(progress, searchShare, 1)
	}
	if !w.passesOn(i) {
		w.record.add(w.file, i, d.missing)
	}
	if i == w.file.pictured() && d.missing == 0 && !w.masks.given() && !w.damage.finds() {
		w.likelyNodata = likelyNodata(ctx, d.Image)
	}
	if w.record.Mask != "" {
		mask, _ := mixing.Mask(d.Image)
		if err := w.outputs.AddMask(ctx, w.record.Mask, mask); err != nil {
			return err
		}
	}
	if w.passesOver(d) {
		w.record.Left += d.missing
	} else if err := w.fillImage(ctx, d, found, progress); err != nil {
		return err
	}
	found.undo(d.Image)
	d.Unmark()
	return w.outputs.Add(ctx, w.record.Output, d.Image)
}

// fillImage fills d in place.
func (w *fileRepair) fillImage(ctx context.Context, d damaged, found *erasure, progress func(float64)) error {
	pictured, before := w.page != nil && d.index == w.file.pictured(), d
	if pictured {
		before.Image = d.Clone()
	}
	settings := w.settings
	settings.Protect = w.protected
	if settings.Progress = progress; w.choice != nil {
		settings.Settings = settled(settings.Settings, w.choice)
	}
	result, err := w.fillFrame(ctx, d, settings)
	if err != nil {
		return about(d.name(), err)
	}
	if w.loaded != nil && w.choice == nil {
		w.choice = &result.Choice
		w.warnOfDoubt(d.path, w.choice)
	}
	w.record.Left, w.record.Widest = w.record.Left+result.Left, max(w.record.Widest, result.Widest)
	if result.Wide() && settings.Fill == inpaint.Smooth && !w.file.suspectMask {
		w.advice = w.adviceOnWide(d)
	}
	if pictured {
		w.page.addRepair(before, result)
		w.page.addScan(before, found)
	}
	return nil
}

func (w *fileRepair) adviceOnWide(d damaged) string {
	if measured := d.IsFloat() || d.voids || w.masks.Nodata != ""; !measured {
		return "its fill may look blurred; --fill textured adds grain and pattern"
	}
	flags := "--keep-margin or --max-hole N"
	if w.keepMargin {
		flags = "--max-hole N"
	}
	return "its fill is a smooth guess; " + flags + " leaves wide voids as they are, and --fill textured makes up detail for the eye"
}

func (w *fileRepair) announce() error {
	r := w.record
	if w.damage.finds() {
		w.noteFindings()
	} else if r.Missing == 0 && w.settings.Noise == nil {
		advice := "--find-damage looks for dust and scratches, or mark them with --mask or --nodata"
		if w.masks.given() {
			advice = "check the mask or the nodata value"
		} else if w.likelyNodata != "" {
			advice = fmt.Sprintf("many pixels are %s, and if those are gaps, add --nodata %[1]s; else %s", w.likelyNodata, advice)
		}
		w.warnf("%s: no pixel is missing, so the output is a copy; %s", r.Input, advice)
	}
	if w.advice != "" {
		w.notef("%s: a hole is %d pixels wide, so %s", r.Input, r.Widest, w.advice)
	}
	r.Share = rounded(float64(r.Missing) / float64(r.pixels))
	if w.choice != nil {
		r.Sources = newVerdict(r.Input, r.tally, w.choice).Sources
	}
	facts := slices.Concat(r.shape(), r.facts(), []string{r.describeMissing()}, r.seriesFacts())
	if r.Left > 0 {
		facts = append(facts, fmt.Sprintf("%d of them left unfilled", r.Left))
	}
	text := fmt.Sprintf("%s: %s, written to %s", r.Input, strings.Join(facts, ", "), r.Output)
	if r.Mask != "" {
		text += "; the mask is in " + r.Mask
	}
	return w.emit(r, text)
}

// skip prints the output that an earlier run finished.
func (r *repair) skip(input string) error {
	return r.emit(struct {
		Input   string `json:"input"`
		Skipped bool   `json:"skipped"`
		Output  string `json:"output"`
		Mask    string `json:"mask,omitempty"`
	}{input, true, r.outputOf(input), r.plan.MaskPath(input)}, input+": finished earlier")
}
