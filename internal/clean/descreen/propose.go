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
	var (
		seen    []image.Rectangle
		spectra []*spectrum.Spectrum
	)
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
		spectra = append(spectra, spectrum.Of(frame.New(w, site.Unit)))
		if i == 0 && (site.Scan.IsFloat() || site.Unit < 0.3) { // the values do not run from black to white
			luma := plane.Component(w, 0).Pix
			m.black, m.unit = float64(plane.Quantile(slices.DeleteFunc(luma, plane.Missing), 0.002))-0.05*site.Unit, 1.1*site.Unit
		}
	}
	m.lattices = screensOf(spectra)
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

// screensOf returns the screens in the spectra of some windows. A screen prints nothing finer than itself, and no other screen,
// so what repeats far more coarsely in the same window is the picture's own; and so are lines, where there are dots.
func screensOf(spectra []*spectrum.Spectrum) (screens []lattice.Lattice) {
	const coarser, plainly = 2, 5 * spectrum.OverFloor
	var found [][]lattice.Lattice
	for _, sp := range spectra {
		found = append(found, lattice.Inks(sp))
	}
	dots := slices.DeleteFunc(slices.Concat(found...), lattice.Lattice.Flat)
	for i, sp := range spectra {
		for _, l := range found[i] {
			printed := slices.ContainsFunc(dots, func(fine lattice.Lattice) bool {
				return l.Period() > coarser*fine.Period() && !l.Explains(fine.A, sp.Reach(fine.A)/3) && sp.HighestNear(fine.A, sp.Reach(fine.A)).Ratio > plainly
			})
			if !printed && (!l.Flat() || len(dots) == 0) && !slices.ContainsFunc(screens, l.Alike) {
				screens = append(screens, l)
			}
		}
	}
	return screens
}
