package survey

import (
	"context"
	"image"

	"chilasso/imgio"
	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/descreen"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/moire"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/pattern"
	"chilasso/internal/clean/ruling"
	"chilasso/internal/clean/stripes"
)

// Class is a class of overlay: what the classifier calls it, what users call it, and its model.
type Class struct {
	classify.Class
	Kind    overlay.Kind
	Noun    string
	propose overlay.Propose
	// sure is the probability from which it is lifted unasked. The more of a clean picture its model would take, the higher.
	sure float64
	// patches is set if its model learns from the scan. Two such would learn the same texture.
	patches bool
}

// classes lists them in the order in which they are lifted: what the instrument added last goes first.
var classes = []Class{
	{classify.Stripes, overlay.Stripes, "stripes", onFrames(stripes.Propose), 0.55, false},
	{classify.Moire, overlay.Pattern, "colour moire", moire.Propose, 0.7, false},
	{classify.Ruling, overlay.Pattern, "ruling", onFrames(ruling.Propose), 0.75, false},
	{classify.Screen, overlay.Screen, "a halftone screen", descreen.Propose, 0.65, false},
	{classify.Pattern, overlay.Pattern, "a pattern", pattern.Propose, 0.7, true},
	{classify.Grain, overlay.Grain, "grain", pattern.ProposeGrain, 0.75, true},
}

// lineModel is a model of lines, which has one part and works on frames.
type lineModel interface {
	comparable
	Lift(context.Context, *frame.Frame, image.Point) (*frame.Frame, error)
	Describe() (noun string, period, angle float64)
	TileSide() int
}

// lines makes a line model an overlay.Model.
type lines[M lineModel] struct {
	model M
	unit  float64
}

func onFrames[M lineModel](propose func(context.Context, *imgio.Image, image.Rectangle, float64, int) (M, error)) overlay.Propose {
	return func(ctx context.Context, site *overlay.Site) (overlay.Model, error) {
		m, err := propose(ctx, site.Scan, site.Area, site.Unit, site.Threads)
		if err != nil || m == *new(M) {
			return nil, err
		}
		return lines[M]{m, site.Unit}, nil
	}
}

func (l lines[M]) Parts() []overlay.Part {
	noun, period, angle := l.model.Describe()
	return []overlay.Part{{Noun: noun, Period: period, Angle: angle}}
}

func (l lines[M]) TileSide() int { return l.model.TileSide() }

func (l lines[M]) Lift(ctx context.Context, w overlay.Window) (*overlay.Layer, error) {
	whole := frame.New(w.Image, l.unit)
	rest, err := l.model.Lift(ctx, whole, w.At)
	if err != nil {
		return nil, err
	}
	return overlay.LayerOf(w, whole, rest, l.unit), nil
}
