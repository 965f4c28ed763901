package survey

import (
	"context"
	"slices"

	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/spectrum"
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
	var seen []lattice.Lattice
	top := func(w *window) float64 {
		sp := spectrum.Spectrum{Bin: 1 / float64(min(w.Dx(), w.Dy()))}
		if left := unexplained(&sp, w.peaks, seen, f.screens()); len(left) > 0 {
			return left[0].Ratio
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
		if len(searched) > 0 && top(w) < 3*spectrum.OverFloor {
			break
		}
		searched = append(searched, w)
		if err := f.explainPeaks(ctx, w, &seen); err != nil {
			return err
		}
	}
	return nil
}

func (f *finder) screens() (all []lattice.Lattice) {
	for _, o := range f.Overlays {
		if o.Kind == Screen {
			all = append(all, o.lattice)
		}
	}
	return all
}

// unexplained returns the peaks that belong to none of the lattices, and are no beat of two screens.
func unexplained(sp *spectrum.Spectrum, peaks []spectrum.Peak, lattices, screens []lattice.Lattice) []spectrum.Peak {
	return slices.DeleteFunc(slices.Clone(peaks), func(p spectrum.Peak) bool {
		return slices.ContainsFunc(lattices, func(l lattice.Lattice) bool { return l.Explains(p.F, sp.Reach(p.F)) }) || beat(sp, p.F, screens)
	})
}

// beat reports whether a frequency is the sum of low harmonics of two screens.
func beat(sp *spectrum.Spectrum, f spectrum.Vec, screens []lattice.Lattice) bool {
	for i, l := range screens {
		for _, other := range screens[:i] {
			for k := range 9 {
				g := f.Minus(l.At(lattice.Harmonic{M: k%3 - 1, N: k/3 - 1}))
				if h := other.Nearest(g); max(h.M, -h.M, h.N, -h.N) <= 1 && g.Minus(other.At(h)).Length() < 2*sp.Bin {
					return true
				}
			}
		}
	}
	return false
}

// explainPeaks judges the lattices of a window's peaks, the highest first.
func (f *finder) explainPeaks(ctx context.Context, w *window, seen *[]lattice.Lattice) error {
	fit, err := f.stripped(ctx, w)
	if err != nil {
		return err
	}
	s, least := fit.rest, float32(spectrum.OverFloor)
	if f.desperate {
		least = lattice.CombLevel
	}
	sp, refused, combed := spectrum.Of(s), 0, false
	for peaks := sp.Peaks(least); refused < mostRefused && len(f.Overlays) < mostOverlays; {
		var l lattice.Lattice
		if peaks = unexplained(sp, peaks, *seen, f.screens()); len(peaks) > 0 {
			l, peaks = lattice.LatticeOf(sp, peaks), peaks[1:]
		} else if comb, found := lattice.Comb(sp); found && !combed {
			l, combed = comb, true
		} else {
			break
		}
		again := slices.ContainsFunc(*seen, func(old lattice.Lattice) bool {
			guide := l.At(l.Guides[0])
			return old.Holds(guide, 2.5*sp.Reach(guide)) && (l.Flat() || !old.Flat())
		})
		if *seen = append(*seen, l); again || f.screens() != nil && !l.Square() {
			continue
		}
		e, rest, err := lattice.Weigh(ctx, s, sp, l)
		if err != nil {
			return err
		}
		e.Widespread = f.share(l)
		o, ok := f.admit(l, e)
		switch {
		case !ok:
			refused++
		case o.Kind == Pattern && o.rough:
			return nil
		case o.Kind == Pattern && !(l.Square() && e.Dots > 0.9): // its high harmonics, and its beats with the picture, are gone with it
			s = rest
			sp = spectrum.Of(s)
			peaks = sp.Peaks(spectrum.OverFloor)
		}
	}
	return ctx.Err()
}
