package separate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"chilasso/dictlearn"
	"chilasso/internal/identify"
	"chilasso/internal/planes"
	"chilasso/patches"
)

const (
	// shortlistPatches is the size of the sample on which all sources compete.
	shortlistPatches = 200
	// shortlistSpare is how many sources, beyond the most that could be wanted,
	// go on to be judged. More find fainter sources, and take longer.
	shortlistSpare = 4
)

// CheckModel is Check, and also reports what does not fit the model.
func (s Settings) CheckModel(model *dictlearn.Model) error {
	if err := s.Check(); err != nil {
		return err
	}
	if model == nil || len(model.Sources) == 0 {
		return errors.New("the model has no sources; learn some first")
	}
	if model.Kind == dictlearn.Speech {
		return errors.New("the model holds speakers, so it cannot be used on an image; give it WAV files, or use a model learned from images")
	}
	generic := 0
	for _, name := range s.Sources {
		source, err := model.Find(name)
		if err != nil {
			return err
		}
		if newPart(source).Generic {
			generic++
		}
	}
	if generic > 1 {
		return errors.New("two generic sources cannot be told apart; name at most one")
	}
	if n := len(identifiable(model)); len(s.Sources) == 0 && max(s.Count, 1) > n {
		return fmt.Errorf("%d sources are to be found, but the model has only %d to choose from; ask for fewer, or name them", max(s.Count, 1), n)
	}
	return nil
}

func sideOf(model *dictlearn.Model) int { return newPart(model.Sources[0]).Side }

func identifiable(model *dictlearn.Model) (parts []*part) {
	for _, source := range model.Sources {
		if p := newPart(source); !p.Generic {
			parts = append(parts, p)
		}
	}
	return parts
}

// choose sets the job's parts with their gains, and its noise. The sparse model
// shortlists the sources, and the likelihood of the images decides among them.
func (j *job) choose(ctx context.Context, model *dictlearn.Model) (Choice, error) {
	if j.Noise != nil {
		j.noise = float32(min(*j.Noise**j.Noise/(j.unit()*j.unit()), mostNoise))
	}
	for _, name := range j.Sources {
		source, _ := model.Find(name) // CheckModel has found it
		j.parts = append(j.parts, newPart(source))
	}
	count := cmp.Or(len(j.parts), j.Count)
	if j.generic() >= 0 {
		return Choice{Clarity: 1, Noise: math.Sqrt(float64(j.noise)) * j.unit()}, nil
	}
	if len(j.parts) == 0 {
		if err := j.shortlist(ctx, identifiable(model), max(count, identify.MaxSources)+shortlistSpare); err != nil {
			return Choice{}, err
		}
	}
	choice, err := j.decide(ctx, count)
	choice.Noise = math.Sqrt(float64(j.noise)) * j.unit()
	return choice, err
}

// mostNoise caps the variance of the noise, in units of the image's, so that float32 holds it.
const mostNoise = 1e6

// shortlist sets the parts to the n candidates that carry most of a sample of patches, in their order.
func (j *job) shortlist(ctx context.Context, candidates []*part, n int) error {
	j.parts = candidates
	_, norms, err := j.codeSample(ctx, shortlistPatches, j.plan())
	if err != nil || n >= len(candidates) {
		return err
	}
	order := make([]int, len(candidates))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(norms[b], norms[a]) })
	j.parts = nil
	for _, i := range slices.Sorted(slices.Values(order[:n])) {
		j.parts = append(j.parts, candidates[i])
	}
	return nil
}

// decide keeps those of the parts that are in the images: count of them, or if that is zero as many as there are.
func (j *job) decide(ctx context.Context, count int) (Choice, error) {
	settings := identify.Settings{Count: count, Seed: j.Seed, Threads: j.Threads}
	if j.Noise != nil {
		settings.Noise = new(*j.Noise / j.unit())
	}
	var lumas []patches.Plane
	for _, f := range j.frames {
		lumas = append(lumas, f.y)
	}
	var signatures []*identify.Signature
	for _, p := range j.parts {
		signatures = append(signatures, p.Signature)
	}
	verdict, err := identify.Choose(ctx, planes.Images(lumas), signatures, settings)
	if err != nil {
		return Choice{}, err
	}

	candidates := j.parts
	j.parts = nil
	for i, k := range verdict.Sources {
		p := candidates[k]
		p.gain, p.coverage = float32(verdict.Gains[i]), verdict.Coverage[i]
		p.varies = p.coverage < 1
		j.parts = append(j.parts, p)
	}
	if j.Noise == nil {
		j.noise = float32(verdict.Noise * verdict.Noise)
	}
	choice := Choice{Clarity: verdict.Clarity, Unexplained: verdict.Unexplained}
	for _, k := range verdict.RunnerUp {
		choice.RunnerUp = append(choice.RunnerUp, candidates[k].Name)
	}
	choice.Close = choice.RunnerUp != nil && choice.Clarity < identify.CloseCall
	return choice, nil
}

// found describes the parts in the images' own units.
func (j *job) found() []Found {
	all := make([]Found, len(j.parts))
	for k, p := range j.parts {
		all[k] = Found{Name: p.Name, Gain: float64(p.gain) * j.spread / p.Spread, Coverage: p.coverage}
		if p.Generic {
			all[k].Gain = 1
		}
	}
	return all
}
