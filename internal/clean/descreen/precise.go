package descreen

import (
	"context"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
)

const (
	// latticeShare is the weight of the lattices' picture beside the network's. The two err differently.
	latticeShare = 0.62
	// edgeExcess is how much stronger than its plainest pieces the dots' remainder is taken to be.
	edgeExcess = 1.2
	// The lattices' picture counts in full where they leave under wellFitted of the dots' energy, and not at all over badlyFitted.
	wellFitted, badlyFitted = 0.25, 0.5
	// Unless the best quality is asked for, a lattice is worth its time only for a single ink with at least
	// a period, of whose dots it leaves at most a share. Real newsprint leaves more, and gains nothing.
	payingPeriod, payingShare = 4, 0.1
)

// dotEnergies returns the energy, around each pixel, of what the network took off and of what the lattices left of that.
func (m *Model) dotEnergies(whole, rest, picture *frame.Frame) (dots, left plane.Plane) {
	energy := func(f *frame.Frame) plane.Plane {
		d := f.Less(picture.Planes).Planes
		return plane.Blur(plane.Inner(d, d), 1.5*m.lattices[0].Period())
	}
	return energy(whole), energy(rest)
}

// latticePays tries the lattice on a window.
func (m *Model) latticePays(ctx context.Context, probe *imgio.Image, o engine.Options) (bool, error) {
	if len(m.lattices) != 1 || m.factors[0] > 1 || m.lattices[0].Period() < payingPeriod {
		return false, nil
	}
	whole := frame.New(probe, m.unit)
	picture := whole.With(slices.Clone(whole.Planes))
	if err := m.pass(ctx, picture, 1, o); err != nil {
		return false, err
	}
	rest, err := lattice.UnderTone(ctx, whole, picture, m.lattices)
	if rest == nil {
		return false, err
	}
	dots, left := m.dotEnergies(whole, rest, picture)
	return plane.Mean(left.Pix) < payingShare*plane.Mean(dots.Pix), err
}

// blendLattices improves the network's picture with a second estimate, which is several times as slow. A profile
// on a drifting lattice, fitted to the tone that the network shows under each dot, knows every dot's phase and keeps detail
// finer than the screen. The patch model takes the rough edges of the dots that it leaves.
func (m *Model) blendLattices(ctx context.Context, w overlay.Window, whole, picture *frame.Frame) error {
	if slices.Equal(whole.Planes[0].Pix, picture.Planes[0].Pix) { // no screen lies here
		return nil
	}
	rest, err := lattice.UnderTone(ctx, whole, picture, m.lattices)
	if err != nil || rest == nil {
		return err
	}
	dots, share := m.dotEnergies(whole, rest, picture)
	where, typical := plane.Like(dots), frame.TypicalOfNonzero(dots.Pix)
	for i, v := range dots.Pix {
		where.Pix[i] = min(1.2, plane.Sqrt(plane.Sqrt(v/(typical+1e-30))))
		share.Pix[i] = latticeShare * max(0, min(1, (badlyFitted-share.Pix[i]/(v+1e-30))/(badlyFitted-wellFitted)))
	}
	w = w.Less(overlay.LayerOf(w, whole, rest, m.unit))
	edges, err := weave.LearnOwn(ctx, weave.Site{Image: w.Image, Unit: m.unit, Scale: 1, Where: where}, w.Options)
	if err != nil || edges == nil {
		return err
	}
	plane.Scale(where.Pix, edgeExcess)
	layer, err := edges.Lift(ctx, w, where, true)
	if err != nil {
		return err
	}
	for c, axis := range whole.Axes {
		second := plane.Sum(rest.Planes[c], float32(-1/m.unit), plane.Component(layer.Image, axis))
		for i, v := range picture.Planes[c].Pix {
			if second.Pix[i] = v + share.Pix[i]*(second.Pix[i]-v); v == whole.Planes[c].Pix[i] {
				second.Pix[i] = v
			}
		}
		picture.Planes[c] = second
	}
	return nil
}
