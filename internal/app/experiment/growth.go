package experiment

import (
	"context"
	"fmt"
	"slices"

	"chilasso/dictlearn"
	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/internal/app/report"
	"chilasso/internal/sparse/choose"
	"chilasso/internal/sparse/engine"
	"chilasso/separate"
)

const (
	// growthCase begins the name of each point of the curve.
	growthCase = "among "
	// growthSide is the side of the mixtures, if the textures have room. Identification is poorer on smaller ones.
	growthSide = 256
	// fewestOnOffer is where the curve starts. From there the size of the model doubles.
	fewestOnOffer = 4
)

var (
	measureOnOffer  = measure{key: "textures", meaning: "Textures in the model, on the curve of exact answers against that number"}
	measureNamed    = measure{key: "exact", meaning: "Pairs named exactly, in percent", decimals: 1, higherWins: true}
	measureUnwarned = measure{key: "unwarned", meaning: "Pairs named wrongly with no warning, in percent", decimals: 1}
)

// growthTrials is the curve of exact answers against the size of the model.
type growthTrials struct {
	*Experiment
	test    []*imgio.Image
	sources []lazySource
}

// planGrowth adds a job for each size of model.
func (e *Experiment) planGrowth(images []*imgio.Image, sources []lazySource) {
	t, side := &growthTrials{Experiment: e, sources: sources}, e.size(growthSide, growthSide/2, leastTexture/2)
	for _, m := range images {
		side = min(side, m.Width, m.Height/2)
	}
	for _, m := range images {
		t.test = append(t.test, part(m, m.Width-side, m.Height-side, side, side))
	}
	e.measures, e.plots = append(e.measures, measureOnOffer, measureNamed, measureUnwarned), growthPlot
	e.notef("For the curve, %d random pairs of all %d textures are added, at %dx%[3]d pixels, and each is to be named in a model that also holds "+
		"more and more of the others. The Lasso and C-HiLasso are told that there are two, and name the groups with the strongest codes. "+
		"The identify command is not told.", t.pairs(), len(sources), side)
	for size := fewestOnOffer; size/2 < len(sources) || size == fewestOnOffer; size *= 2 {
		onOffer := min(size, len(sources))
		e.addJob(fmt.Sprint(growthCase, onOffer), func(ctx context.Context, out *outcome) error { return t.run(ctx, out, onOffer) })
	}
}

func (t *growthTrials) pairs() int { return t.size(40, 10, 4) }

func (t *growthTrials) run(ctx context.Context, out *outcome, onOffer int) error {
	rivals := []hilasso.Method{hilasso.Lasso, hilasso.CHiLasso}
	means := map[string]values{identify: {}, rivals[0].String(): {}, rivals[1].String(): {}}
	for trial := range t.pairs() {
		order := t.random("growth", trial).Perm(len(t.sources)) // the same at every size, with the pair first
		model, err := t.model(ctx, order[:onOffer])
		if err != nil {
			return err
		}
		pair, err := t.model(ctx, order[:2])
		if err != nil {
			return err
		}
		mixture := []*imgio.Image{sumOf(t.test, order[:2])}
		for _, method := range rivals {
			named, err := t.strongestTwo(ctx, mixture, model, method)
			if err != nil {
				return err
			}
			means[method.String()].addShare(values{measureNamed.key: percentIf(slices.Equal(named, pair.Names()))}, t.pairs())
		}
		choice, err := separate.Identify(ctx, mixture, model, separate.Settings{Seed: t.settings.Seed, Threads: t.settings.Threads})
		if err != nil {
			return err
		}
		right := slices.EqualFunc(choice.Sources, pair.Names(), func(found separate.Found, name string) bool { return found.Name == name })
		means[identify].addShare(values{
			measureNamed.key: percentIf(right), measureUnwarned.key: percentIf(!right && !choice.Close && !choice.Unexplained),
		}, t.pairs())
	}
	for _, method := range []string{rivals[0].String(), rivals[1].String(), identify} {
		out.add(fmt.Sprint(growthCase, onOffer), method, means[method], values{measureOnOffer.key: float64(onOffer)})
	}
	return nil
}

// model holds some of the textures in their own order, which says nothing of the pair.
func (t *growthTrials) model(ctx context.Context, textures []int) (*dictlearn.Model, error) {
	var sources []lazySource
	for _, k := range slices.Sorted(slices.Values(textures)) {
		sources = append(sources, t.sources[k])
	}
	return modelOf(ctx, sources)
}

// strongestTwo names, in the model's order, the sources that carry most of the mixture when all compete under a method.
func (t *growthTrials) strongestTwo(ctx context.Context, mixture []*imgio.Image, model *dictlearn.Model, method hilasso.Method) (names []string, _ error) {
	e, err := engine.New(mixture, model.Patch, engine.Options{Method: method.String(), Seed: t.settings.Seed, Threads: t.settings.Threads})
	if err != nil {
		return nil, err
	}
	order, err := choose.Favourites(ctx, e, model)
	for _, k := range slices.Sorted(slices.Values(order[:min(2, len(order))])) {
		names = append(names, e.Parts[k].Name)
	}
	return names, err
}

func percentIf(holds bool) float64 {
	if holds {
		return 100
	}
	return 0
}

func growthRows(r *Results) []row {
	return slices.DeleteFunc(slices.Clone(r.rows), func(row row) bool {
		_, onCurve := row.Values[measureOnOffer.key]
		return !onCurve
	})
}

func growthPlot(r *Results) []report.LinePlot {
	return []report.LinePlot{{
		Caption: "Exact answers against the size of the model", XLabel: "textures in the model", YLabel: "pairs named exactly, %",
		Lines: linesOf(growthRows(r), measureOnOffer, measureNamed),
	}}
}
