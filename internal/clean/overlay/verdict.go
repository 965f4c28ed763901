package overlay

import (
	"math"
	"slices"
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
func (e evidence) dotted(l lattice) bool { return l.square() && e.dots > 0.5 }

// printed reports whether the layer behaves as ink dots do: rigid, and fading towards both black and white,
// or else bolder than paper can be embossed. One that is as strong at every tone is a pattern.
func (e evidence) printed() bool {
	weaker, stronger := e.fading[0], e.fading[1]
	return e.wander < rigidWander && (stronger < 0.8 || e.amplitude > 0.15 || weaker < 0.75 && (e.amplitude > 0.1 || e.amplitude > 0.06 && stronger < 0.95))
}

// twin returns the index of an overlay that is the same square as a lattice at another angle, or -1. Only inks lie so.
func (f *finder) twin(l lattice, e evidence) int {
	return slices.IndexFunc(f.Overlays, func(o Overlay) bool {
		return e.dotted(l) && o.Period > 0 && o.lattice.square() && !o.lattice.aligned(l) && math.Abs(math.Log(o.Period/l.period())) < inkSpread
	})
}

// admit adds a lattice to the overlays if it is one, and is wanted.
func (f *finder) admit(l lattice, e evidence) (o Overlay, ok bool) {
	kind, twin := Pattern, f.twin(l, e)
	if twin >= 0 || e.dotted(l) && e.printed() {
		kind = Screen
	}
	if !f.wants(kind) && (f.desperate || kind == Pattern && e.dotted(l)) {
		kind = Screen + Pattern - kind
	}
	if kind == Pattern && e.gaps && len(f.Kinds) == 0 && e.coverage > leastCoverage {
		f.Warnings, f.Kinds = append(f.Warnings, gapsWarning), nothing
	}
	o = l.overlay(kind, e)
	if !f.wants(kind) || !f.sampled(o) || !f.believes(o, e, twin >= 0) {
		return o, false
	}
	if twin >= 0 && f.Overlays[twin].Kind != kind {
		first := &f.Overlays[twin]
		*first = first.lattice.overlay(kind, evidence{amplitude: first.amplitude})
		for _, w := range f.windows {
			w.fit = nil
		}
	}
	f.Overlays = append(f.Overlays, o)
	return o, true
}

// believes reports whether the evidence shows an overlay, and not a part of the picture or what an earlier fit left.
func (f *finder) believes(o Overlay, e evidence, ink bool) bool {
	switch {
	case f.desperate && !f.anyPeriodic():
		return true
	case e.amplitude < faintest, e.dots < 0.01 && o.Period < coarsePeriod:
		return false
	case ink:
		return e.coverage > leastCoverage/2 || e.plain > leastPlain
	case slices.ContainsFunc(f.Overlays, func(first Overlay) bool { return e.amplitude < first.amplitude/4 }):
		return false
	case o.Kind == Screen && e.plain > leastPlain:
		return true
	case f.screens() != nil, e.lettering, f.anyPeriodic() && e.coverage < secondCoverage:
		return false
	}
	return e.coverage > leastCoverage && e.widespread >= 0.5 && (e.height > leastHeight || e.dots < 0.5)
}

// share returns the share of the windows that show a lattice.
func (f *finder) share(l lattice) float64 {
	n := 0.0
	for _, w := range f.windows {
		if len(f.windows) == 1 || w.height(l) > overFloor {
			n++
		}
	}
	return n / float64(len(f.windows))
}

// overlay names a lattice, and says what of it the patch model must take.
func (l lattice) overlay(kind Kind, e evidence) Overlay {
	o := Overlay{Kind: kind, Period: math.Round(100*l.period()) / 100, Angle: angleAcross(l.a, 180), lattice: l, amplitude: e.amplitude, Noun: "a pattern"}
	if !l.flat() && math.Abs(l.a.unit().dot(l.b.unit())) < 0.05 {
		o.Angle = angleAcross(l.a, 90)
	}
	switch thin := e.dots < 0.35 || e.dots < 0.6 && o.Period > coarsePeriod; {
	case kind == Screen:
		o.Noun, o.rough = "a halftone screen", true
	case l.flat() && thin:
		o.Noun = "ruled lines"
	case thin:
		o.Noun = "a grid"
	case e.grainy || e.wander > looseWander:
		o.Noun, o.rough, o.loose = "a weave", true, true
	case l.flat():
		o.Noun = "ribs"
	case e.wander > wovenWander:
		o.Noun, o.rough = "a weave", true
	}
	return o
}
