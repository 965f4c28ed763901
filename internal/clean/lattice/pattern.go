package lattice

import (
	"context"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
)

const (
	// The search of a window ends when so many lattices have been tried.
	mostTried = 4
	// A lattice is taken if it covers so much of the window; a further one needs more. A fence or a scarf has far less.
	leastCoverage, secondCoverage = 0.45, 0.7
	// A further lattice must have this share of the first one's amplitude, or it is what that one's fit left.
	secondShare = 0.2
	// Cloth wanders by more than wovenWander periods. Past looseWander no profile fits it.
	wovenWander, looseWander = 0.006, 0.02
	// Cloth that is no looser than this still gains by a profile before the patch model.
	tight = 0.06
)

// Pattern is a lattice that a trial fit has shown to lie on a frame.
type Pattern struct {
	Lattice
	Noun string
	// Rough is set if its profile leaves something for the patch model, and Loose if it should leave all.
	Rough, Loose bool
	Evidence     Evidence
}

// cloth reports whether a pattern is bold, is not rigid, and leaves much of itself even in the plainest parts. Then no two of its
// cells are alike, and it matters little which of its lattices was found. A rigid pattern leaves only the picture's own grain.
func (e Evidence) cloth() bool {
	const bold, rigidWander, muchLeft = 0.04, 0.002, 0.28
	return e.Amplitude > bold && e.Wander > rigidWander && e.Left > muchLeft
}

func newPattern(l Lattice, e Evidence) Pattern {
	p := Pattern{Lattice: l, Noun: "a pattern", Evidence: e}
	switch thin := e.Dots < 0.35 || e.Dots < 0.6 && l.Period() > coarsePeriod; {
	case l.Flat() && !thin: // the patch model would learn the picture with them
		p.Noun = "ribs"
	case e.cloth() && !l.Flat():
		p.Noun, p.Rough, p.Loose = "a weave", true, e.Grainy || e.Wander > looseWander || e.looseness > tight
	case l.Flat() && thin:
		p.Noun = "lines"
	case thin:
		p.Noun = "a grid"
	case e.Grainy || e.Wander > looseWander:
		p.Noun, p.Rough, p.Loose = "a weave", true, true
	case e.Wander > wovenWander:
		p.Noun, p.Rough = "a weave", true
	}
	return p
}

// Patterns returns the lattices that cover a frame, from its highest peaks.
func Patterns(ctx context.Context, f *frame.Frame) (found []Pattern, err error) {
	sp, combed := spectrum.Of(f), false
	var seen []Lattice
	for peaks, tried := sp.Peaks(spectrum.OverFloor), 0; tried < mostTried; {
		var l Lattice
		if peaks = unexplained(sp, peaks, seen); len(peaks) > 0 {
			l, peaks = Of(sp, peaks), peaks[1:]
		} else if comb, ok := Comb(sp); ok && !combed {
			l, combed = comb, true
		} else {
			break
		}
		again := slices.ContainsFunc(seen, func(old Lattice) bool {
			guide := l.At(l.Guides[0])
			return old.Holds(guide, 2.5*sp.Reach(guide)) && (l.Flat() || !old.Flat())
		})
		if seen = append(seen, l); again {
			continue
		}
		tried++
		e, rest, err := Weigh(ctx, f, sp, l)
		if err != nil {
			return nil, err
		}
		p := newPattern(l, e)
		if e.Coverage < leastCoverage || found != nil && (e.Coverage < secondCoverage || e.Amplitude < secondShare*found[0].Evidence.Amplitude) {
			continue
		}
		if found != nil && p.Rough { // beside a rigid pattern, what looks like cloth is the picture
			p = Pattern{Lattice: l, Noun: "a pattern", Evidence: e}
		}
		if found = append(found, p); p.Rough {
			break
		}
		f = rest // its high harmonics, and its beats with the picture, are gone with it
		sp = spectrum.Of(f)
		peaks = sp.Peaks(spectrum.OverFloor)
	}
	return found, ctx.Err()
}
