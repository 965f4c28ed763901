// Package choose finds which sources of a model are in the images that an engine holds.
package choose

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"chilasso/dictlearn"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sparse/identify"
	"chilasso/internal/sparse/learned"
)

// Verdict says how sure a choice is. Its fields are those of separate.Choice.
type Verdict struct {
	RunnerUp           []string
	Clarity            float64
	Close, Unexplained bool
}

// Check reports why the named sources, or else count of them, cannot be had from a model.
func Check(model *dictlearn.Model, names []string, count int) error {
	if model == nil || len(model.Sources) == 0 {
		return errors.New("the model has no sources; learn some first")
	}
	if model.Kind == dictlearn.Speech {
		return errors.New("the model holds speakers, so it cannot be used on an image; give it WAV files, or use a model learned from images")
	}
	generic := 0
	for _, name := range names {
		source, err := model.Find(name)
		if err != nil {
			return err
		}
		if learned.Of(source).Generic {
			generic++
		}
	}
	if generic > 1 {
		return errors.New("two generic sources cannot be told apart; name at most one")
	}
	if n := len(identifiable(model)); len(names) == 0 && max(count, 1) > n {
		return fmt.Errorf("%d sources are to be found, but the model has only %d to choose from; ask for fewer, or name them", max(count, 1), n)
	}
	return nil
}

func identifiable(model *dictlearn.Model) (parts []*engine.Part) {
	for _, source := range model.Sources {
		if p := engine.NewPart(source); !p.Generic {
			parts = append(parts, p)
		}
	}
	return parts
}

// Sources sets the engine's parts with their gains, and its noise: the named
// sources, or count of them, or if that is zero as many as there are. The sparse
// model and the spectrum shortlist them, and the likelihood of the images decides among them.
// Check must have passed.
func Sources(ctx context.Context, e *engine.Engine, model *dictlearn.Model, names []string, count int) (Verdict, error) {
	var named []*engine.Part
	for _, name := range names {
		source, _ := model.Find(name)
		named = append(named, engine.NewPart(source))
	}
	e.SetParts(named...)
	if slices.ContainsFunc(named, func(p *engine.Part) bool { return p.Generic }) {
		return Verdict{Clarity: 1}, nil // beside a picture, gains only show while separating
	}
	if len(named) > 0 {
		return decide(ctx, e, len(named), nil)
	}
	favourites, err := Favourites(ctx, e, model)
	if err != nil {
		return Verdict{}, err
	}
	return decide(ctx, e, count, favourites)
}

// Favourites sets the engine's parts to all the sources that can be identified, and lets
// them compete in the sparse model. It returns the indices of those that got codes, the strongest first.
func Favourites(ctx context.Context, e *engine.Engine, model *dictlearn.Model) (order []int, _ error) {
	e.SetParts(identifiable(model)...)
	norms, err := e.Compete(ctx)
	for i, norm := range norms {
		if norm > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(norms[b], norms[a]) })
	return order, err
}

// decide keeps those of the parts that are in the images: count of them, or if that is zero as many as there are.
func decide(ctx context.Context, e *engine.Engine, count int, favourites []int) (Verdict, error) {
	settings := identify.Settings{Count: count, Favourites: favourites, Seed: e.Seed, Threads: e.Threads}
	if e.Noise != nil {
		settings.Noise = new(*e.Noise / e.Unit())
	}
	var signatures []*identify.Signature
	for _, p := range e.Parts {
		signatures = append(signatures, p.Signature)
	}
	verdict, err := identify.Choose(ctx, plane.Images(e.Lumas()), signatures, settings)
	if err != nil {
		return Verdict{}, err
	}

	candidates := e.Parts
	var kept []*engine.Part
	for i, k := range verdict.Sources {
		p := candidates[k]
		p.Gain, p.Coverage = float32(verdict.Gains[i]), verdict.Coverage[i]
		p.Varies = p.Coverage < 1
		kept = append(kept, p)
	}
	e.SetParts(kept...)
	if e.Noise == nil {
		e.NoiseVariance = float32(verdict.Noise * verdict.Noise)
	}
	choice := Verdict{Clarity: verdict.Clarity, Unexplained: verdict.Unexplained}
	for _, k := range verdict.RunnerUp {
		choice.RunnerUp = append(choice.RunnerUp, candidates[k].Name)
	}
	choice.Close = choice.RunnerUp != nil && choice.Clarity < identify.CloseCall
	return choice, nil
}
