package speech

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"chilasso/hilasso"
	"chilasso/internal/sys/kernel"
)

// Atoms is the usual size of a speaker's sub-dictionary. Twice as many did no better.
const Atoms = 64

const (
	// leastWindows of speech, about a syllable, are needed to name anyone.
	leastWindows = 8
	// mostWindows are coded of a long recording, evenly spread. More would cost time and change little.
	mostWindows = 4000

	// The weights of C-HiLasso, the second for one window. Higher ones drop true speakers from the shortlist.
	lambda1, lambda2 = 0.02, 0.01
	// shortlisted is how many of the most active speakers are compared. It is also the most that are named unasked.
	shortlisted = 8
	// tolerance is the duality gap to stop at. Tighter changes no choice.
	tolerance = 1e-2

	// Only this share of the windows, those that are explained best, gives evidence.
	// More lets sounds that no speaker was trained on count for whoever is nearest; fewer misses faint speakers.
	trustedShare = 0.5
	// Such a window speaks for its best speaker by the logarithm of how many times
	// better they explain it than the next best, less this margin for chance.
	margin = 0.1
	// A speaker is named if the mean over all windows exceeds leastEvidence + chanceEvidence/sqrt(windows).
	// Higher misses speakers who are faint or brief; lower names absent ones.
	leastEvidence, chanceEvidence = 0.012, 0.24
	// closeCall is the factor within which evidence counts as near that threshold.
	closeCall = 1.4
)

// Panel is the speakers to choose from. Any number of goroutines may use it.
type Panel struct {
	atoms [][]float32
	all   *hilasso.Dictionary
}

// NewPanel takes each speaker's atoms, learned from [Envelopes].
func NewPanel(atoms [][]float32) (*Panel, error) {
	sizes := make([]int, len(atoms))
	for i := range atoms {
		sizes[i] = len(atoms[i]) / Bands
	}
	all, err := hilasso.NewDictionary(slices.Concat(atoms...), Bands, sizes, nil)
	if err != nil {
		return nil, fmt.Errorf("the speakers' atoms are damaged: %w", err)
	}
	return &Panel{atoms: atoms, all: all}, nil
}

// Speaker is one of a panel who is talking.
type Speaker struct {
	Index int
	// Share is the part of the speech that they explain best among those named.
	Share float64
}

// Verdict says who is talking.
type Verdict struct {
	Speakers []Speaker // the largest share first; none for silence
	// Doubtful is the index of a speaker who was only just named or only just left out, or -1.
	Doubtful int
}

// Identify names the speakers in a recording, given its [Envelopes]. If count
// is not zero, it names that many, unless there is no speech.
func (p *Panel) Identify(ctx context.Context, envelopes []float32, count, threads int) (*Verdict, error) {
	windows := Thin(envelopes, mostWindows)
	if len(windows) < leastWindows*Bands {
		return &Verdict{Doubtful: -1}, nil
	}
	candidates, err := p.shortlist(ctx, windows, max(shortlisted, count), threads)
	if err != nil {
		return nil, err
	}
	misfits := make([][]float64, len(candidates))
	for i, speaker := range candidates {
		if misfits[i], err = misfit(ctx, p.atoms[speaker], windows, threads); err != nil {
			return nil, err
		}
	}
	return choose(candidates, misfits, count), nil
}

// Thin returns at most limit rows of envelopes, evenly spread.
func Thin(rows []float32, limit int) []float32 {
	n := len(rows) / Bands
	if n <= limit {
		return rows
	}
	kept := make([]float32, 0, limit*Bands)
	for i := range limit {
		at := int(int64(i) * int64(n) / int64(limit))
		kept = append(kept, rows[at*Bands:(at+1)*Bands]...)
	}
	return kept
}

// shortlist codes the windows together and returns the most active speakers.
func (p *Panel) shortlist(ctx context.Context, windows []float32, size, threads int) ([]int, error) {
	coded, err := hilasso.Solve(ctx, p.all, windows, hilasso.Settings{
		Method: hilasso.CHiLasso, Lambda1: lambda1, Lambda2: lambda2 * math.Sqrt(float64(len(windows)/Bands)),
		NonNegative: true, Tol: tolerance, Threads: threads,
	})
	if err != nil {
		return nil, err
	}
	order := strongest(coded.GroupNorms)
	return order[:min(size, len(order))], nil
}

// strongest returns the indices of activity from the largest value to the smallest.
func strongest(activity []float64) []int {
	order := make([]int, len(activity))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(activity[j], activity[i]) })
	return order
}

// misfit returns for each window the logarithm of the squared error that one speaker's atoms leave in it.
func misfit(ctx context.Context, atoms, windows []float32, threads int) ([]float64, error) {
	const leastError = 1e-6
	d, err := hilasso.NewDictionary(atoms, Bands, nil, nil)
	if err != nil {
		return nil, err
	}
	coded, err := hilasso.Solve(ctx, d, windows, hilasso.Settings{Lambda1: lambda1, NonNegative: true, Tol: tolerance, Threads: threads})
	if err != nil {
		return nil, err
	}
	logs := make([]float64, len(windows)/Bands)
	fitted := kernel.NewMat(len(logs), Bands)
	kernel.Mul(fitted, kernel.View(coded.Codes, len(logs), d.Atoms()), kernel.View(atoms, d.Atoms(), Bands))
	for i := range logs {
		sum := leastError
		for j, v := range fitted.Row(i) {
			if diff := float64(v - windows[i*Bands+j]); !math.IsNaN(diff) {
				sum += diff * diff
			}
		}
		logs[i] = math.Log(sum)
	}
	return logs, nil
}

// weigh returns each candidate's evidence, over what is enough to be named. It rests on
// this: even when people talk at once, many windows are dominated by one of them.
func weigh(misfits [][]float64) []float64 {
	n := len(misfits[0])
	winner, best, second := make([]int, n), make([]float64, n), make([]float64, n) // 0 is the misfit of no atoms at all
	for i, own := range misfits {
		for t, m := range own {
			if m < best[t] {
				winner[t], best[t], second[t] = i, m, best[t]
			} else {
				second[t] = min(second[t], m)
			}
		}
	}
	trusted := slices.Sorted(slices.Values(best))[int(trustedShare*float64(n))]
	enough := leastEvidence*float64(n) + chanceEvidence*math.Sqrt(float64(n))
	evidence := make([]float64, len(misfits))
	for t, i := range winner {
		if best[t] <= trusted {
			evidence[i] += max(0, second[t]-best[t]-margin) / enough
		}
	}
	return evidence
}

// choose names the candidates with enough evidence, at least one, or else the count with most.
func choose(candidates []int, misfits [][]float64, count int) *Verdict {
	verdict, evidence := &Verdict{Doubtful: -1}, weigh(misfits)
	order := strongest(evidence)
	if count == 0 {
		count = 1
		for _, i := range order[1:] {
			if evidence[i] >= 1 {
				count++
			}
			if verdict.Doubtful < 0 && evidence[i] < closeCall && evidence[i] > 1/closeCall {
				verdict.Doubtful = candidates[i]
			}
		}
	}
	named, n := order[:min(count, len(order))], len(misfits[0])
	wins := make([]int, len(candidates))
	for t := range n {
		wins[slices.MinFunc(named, func(i, j int) int { return cmp.Compare(misfits[i][t], misfits[j][t]) })]++
	}
	for _, i := range named {
		verdict.Speakers = append(verdict.Speakers, Speaker{Index: candidates[i], Share: float64(wins[i]) / float64(n)})
	}
	slices.SortStableFunc(verdict.Speakers, func(a, b Speaker) int { return cmp.Compare(b.Share, a.Share) })
	return verdict
}
