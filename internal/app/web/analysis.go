package web

import (
	"context"
	"image"

	"chilasso/imgio"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
	"chilasso/separate"
)

// analysis is what has been found in a document, once, so that any part of it can be cleaned.
type analysis struct {
	Overlays []overlay `json:"overlays"`
	Possible []overlay `json:"possible"` // suspected, and left
	Sources  []source  `json:"sources"`  // with a model
	Warnings []string  `json:"warnings"` // under the session's lock
	Failure  string    `json:"failure"`

	// protectionID is that of the protection that it was made with. While that is out of date, the analysis stands in for the next.
	protectionID int
	texture      *separate.Texture // of swatches, which no protection changes

	// part returns a region of the picture, with the whole amount taken off. It is nil if there is nothing to take off.
	part func(ctx context.Context, c choices, region image.Rectangle) (*imgio.Image, error)
	// advise has the page show the warnings that come with a part.
	advise func(warnings []string)
}

type source struct {
	Name     string  `json:"name"`
	Gain     float64 `json:"gain"`
	Coverage float64 `json:"coverage"`

	tone report.Tone
}

// analyse starts the analysis that the current edits lack, and stops any other. The caller holds the lock.
func (s *session) analyse() {
	r := s.recipe()
	if r.Model != nil { // its layers are no picture to keep, so protection is for the repair alone
		r.protection = protection{}
	}
	if !r.Clean || r.analysis != nil && r.analysis.protectionID == r.protection.id {
		s.stop(analysing)
		return
	}
	t := &task{Kind: analysing, Label: "Looking for overlays", key: key(r.analysisKey(), r.protection.id)}
	if running := s.tasks[analysing]; running != nil && running.key == t.key {
		return
	}
	r.analysis = r.analysis.lessons()
	find := r.findOverlays
	if r.Model != nil {
		t.Label, find = "Separating the sources", r.findSources
	} else if len(r.Swatches) > 0 {
		t.Label, find = "Learning the texture", r.learnTexture
	}
	s.start(t, func(ctx context.Context, progress func(float64)) (func(), error) {
		settings, a := r.Settings, new(analysis)
		a.advise = func(warnings []string) {
			s.mu.Lock()
			defer s.mu.Unlock()
			a.Warnings = warnings
			s.touch()
		}
		settings.Progress, settings.Protect = progress, r.protection.whole(r.document)
		if err := safely(func() error { return find(ctx, settings, a) }); err != nil {
			a = &analysis{Failure: err.Error()}
		}
		a.protectionID = r.protection.id
		return func() {
			s.analyses[r.analysisKey()] = a
			s.refine()
		}, nil
	})
}

// lessons returns what the next analysis can use of this one, which may be nil. Holding on to all of it would keep every earlier one alive.
func (a *analysis) lessons() *analysis {
	if a == nil {
		return new(analysis)
	}
	return &analysis{texture: a.texture}
}

func (r recipe) findOverlays(ctx context.Context, settings separate.Settings, a *analysis) (err error) {
	if settings.Find, err = r.kinds(); err != nil {
		return err
	}
	survey, err := separate.FindOverlays(ctx, r.document.Image, settings)
	if err != nil {
		return err
	}
	if a.list(survey.Overlays(), survey.Possible(), r.document.DPI()); a.Overlays == nil {
		return nil
	}
	a.part = func(ctx context.Context, c choices, region image.Rectangle) (*imgio.Image, error) {
		removed := make([]bool, len(a.Overlays))
		for i := range removed {
			removed[i] = true
		}
		for _, i := range c.Keep {
			removed[i] = false
		}
		return a.pictureOf(survey.Only(removed).Clean(ctx, r.document.Image, r.within(region, settings)))
	}
	return nil
}

func (r recipe) learnTexture(ctx context.Context, settings separate.Settings, a *analysis) (err error) {
	a.part = func(ctx context.Context, _ choices, region image.Rectangle) (*imgio.Image, error) {
		return a.pictureOf(separate.Lift(ctx, r.document.Image, a.texture, r.within(region, settings)))
	}
	if r.analysis.texture != nil {
		a.texture = r.analysis.texture
		return nil
	}
	var samples []*imgio.Image
	for _, s := range r.Swatches {
		sample, err := separate.Swatch(r.document.Image, s.rectangle())
		if err != nil {
			return err
		}
		samples = append(samples, sample)
	}
	a.texture, err = separate.LearnTexture(ctx, samples, settings)
	return err
}

// findSources splits the whole image, since the sources' gains depend on all of it.
func (r recipe) findSources(ctx context.Context, settings separate.Settings, a *analysis) error {
	result, err := separate.Separate(ctx, []*imgio.Image{r.document.Image}, r.Model, settings)
	if err != nil {
		return err
	}
	for k, found := range result.Sources {
		a.Sources = append(a.Sources, source{found.Name, found.Gain, found.Coverage, report.ToneOf(result.Layers[0][k])})
	}
	if doubt := r.Doubt(&result.Choice); doubt != "" {
		a.Warnings = []string{doubt}
	}
	a.part = func(_ context.Context, c choices, region image.Rectangle) (*imgio.Image, error) {
		return plane.Crop(result.Layers[0][c.Layer], region), nil
	}
	return nil
}

// within returns the settings of an analysis, for one region of its result.
func (r recipe) within(region image.Rectangle, s separate.Settings) separate.Settings {
	if s.Progress = nil; region != r.document.bounds() {
		s.Region = region
	}
	return s
}

func (a *analysis) pictureOf(result *separate.Result, err error) (*imgio.Image, error) {
	if err != nil {
		return nil, err
	}
	if len(result.Warnings) > 0 {
		a.advise(result.Warnings)
	}
	return result.Layers[0][0], nil
}
