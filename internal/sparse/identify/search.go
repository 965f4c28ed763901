package identify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"chilasso/internal/sys/parallel"
)

// A trial is a set of candidates with its cost, the price of its sources included.
type trial struct {
	set  []int
	cost float64
}

// searcher remembers the sets tried so far.
type searcher struct {
	judge   judge
	price   float64 // of each source
	threads int
	tried   map[string]bool
	ranking []trial // best first
}

// search returns the sets that it tried, best first. From a start, which may
// be empty, it moves to the best neighbouring set until none is better, so its
// work grows in proportion to the number of candidates.
func search(ctx context.Context, judge judge, candidates int, price float64, start []int, settings Settings) ([]trial, error) {
	s := searcher{judge: judge, price: price, threads: settings.Threads, tried: map[string]bool{}}
	fewest, most := 1, MaxSources
	if settings.Count > 0 {
		fewest, most = settings.Count, settings.Count
	}
	best := start
	if len(start) > 0 {
		if err := s.try(ctx, [][]int{start}); err != nil {
			return nil, err
		}
	}
	for len(best) < fewest {
		s.ranking = nil
		if err := s.try(ctx, additions(best, candidates)); err != nil {
			return nil, err
		}
		best = s.ranking[0].set
	}
	for {
		// Growing first spares the swaps among sets that are too small anyway.
		if len(best) < most {
			if err := s.try(ctx, additions(best, candidates)); err != nil {
				return nil, err
			}
		}
		if slices.Equal(best, s.ranking[0].set) {
			if err := s.try(ctx, exchanges(best, candidates, len(best) > fewest)); err != nil {
				return nil, err
			}
		}
		if slices.Equal(best, s.ranking[0].set) {
			return s.ranking, nil
		}
		best = s.ranking[0].set
	}
}

// try ranks those of the sets that are new.
func (s *searcher) try(ctx context.Context, sets [][]int) error {
	var trials []trial
	for _, set := range sets {
		if key := fmt.Sprint(set); !s.tried[key] {
			s.tried[key] = true
			trials = append(trials, trial{set: set})
		}
	}
	err := parallel.For(ctx, s.threads, len(trials), func(_, i int) {
		t := &trials[i]
		t.cost = s.judge.cost(t.set) + s.price*float64(len(t.set))
		if !finite(t.cost) {
			t.cost = math.MaxFloat32
		}
	})
	s.ranking = append(s.ranking, trials...)
	slices.SortStableFunc(s.ranking, func(a, b trial) int { return cmp.Compare(a.cost, b.cost) })
	return err
}

// additions returns the sets with one more candidate.
func additions(set []int, candidates int) [][]int {
	var sets [][]int
	for c := range candidates {
		if at, found := slices.BinarySearch(set, c); !found {
			sets = append(sets, slices.Insert(slices.Clone(set), at, c))
		}
	}
	return sets
}

// exchanges returns the sets with one member replaced and, if it may shrink, left out.
func exchanges(set []int, candidates int, mayShrink bool) [][]int {
	var sets [][]int
	for i := range set {
		rest := slices.Delete(slices.Clone(set), i, i+1)
		if mayShrink {
			sets = append(sets, rest)
		}
		sets = append(sets, additions(rest, candidates)...)
	}
	return sets
}
