package overlay

import (
	"context"
	"slices"
)

const (
	// The search of a window ends when so many lattices have proved to be the picture's own, or so many overlays are found.
	mostRefused, mostOverlays = 3, 6
	// mostSearched is the number of windows whose peaks are explained.
	mostSearched = 3
)

// findPeriodic finds the screens and patterns, from the windows with the highest peaks.
func (f *finder) findPeriodic(ctx context.Context) error {
	if !f.wants(Screen) && !f.wants(Pattern) {
		return nil
	}
	err := f.searchWindows(ctx)
	if err == nil && (f.insists(Screen) || f.insists(Pattern)) && !f.anyPeriodic() {
		f.desperate = true
		return f.searchWindows(ctx)
	}
	return err
}

func (f *finder) anyPeriodic() bool {
	return slices.ContainsFunc(f.Overlays, func(o Overlay) bool { return o.Period > 0 })
}

func (f *finder) searchWindows(ctx context.Context) error {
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
	fit, err := f.stripped(ctx, w)
	if err != nil {
		return err
	}
	s, least := fit.rest, float32(overFloor)
	if f.desperate {
		least = combLevel
	}
	sp, refused, combed := s.spectrum(), 0, false
	for peaks := sp.peaks(least); refused < mostRefused && len(f.Overlays) < mostOverlays; {
		var l lattice
		if peaks = sp.unexplained(peaks, *seen, f.screens()); len(peaks) > 0 {
			l, peaks = sp.latticeOf(peaks), peaks[1:]
		} else if comb, found := sp.comb(); found && !combed {
			l, combed = comb, true
		} else {
			break
		}
		again := slices.ContainsFunc(*seen, func(old lattice) bool {
			guide := l.at(l.guides[0])
			return old.holds(guide, 2.5*sp.reach(guide)) && (l.flat() || !old.flat())
		})
		if *seen = append(*seen, l); again || f.screens() != nil && !l.square() {
			continue
		}
		e, rest, err := weigh(ctx, s, sp, l)
		if err != nil {
			return err
		}
		e.widespread = f.share(l)
		o, ok := f.admit(l, e)
		switch {
		case !ok:
			refused++
		case o.Kind == Pattern && o.rough:
			return nil
		case o.Kind == Pattern && !(l.square() && e.dots > 0.9): // its high harmonics, and its beats with the picture, are gone with it
			s = rest
			sp = s.spectrum()
			peaks = sp.peaks(overFloor)
		}
	}
	return ctx.Err()
}
