package hilasso

import "math"

const (
	// stallProgress is the share of its record under which the gap must fall to
	// count as falling.
	stallProgress = 0.9
	// stallPatience is the fewest iterations to wait for that. Past it, a solver
	// waits as long again as the record took.
	stallPatience = 500
)

// record is the lowest gap so far, and its iteration.
type record struct {
	gap float64
	at  int
}

// hopeless takes note of the latest gap, and reports whether to stop short of
// the tolerance: on the caller's word, after an overflow, or because the gap no
// longer falls, as at the limit of float32's precision.
func (p *problem) hopeless(gap float64) bool {
	if p.record.at == 0 || gap < stallProgress*p.record.gap {
		p.record = record{gap, p.iterations}
		if p.progress != nil && gap > p.tol && gap < 1 {
			// Each further digit takes longer than the last.
			p.progress(math.Pow(math.Log(gap)/math.Log(p.tol), 2))
		}
	}
	return p.stalled() || p.iterations >= p.maxIterations || p.ctx.Err() != nil || !isAmount(p.objective)
}

func (p *problem) stalled() bool { return p.iterations-p.record.at > max(stallPatience, p.record.at) }
