package descreen

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
)

const (
	// The rulings are measured in at most so many windows of a side, at their own scale.
	mostWindows, windowSide = 4, 256
	// surelyScreened is the probability that a tile needs for its ruling to be measured, unless it is the surest.
	surelyScreened = 0.9
	// workingPeriod is about what a screen that is too coarse for the network is shrunk to, in pixels.
	workingPeriod = 8.0
	// insistedBias is added to the log odds of a screen if only the user sees one.
	insistedBias = 4
)

// Propose measures the screens where the classifier is surest of them.
func Propose(ctx context.Context, site *overlay.Site) (overlay.Model, error) {
	m := &Model{unit: 1}
	if site.Insisted {
		m.bias = insistedBias
	}
	var seen []image.Rectangle
	for i, spot := range site.Spots {
		if len(seen) == mostWindows || i > 0 && spot.Probability < surelyScreened {
			break
		}
		r := site.Around(spot.Rectangle, windowSide*spot.Scale)
		if slices.ContainsFunc(seen, func(old image.Rectangle) bool { return spot.In(old) && old.Dx() >= r.Dx() }) {
			continue
		}
		seen = append(seen, r)
		w := frame.Middle(plane.Window(site.Scan, r), 3*windowSide)
		for _, l := range lattice.Inks(spectrum.Of(frame.New(w, site.Unit))) {
			if !slices.ContainsFunc(m.lattices, l.Alike) {
				m.lattices = append(m.lattices, l)
			}
		}
		if i == 0 && (site.Scan.IsFloat() || site.Unit < 0.3) { // the values do not run from black to white
			luma := plane.Component(w, 0).Pix
			m.black, m.unit = float64(plane.Quantile(slices.DeleteFunc(luma, plane.Missing), 0.002))-0.05*site.Unit, 1.1*site.Unit
		}
	}
	for _, l := range m.lattices {
		factor := 1
		if l.Period() > LongestPeriod-1 {
			factor = int(math.Ceil(l.Period() / workingPeriod))
		}
		m.factors = append(m.factors, factor)
	}
	if slices.Sort(m.factors); m.factors == nil {
		m.factors = []int{1}
	}
	m.factors = slices.Compact(m.factors)
	if seen == nil {
		return m, ctx.Err()
	}
	var err error
	m.pays, err = m.latticePays(ctx, frame.Middle(plane.Window(site.Scan, seen[0]), windowSide), engine.Options{Threads: site.Threads})
	return m, err
}
