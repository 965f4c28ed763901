package speech

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"chilasso/hilasso"
	"chilasso/internal/kernel"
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

	// A window speaks for a speaker by the logarithm of how many times better they
	// explain it than those already chosen, less this margin for chance.
	margin = 0.3
	// A speaker is named if the windows' mean exceeds leastEvidence + chanceEvidence/sqrt(windows).
	// Higher misses speakers who are faint or brief; lower names absent ones.
	leastEvidence, chanceEvidence = 0.02, 0.4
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

// Speaker is one of a panel, with what speaks for them.
type Speaker struct {
	Index int
	// Share is the part of the speech that they explain best among those named.
	Share float64
	// Evidence is over 1 for a speaker whom the recording calls for.
	Evidence float64
}

// Verdict says who is talking.
type Verdict struct {
	Speakers []Speaker // the largest share first; none for silence
	// Doubtful is a speaker who was only just named or only just left out, or nil.
	Doubtful *Speaker
}

// Identify names the speakers in a recording, given its [Envelopes]. If count
// is not zero, it names that many, unless there is no speech.
func (p *Panel) Identify(ctx context.Context, envelopes []float32, count, threads int) (*Verdict, error) {
	windows := Thin(envelopes, mostWindows)
	if len(windows) < leastWindows*Bands {
		return &Verdict{}, nil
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
	order := Strongest(coded.GroupNorms)
	return order[:min(size, len(order))], nil
}

// Strongest returns the indices of activity from the largest value to the smallest.
func Strongest(activity []float64) []int {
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

// choose starts from the most active candidate, and adds the one with most evidence while that is enough.
// Even when people talk at once, most windows are dominated by one of them.
func choose(candidates []int, misfits [][]float64, count int) *Verdict {
	n := len(misfits[0])
	enough := leastEvidence + chanceEvidence/math.Sqrt(float64(n))
	// evidence is how much better candidate i explains the windows than the chosen others.
	evidence := func(i int, chosen []int) float64 {
		sum := 0.0
		for t, own := range misfits[i] {
			best := 0.0 // the misfit of no atoms at all
			for _, j := range chosen {
				if j != i {
					best = min(best, misfits[j][t])
				}
			}
			sum += max(0, best-own-margin)
		}
		return sum / float64(n) / enough
	}

	verdict, chosen := &Verdict{}, []int{0}
	for len(chosen) < len(candidates) && len(chosen) != count {
		next, most := 0, -1.0
		for i := range candidates {
			if e := evidence(i, chosen); e > most && !slices.Contains(chosen, i) {
				next, most = i, e
			}
		}
		if count == 0 && most < 1 {
			if most > 1/closeCall {
				verdict.Doubtful = &Speaker{Index: candidates[next], Evidence: most}
			}
			break
		}
		chosen = append(chosen, next)
	}
	// An early choice may have stood in for later ones.
	for count == 0 && len(chosen) > 1 {
		weakest := slices.MinFunc(chosen, func(i, j int) int { return cmp.Compare(evidence(i, chosen), evidence(j, chosen)) })
		if evidence(weakest, chosen) >= 1 {
			break
		}
		chosen = slices.DeleteFunc(chosen, func(i int) bool { return i == weakest })
	}

	wins := make([]int, len(candidates))
	for t := range n {
		wins[slices.MinFunc(chosen, func(i, j int) int { return cmp.Compare(misfits[i][t], misfits[j][t]) })]++
	}
	for _, i := range chosen {
		speaker := Speaker{Index: candidates[i], Share: float64(wins[i]) / float64(n), Evidence: evidence(i, chosen)}
		verdict.Speakers = append(verdict.Speakers, speaker)
		if count == 0 && speaker.Evidence < closeCall {
			verdict.Doubtful = &speaker
		}
	}
	slices.SortStableFunc(verdict.Speakers, func(a, b Speaker) int { return cmp.Compare(b.Share, a.Share) })
	return verdict
}
