// Package pattern lifts embossing, weave, grids, interference and grain. What is rigid goes with a profile on
// a lattice. What is loose goes with a sub-dictionary that is learned from the scan's plainest parts.
package pattern

import (
	"context"
	"image"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// windowSide is that of the window that is searched. It holds seven of the longest period.
	windowSide = 720
	// leastTile and tileRepeats size the windows that are lifted. Larger ones
	// average over more of the picture, and follow changes across the page less.
	leastTile, tileRepeats = 600, 14
	// looseTile is the least side for the patch model, which adapts the picture's mixture afresh in each window.
	looseTile = 800
)

// Model is the patterns of a scan, or its grain.
type Model struct {
	parts    []overlay.Part
	lattices []lattice.Lattice // of the first parts
	loose    *weave.Own        // belongs to the last part; it may be nil
	unit     float64
}

// Propose tries the lattices of the window where a pattern is clearest. If none fits, it takes the pattern for a loose one.
func Propose(ctx context.Context, site *overlay.Site) (overlay.Model, error) {
	w, err := site.Window(ctx, site.Clearest(windowSide))
	if err != nil {
		return nil, err
	}
	f := frame.New(w.Image, site.Unit)
	found, err := lattice.Patterns(ctx, f)
	if err != nil {
		return nil, err
	}
	m := &Model{unit: site.Unit}
	for _, p := range found {
		if !p.Loose {
			m.parts, m.lattices = append(m.parts, p.Part(p.Noun)), append(m.lattices, p.Lattice)
		}
	}
	loose := overlay.Part{Noun: "a pattern with no steady period"}
	switch {
	case found == nil:
	case !found[len(found)-1].Rough:
		return m, nil
	default:
		loose = found[len(found)-1].Part("a weave")
	}
	return m.withLoose(ctx, site, w, loose, len(m.parts) < len(found) || found == nil)
}

// ProposeGrain learns a texture with no period.
func ProposeGrain(ctx context.Context, site *overlay.Site) (overlay.Model, error) {
	w, err := site.Window(ctx, site.Clearest(windowSide))
	if err != nil {
		return nil, err
	}
	return (&Model{unit: site.Unit}).withLoose(ctx, site, w, overlay.Part{Noun: "grain"}, true)
}

// withLoose completes a model with the texture that its lattices leave in a window, which may be a part of its own.
func (m *Model) withLoose(ctx context.Context, site *overlay.Site, w overlay.Window, part overlay.Part, own bool) (overlay.Model, error) {
	if site.LongRange {
		return nil, nil
	}
	if m.lattices != nil {
		layer, err := m.Lift(ctx, w)
		if err != nil {
			return nil, err
		}
		w = w.Less(layer)
	}
	scale := weave.ScaleFor(part.Period)
	if part.Period == 0 {
		scale, _ = weave.GrainScale(frame.New(w.Image, m.unit))
	}
	likely := site.Likely()
	var err error
	m.loose, err = weave.LearnOwn(ctx, weave.Site{Image: w.Image, Unit: m.unit, Scale: scale, Likely: func(p image.Point) bool { return likely(p.Add(w.At)) }}, site.Options)
	if m.loose != nil && own {
		m.parts = append(m.parts, part)
	}
	if err != nil || m.parts == nil {
		return nil, err
	}
	return m, nil
}

// Parts lists each lattice, and any loose texture.
func (m *Model) Parts() []overlay.Part { return m.parts }

// TileSide holds enough repeats of each.
func (m *Model) TileSide() int {
	side := leastTile
	if m.loose != nil {
		side = looseTile
	}
	for _, p := range m.parts {
		side = max(side, int(tileRepeats*p.Period))
	}
	return side
}

// Lift takes off what reaches further than a patch, and then has the patch model split what is left.
func (m *Model) Lift(ctx context.Context, w overlay.Window) (*overlay.Layer, error) {
	sum, rest := &overlay.Layer{Image: w.Like()}, w
	if m.lattices != nil {
		f := frame.New(w.Image, m.unit)
		layers, err := lattice.Layers(ctx, f, m.lattices, lattice.Relief)
		if err != nil {
			return nil, err
		}
		rest.Image = w.Clone()
		for i, layer := range layers {
			for c, p := range layer {
				if plane.AddComponent(rest.Image, f.Axes[c], p, -float32(m.unit), 0); !w.Keeps(i) {
					plane.AddComponent(sum.Image, f.Axes[c], p, float32(m.unit), 0)
				}
			}
		}
	}
	if m.loose == nil || w.Keeps(len(m.parts)-1) {
		return sum, nil
	}
	layer, err := m.loose.Lift(ctx, rest, plane.Plane{}, m.lattices != nil)
	if err == nil {
		kernel.Axpy(layer.Pix, 1, sum.Pix)
	}
	return layer, err
}
