package identify

import (
	"context"
	"math"
	"slices"
)

const (
	// spareCandidates is how many, beyond the most that could be wanted, reach the
	// shortlist. More find fainter sources, and invent more.
	spareCandidates = 4
	// keptFavourites is how many of the favourites join them.
	keptFavourites = 3
	// fewCandidates is the size of model for which the judges' prices hold as they are.
	fewCandidates = 8
	// halfClearLead is the lead over the runner-up, in prices of a source, that gives a clarity of one half.
	halfClearLead = 0.5
)

// decide shortlists the candidates by the first judge, and chooses among those by the final one.
func decide(ctx context.Context, first judge, candidates int, settings Settings) (*Choice, error) {
	if max(1, settings.Count) == candidates {
		choice := first.describe(upTo(candidates))
		choice.Clarity = 1
		return choice, ctx.Err()
	}
	price := first.price() + crowding(candidates)
	ranking, err := search(ctx, first, candidates, price, nil, settings)
	if err != nil {
		return nil, err
	}
	listed := shortlist(ranking, settings)
	var start []int
	for _, k := range ranking[0].set {
		start = append(start, slices.Index(listed, k))
	}
	final := first.final(listed, settings.Seed)
	if ranking, err = search(ctx, final, len(listed), price, start, settings); err != nil {
		return nil, err
	}
	choice := final.describe(ranking[0].set)
	choice.Sources, choice.RunnerUp = pick(listed, ranking[0].set), pick(listed, ranking[1].set)
	choice.Clarity = 1 - math.Exp2((ranking[0].cost-ranking[1].cost)/(halfClearLead*price))
	return choice, nil
}

// crowding is what the number on offer adds to the price of a source. It counts twice: each of
// n is present with a chance of about 1/n, and the best of n absent ones mends a misfit by about log n more.
func crowding(candidates int) float64 {
	return 2 * math.Log(max(1, float64(candidates)/fewCandidates))
}

// shortlist returns, in ascending order, the members of the best sets and the first favourites.
func shortlist(ranking []trial, settings Settings) (listed []int) {
	length := max(settings.Count, MaxSources) + spareCandidates
	for _, t := range ranking {
		for _, k := range t.set {
			if len(listed) < length && !slices.Contains(listed, k) {
				listed = append(listed, k)
			}
		}
	}
	listed = append(listed, settings.Favourites[:min(keptFavourites, len(settings.Favourites))]...)
	slices.Sort(listed)
	return slices.Compact(listed)
}
