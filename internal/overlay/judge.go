package overlay

import (
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// mostInks is the number of screens that a print may have, and mostLattices how many are judged in a window.
	mostInks, mostLattices = 4, 4
	// mostSearched is the number of windows whose peaks are explained.
	mostSearched = 3
)

// findPeriodic finds the screens and patterns, from the windows with the highest peaks.
func (f *finder) findPeriodic(ctx context.Context) error {
	if !f.wants(Screen) && !f.wants(Pattern) {
		return nil
	}
	var seen []lattice
	top := func(w *window) float64 {
		sp := spectrum{bin: 1 / float64(min(w.Dx(), w.Dy()))}
		if left := sp.unexplained(w.peaks, seen, f.screens()); len(left) > 0 {
			return left[0].ratio
		}
		return 0
	}
	var searched []*window
	for len(searched) < min(mostSearched, len(f.windows)) {
		w := f.ranked(func(w *window) float64 {
			if slices.Contains(searched, w) {
				return 1
			}
			return -top(w)
		})[0]
		if len(searched) > 0 && top(w) < 3*overFloor {
			break
		}
		searched = append(searched, w)
		if err := f.explainPeaks(ctx, w, &seen); err != nil {
			return err
		}
	}
	slices.SortStableFunc(f.Overlays, func(a, b Overlay) int { return int(a.Kind - b.Kind) })
	return nil
}

func (f *finder) screens() (all []lattice) {
	for _, o := range f.Overlays {
		if o.Kind == Screen {
			all = append(all, o.lattice)
		}
	}
	return all
}

// unexplained returns the peaks that belong to none of the lattices, and are no beat of two screens.
func (sp *spectrum) unexplained(peaks []peak, lattices, screens []lattice) []peak {
	return slices.DeleteFunc(slices.Clone(peaks), func(p peak) bool {
		return slices.ContainsFunc(lattices, func(l lattice) bool { return l.explains(p.f, sp.reach(p.f)) }) || sp.beat(p.f, screens)
	})
}

// beat reports whether a frequency is the sum of low harmonics of two screens.
func (sp *spectrum) beat(f vec, screens []lattice) bool {
	for i, l := range screens {
		for _, other := range screens[:i] {
			for k := range 9 {
				g := f.minus(l.at(harmonic{k%3 - 1, k/3 - 1}))
				if h := other.nearest(g); max(h.m, -h.m, h.n, -h.n) <= 1 && g.minus(other.at(h)).length() < 2*sp.bin {
					return true
				}
			}
		}
	}
	return false
}

// explainPeaks judges the lattices of a window's peaks, the highest first.
func (f *finder) explainPeaks(ctx context.Context, w *window, seen *[]lattice) error {
	s, least, insist := newSheet(w.cut(f.scan), f.unit), float32(overFloor), len(f.Kinds) > 0 && len(f.Overlays) == 0
	if insist {
		least = combLevel
	}
	sp := s.spectrum()
	peaks := sp.peaks(least)
	for range mostLattices + mostInks {
		if peaks = sp.unexplained(peaks, *seen, f.screens()); len(peaks) == 0 || len(*seen)-len(f.screens()) >= mostLattices*mostSearched {
			break
		}
		l, ratio := sp.latticeOf(peaks), peaks[0].ratio
		*seen, peaks = append(*seen, l), peaks[1:]
		screens := f.screens()
		if len(screens) > 0 && !(l.square() && len(screens) < mostInks && l.period() < 1.6*screens[0].period() && l.period() > screens[0].period()/1.6) {
			continue
		}
		e, rest, err := weigh(ctx, s, sp, l)
		if err != nil {
			return err
		}
		e.widespread = f.share(l)
		o, ok := e.verdict(l)
		debug(fmt.Sprintf("  top %.0f periods %.2f %.2f angles %.1f %.1f sq %v %+.3v -> %v %v %v %v", ratio, 1/l.a.length(), 1/l.b.length(), angleAcross(l.a, 180), angleAcross(l.b, 180), l.square(), e, o.Noun, ok, o.rough, o.loose))
		if insist && len(f.Overlays) == 0 {
			if ok = true; !f.wants(o.Kind) {
				o = l.overlay(Screen+Pattern-o.Kind, e)
			}
		}
		if ok && f.wants(o.Kind) {
			if f.Overlays = append(f.Overlays, o); o.loose {
				break
			}
			if o.Kind == Pattern { // its high harmonics, and its beats with the picture, are gone with it
				s = rest
				sp = s.spectrum()
				peaks = sp.peaks(overFloor)
			}
		} else if len(*seen)-len(f.Overlays) >= mostLattices {
			break
		}
	}
	return ctx.Err()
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

// verdict says what a lattice is, and whether it is an overlay at all.
func (e evidence) verdict(l lattice) (o Overlay, is bool) {
	kind := Pattern
	if l.square() && e.dots > 0.6 && e.wander < 0.05 && (e.amplitude > 0.06 || e.fading < 0.7) {
		kind = Screen
	}
	everywhere := e.coverage > 0.6 && e.widespread >= 0.5
	return l.overlay(kind, e), e.amplitude > 0.003 && (everywhere || kind == Screen && e.plain > 0.015)
}

func (l lattice) overlay(kind Kind, e evidence) Overlay {
	o := Overlay{Kind: kind, Period: math.Round(100*l.period()) / 100, Angle: angleAcross(l.a, 180), lattice: l, Noun: "a pattern"}
	if !l.flat() && math.Abs(l.a.unit().dot(l.b.unit())) < 0.05 {
		o.Angle = angleAcross(l.a, 90)
	}
	switch {
	case kind == Screen:
		o.Noun, o.rough = "a halftone screen", true
	case e.skirt > 1.5 && e.left > 0.1:
		o.Noun, o.rough, o.loose = "a weave", true, e.left > Knob("loose", 0.3)
	case l.flat():
		o.Noun = "ruled lines"
	case e.dots < 0.35:
		o.Noun = "a grid"
	}
	return o
}
