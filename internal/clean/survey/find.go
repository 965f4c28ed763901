package survey

import (
	"cmp"
	"context"
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/weave"
)

// Search says what to look for, and where.
type Search struct {
	// Kinds, unless it is empty, limits the search to kinds that are taken as present.
	Kinds []Kind
	// Area, unless it is empty, is the part of the scan to look at.
	Area image.Rectangle
	// Shown, unless it is empty, limits the search to screens, patterns and stripes that one of these shows.
	Shown   []*Sample
	Threads int
}

func (s Search) wants(k Kind) bool { return len(s.Kinds) == 0 || s.insists(k) }

func (s Search) insists(k Kind) bool { return slices.Contains(s.Kinds, k) }

// sampled reports whether an overlay is one that the user pointed at, if they did.
func (s Search) sampled(o Overlay) bool {
	return len(s.Shown) == 0 || slices.ContainsFunc(s.Shown, func(sample *Sample) bool { return sample.shows(o) })
}

const (
	// surveyRounds is enough of a fit to see what an overlay leaves.
	surveyRounds = 3
	// fittingPeriod is the period, in pixels, up to which a patch sees enough of an overlay.
	fittingPeriod = 13
)

// finder is a survey in the making.
type finder struct {
	Search
	*Survey
	scan    *imgio.Image
	windows []*window
	// desperate is set once a kind that must be there has not been found on the evidence.
	desperate bool
}

// Find surveys a scan, some of whose pixels must be known.
func Find(ctx context.Context, scan *imgio.Image, search Search) (*Survey, error) {
	f := &finder{Search: search, Survey: &Survey{unit: frame.UnitOf(scan), Scale: 1}, scan: scan}
	for _, step := range []func(context.Context) error{f.scout, f.findPlainStripes, f.findPeriodic, f.findLone, f.findStripes, f.findGrain, f.takeSamples} {
		if err := step(ctx); err != nil {
			return nil, err
		}
		if len(f.windows) == 0 { // the scan is blank
			break
		}
	}
	return f.Survey, nil
}

// stripped returns a window with the overlays found so far taken off.
func (f *finder) stripped(ctx context.Context, w *window) (*Fit, error) {
	if w.fit == nil {
		m := w.cut(f.scan)
		w.fit = &Fit{survey: f.Survey, window: m, rest: frame.New(m, f.unit)}
	}
	for len(w.fit.layers) < len(f.Overlays) {
		if err := w.fit.extend(ctx, w.Min, surveyRounds); err != nil {
			return nil, err
		}
	}
	return w.fit, nil
}

// ranked returns the windows in rising order of a measure.
func (f *finder) ranked(by func(*window) float64) []*window {
	return slices.SortedStableFunc(slices.Values(f.windows), func(a, b *window) int { return cmp.Compare(by(a), by(b)) })
}

// findGrain reports grain if even the plainest parts of the scan are far from plain.
func (f *finder) findGrain(ctx context.Context) error {
	if !f.wants(Grain) || f.Fine() {
		return nil
	}
	fit, err := f.stripped(ctx, f.ranked(func(w *window) float64 { return w.floor })[len(f.windows)/8])
	if err != nil {
		return err
	}
	if scale, grainy := weave.GrainScale(fit.rest); grainy || f.insists(Grain) {
		f.Overlays, f.Scale = append(f.Overlays, Overlay{Kind: Grain, Noun: "grain", rough: true}), scale
	}
	return nil
}

// takeSamples gathers what the overlays leave for the patch model.
func (f *finder) takeSamples(ctx context.Context) error {
	i := slices.IndexFunc(f.Overlays, func(o Overlay) bool { return o.rough })
	if i < 0 {
		return nil
	}
	o, w := f.Overlays[i], f.ranked(func(w *window) float64 { return w.floor })[len(f.windows)/8]
	if o.Kind == Screen {
		w = f.ranked(func(w *window) float64 { return -w.height(o.lattice) })[0]
	}
	fit, err := f.stripped(ctx, w)
	if err != nil {
		return err
	}
	f.Scale = max(f.Scale, min(int(math.Ceil(o.Period/fittingPeriod)), min(w.Dx(), w.Dy())/(3*frame.PieceCell*frame.PieceCells)))
	f.Samples, f.law = fit.sample(f.Scale, o.Kind == Screen)
	if !(f.law.detail > 0) {
		f.Samples = nil
	}
	if f.Samples == nil {
		f.Overlays = slices.DeleteFunc(f.Overlays, func(o Overlay) bool { return o.Kind == Grain || o.loose })
	}
	return nil
}
