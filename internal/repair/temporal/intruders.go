package temporal

import (
	"slices"

	"chilasso/internal/plane"
)

// dropIntruders takes out of each estimate what it alone shows, such as a passer-by or a cloud that
// no mask marks. It takes three estimates that fit the surroundings to outvote one.
func (r *regression) dropIntruders() {
	const (
		fitting = 0.5 // of a membrane's error variance, at most
		outlier = 20  // times the variance that two estimates should differ by
	)
	variance := func(e estimate) float32 {
		m := momentsOf(e.errors, e.errors, r.weight)
		return float32(m.xx / m.weight)
	}
	var voters []plane.Plane
	var variances []float32
	membrane := variance(r.estimates[0])
	for _, e := range r.estimates[1:] {
		if v := variance(e); v < fitting*membrane || !e.blind {
			voters, variances = append(voters, e.values), append(variances, v)
		}
	}
	if len(voters) < 3 {
		return
	}
	consensus := plane.Filled(r.known.Width, r.known.Height, plane.NaN)
	var votes []float32
	for _, i := range r.pixels {
		votes = votes[:0]
		for _, p := range voters {
			if !plane.Missing(p.Pix[i]) {
				votes = append(votes, p.Pix[i])
			}
		}
		if slices.Sort(votes); len(votes) >= 3 {
			consensus.Pix[i] = (votes[len(votes)/2] + votes[(len(votes)-1)/2]) / 2
		}
	}
	usual := plane.Quantile(variances, 0.5)
	for k, p := range voters {
		off := plane.Minus(p, consensus)
		energy := plane.BlurKnown(plane.Product(off, off), 1)
		for _, i := range r.pixels {
			if !plane.Missing(off.Pix[i]) && energy.Pix[i] > outlier*(variances[k]+usual) {
				p.Pix[i] = plane.NaN
			}
		}
	}
}
