package survey

import (
	"math"
	"slices"

	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/spectrum"
)

const (
	// faintest is the least amplitude of an overlay, as a share of the range. Fainter patterns are a camera's or a codec's.
	faintest = 0.004
	// leastCoverage is what a first pattern needs, and secondCoverage any further one. A fence or a scarf has far less.
	leastCoverage, secondCoverage = 0.65, 0.8
	// leastPlain is the share of a window that a screen must dominate, if it does not cover it.
	leastPlain = 0.015
	// leastHeight is what the peak of a pattern needs, unless it has the many peaks of thin lines.
	leastHeight = 15
	// A printed screen wanders less than rigidWander periods, and cloth more than wovenWander. Past looseWander no profile fits it.
	rigidWander, wovenWander, looseWander = 0.005, 0.006, 0.02
	// inkSpread is the most by which the logarithms of two inks' periods differ.
	inkSpread = 0.15
)

const gapsWarning = "regular gaps of one value cross the image, and there is nothing under them to lift; " +
	"fill them with inpaint, giving that value as --nodata"

// nothing is a list of kinds that ends a search.
var nothing = []Kind{-1}

// dotted reports whether the lattice could be a screen.
func dotted(e lattice.Evidence, l lattice.Lattice) bool { return l.Square() && e.Dots > 0.5 }

// printed reports whether the layer behaves as ink dots do: rigid, and fading towards both black and white,
// or else bolder than paper can be embossed. One that is as strong at every tone is a pattern.
func printed(e lattice.Evidence) bool {
	weaker, stronger := e.Fading[0], e.Fading[1]
	return e.Wander < rigidWander && (stronger < 0.8 || e.Amplitude > 0.15 || weaker < 0.75 && (e.Amplitude > 0.1 || e.Amplitude > 0.06 && stronger < 0.95))
}

// twin returns the index of an overlay that is the same square as a lattice at another angle, or -1. Only inks lie so.
func (f *finder) twin(l lattice.Lattice, e lattice.Evidence) int {
	return slices.IndexFunc(f.Overlays, func(o Overlay) bool {
		return dotted(e, l) && o.Period > 0 && o.lattice.Square() && !o.lattice.Aligned(l) && math.Abs(math.Log(o.Period/l.Period())) < inkSpread
	})
}

// admit adds a lattice to the overlays if it is one, and is wanted.
func (f *finder) admit(l lattice.Lattice, e lattice.Evidence) (o Overlay, ok bool) {
	kind, twin := Pattern, f.twin(l, e)
	if twin >= 0 || dotted(e, l) && printed(e) {
		kind = Screen
	}
	if !f.wants(kind) && (f.desperate || kind == Pattern && dotted(e, l)) {
		kind = Screen + Pattern - kind
	}
	if kind == Pattern && e.Gaps && len(f.Kinds) == 0 && e.Coverage > leastCoverage {
		f.Warnings, f.Kinds = append(f.Warnings, gapsWarning), nothing
	}
	o = overlay(l, kind, e)
	if !f.wants(kind) || !f.sampled(o) || !f.believes(o, e, twin >= 0) {
		return o, false
	}
	if twin >= 0 && f.Overlays[twin].Kind != kind {
		first := &f.Overlays[twin]
		*first = overlay(first.lattice, kind, lattice.Evidence{Amplitude: first.amplitude})
		for _, w := range f.windows {
			w.fit = nil
		}
	}
	f.Overlays = append(f.Overlays, o)
	return o, true
}

// believes reports whether the evidence shows an overlay, and not a part of the picture or what an earlier fit left.
func (f *finder) believes(o Overlay, e lattice.Evidence, ink bool) bool {
	switch {
	case f.desperate && !f.anyPeriodic():
		return true
	case e.Amplitude < faintest, e.Dots < 0.01 && o.Period < lattice.CoarsePeriod:
		return false
	case ink:
		return e.Coverage > leastCoverage/2 || e.Plain > leastPlain
	case slices.ContainsFunc(f.Overlays, func(first Overlay) bool { return e.Amplitude < first.amplitude/4 }):
		return false
	case o.Kind == Screen && e.Plain > leastPlain:
		return true
	case f.screens() != nil, e.Lettering, f.anyPeriodic() && e.Coverage < secondCoverage:
		return false
	}
	return e.Coverage > leastCoverage && e.Widespread >= 0.5 && (e.Height > leastHeight || e.Dots < 0.5)
}

// share returns the share of the windows that show a lattice.
func (f *finder) share(l lattice.Lattice) float64 {
	n := 0.0
	for _, w := range f.windows {
		if len(f.windows) == 1 || w.height(l) > spectrum.OverFloor {
			n++
		}
	}
	return n / float64(len(f.windows))
}

// overlay names a lattice, and says what of it the patch model must take.
func overlay(l lattice.Lattice, kind Kind, e lattice.Evidence) Overlay {
	o := Overlay{Kind: kind, Period: math.Round(100*l.Period()) / 100, Angle: spectrum.AngleAcross(l.A, 180), lattice: l, amplitude: e.Amplitude, Noun: "a pattern"}
	if !l.Flat() && math.Abs(l.A.Unit().Dot(l.B.Unit())) < 0.05 {
		o.Angle = spectrum.AngleAcross(l.A, 90)
	}
	switch thin := e.Dots < 0.35 || e.Dots < 0.6 && o.Period > lattice.CoarsePeriod; {
	case kind == Screen:
		o.Noun, o.rough = "a halftone screen", true
	case l.Flat() && thin:
		o.Noun = "ruled lines"
	case thin:
		o.Noun = "a grid"
	case e.Grainy || e.Wander > looseWander:
		o.Noun, o.rough, o.loose = "a weave", true, true
	case l.Flat():
		o.Noun = "ribs"
	case e.Wander > wovenWander:
		o.Noun, o.rough = "a weave", true
	}
	return o
}
