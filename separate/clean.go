package separate

import (
	"context"
	"image"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/clean/survey"
	"chilasso/internal/plane"
	"chilasso/internal/sys/progress"
)

// Clean finds what lies over the picture in a scan, and lifts it. The result has the layers that Lift's
// has, and lists the overlays. If there is none, the picture's known pixels are the scan's, bit for bit.
func Clean(ctx context.Context, scan *imgio.Image, s Settings) (*Result, error) {
	meter := &progress.Meter{Report: s.Progress}
	s.Progress = meter.Within
	meter.Step(surveyPixels / float64(2*surveyPixels+pixels(scan)))
	survey, err := FindOverlays(ctx, scan, s)
	if err != nil {
		return nil, err
	}
	meter.Step(1)
	return survey.Clean(ctx, scan, s)
}

// surveyPixels is the size of a scan that takes as long to clean as any takes to survey.
const surveyPixels = 500_000

func pixels(m *imgio.Image) int {
	if m == nil {
		return 0
	}
	return len(m.Pix)
}

// Survey is what lies over a scan. It serves other scans from the same paper, press or
// instrument too, such as the pages of a stack, and may be shared among goroutines.
type Survey struct {
	found *survey.Survey
	// fine is what the overlays leave for the patch model, or nil.
	fine *Texture
}

// FindOverlays surveys a scan. Of the settings it uses Find, Seed, Threads and Progress.
func FindOverlays(ctx context.Context, scan *imgio.Image, s Settings) (*Survey, error) {
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	search := survey.Search{Threads: s.Threads}
	for _, kind := range s.Find {
		search.Kinds = append(search.Kinds, survey.Kind(kind))
	}
	found, err := survey.Find(ctx, scan, search)
	if err != nil {
		return nil, err
	}
	return learnRemainder(ctx, found, s)
}

// learnRemainder completes a survey with the sub-dictionary of what its overlays leave.
func learnRemainder(ctx context.Context, found *survey.Survey, s Settings) (v *Survey, err error) {
	if v = (&Survey{found: found}); len(found.Samples) > 0 {
		v.fine, err = learnLevels(ctx, found.Samples, found.Scale, s)
	}
	return v, err
}

// Overlays lists what Clean takes off, screens and patterns first.
func (v *Survey) Overlays() []Overlay {
	all := []Overlay{}
	for _, o := range v.found.Overlays {
		if !o.Kept {
			all = append(all, Overlay{OverlayKind(o.Kind), o.Period, o.Angle, o.Noun})
		}
	}
	return all
}

// Only returns a survey that takes off just those of Overlays whose entry is true, and leaves the others in the picture.
func (v *Survey) Only(remove []bool) *Survey { return &Survey{v.found.Only(remove), v.fine} }

// Clean lifts the overlays off a scan, and returns what the function Clean does.
func (v *Survey) Clean(ctx context.Context, scan *imgio.Image, s Settings) (*Result, error) {
	if err := checkScan(scan, s); err != nil {
		return nil, err
	}
	r, err := inTiles(ctx, scan, v.found.TileSide(), s, v.cleanWindow)
	if err != nil {
		return nil, err
	}
	r.Overlays, r.Warnings = v.Overlays(), slices.Clone(v.found.Warnings)
	return r, nil
}

// cleanWindow takes off what reaches further than a patch, and then has the patch model split what is left.
func (v *Survey) cleanWindow(ctx context.Context, window *imgio.Image, at image.Point, s Settings) (*Result, error) {
	fit, err := v.found.Fit(ctx, window, at)
	if err != nil {
		return nil, err
	}
	var r *Result
	switch {
	case v.fine == nil || !v.found.Fine() || fit.Coverage() == 0:
		r, err = asPicture(ctx, fit.Rest(), s)
	case fit.Screened():
		r, err = v.descreen(ctx, fit, s)
	case fit.Periodic():
		r, err = v.fine.lift(ctx, fit.Rest(), fit.Strength(), s)
	default:
		r, err = v.fine.liftWindow(ctx, fit.Rest(), fit.Strength(), s)
	}
	if err != nil {
		return nil, err
	}
	picture, texture := r.Layers[0][0], r.Layers[0][1]
	fit.AddLayers(picture, texture)
	r.Sources[1] = Found{Name: TextureName, Coverage: fit.Coverage()}
	if r.Sources[1].Coverage > 0 {
		r.Sources[1].Gain = 1
	}
	return r, nil
}

// descreen splits what screens leave. A quick split first shows the tone under each dot, to which they are fitted again.
func (v *Survey) descreen(ctx context.Context, fit *survey.Fit, s Settings) (*Result, error) {
	strength, meter := fit.Strength(), &progress.Meter{Report: s.Progress}
	if s.Progress = meter.Within; s.Quality != Fast {
		quick := s
		quick.Quality = Fast
		meter.Step(0.3)
		r, err := v.fine.lift(ctx, fit.Rest(), strength, quick)
		if err != nil {
			return nil, err
		}
		fit.Retone(r.Layers[0][0])
	}
	meter.Step(1)
	r, err := v.fine.lift(ctx, fit.Rest(), strength, s)
	if err == nil {
		fit.Soften(r.Layers[0][0], r.Layers[0][1], strength)
	}
	return r, err
}

// asPicture returns the layers of a window that holds no texture. Only holes and noise make work.
func asPicture(ctx context.Context, window *imgio.Image, s Settings) (r *Result, err error) {
	r = &Result{Choice: Choice{Sources: []Found{{dictlearn.PictureName, 1, 1}}, Clarity: 1}, Layers: [][]*imgio.Image{{window}}, Scale: 1}
	if plane.HasHoles(window.Pix) || s.Noise != nil {
		s.Sources, s.Count, s.Normalize, s.OnlyHoles = []string{dictlearn.PictureName}, 0, false, s.Noise == nil
		if r, err = Separate(ctx, []*imgio.Image{window}, modelOf(dictlearn.Picture()), s); err != nil {
			return nil, err
		}
	}
	r.Sources, r.Layers[0] = append(r.Sources, Found{Name: TextureName}), append(r.Layers[0], window.Like())
	return r, nil
}
