package descreen

import (
	"context"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
)

// latticeShare is the weight of the lattices' picture beside the network's. The two err differently.
const latticeShare = 0.55

// blendLattices improves the network's picture with a second estimate, which is several times as slow. A profile
// on a drifting lattice, fitted to the tone that the network shows under each dot, knows every dot's phase and keeps detail
// finer than the screen. The patch model takes the rough edges of the dots that it leaves.
func (m *Model) blendLattices(ctx context.Context, w overlay.Window, whole, picture *frame.Frame) error {
	period := m.lattices[0].Period()
	rest, err := lattice.UnderTone(ctx, whole, picture, m.lattices)
	if err != nil || rest == nil {
		return err
	}
	dots := whole.Less(picture.Planes).Planes
	where := plane.Blur(plane.Inner(dots, dots), period)
	typical := frame.TypicalOfNonzero(where.Pix)
	for i, v := range where.Pix {
		where.Pix[i] = min(1.2, plane.Sqrt(plane.Sqrt(v/(typical+1e-30))))
	}
	w = w.Less(overlay.LayerOf(w, whole, rest, m.unit))
	edges, err := weave.LearnOwn(ctx, weave.Site{Image: w.Image, Unit: m.unit, Scale: 1, Where: where}, w.Options)
	if err != nil || edges == nil {
		return err
	}
	layer, err := edges.Lift(ctx, w, where, true)
	if err != nil {
		return err
	}
	filter := NewNotch()
	for c, axis := range whole.Axes {
		change := plane.Minus(plane.Sum(rest.Planes[c], float32(-1/m.unit), plane.Component(layer.Image, axis)), picture.Planes[c])
		// Where a lattice fits badly it leaves dots, which the network's picture must not get back.
		left := filter.Peaks(change)
		doubt, all := plane.Blur(plane.Product(left, left), 2*period), plane.Blur(plane.Product(change, change), 2*period)
		for i, v := range change.Pix {
			trust := max(0, 1-2*doubt.Pix[i]/(all.Pix[i]+1e-30)) * min(1, 2*where.Pix[i])
			change.Pix[i] = picture.Planes[c].Pix[i] + latticeShare*trust*v
		}
		picture.Planes[c] = change
	}
	return nil
}
