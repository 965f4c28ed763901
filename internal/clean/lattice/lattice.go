package lattice

import (
	"math"
	"slices"

	"chilasso/internal/clean/spectrum"
)

const (
	// CombLevel is the height over the floor at which a tooth of a comb starts to speak for it.
	CombLevel = 3.5
	// toothShare is the least height of a tooth over that of the highest. Lower ones are beats with something else.
	toothShare = 0.015
	// squareSlack is how far, as a share of its length, a frequency may lie from the quarter turn of its twin.
	squareSlack = 0.03
	// twinShare is the height that a twin needs, as a share of the first peak's.
	twinShare = 0.04
)

// Lattice is the set of frequencies m*a + n*b of a pattern. Ruled lines have no b.
type Lattice struct {
	A, B spectrum.Vec
	// Guides are the two clearest harmonics, by which its drift is first followed.
	Guides [2]Harmonic
}

// Harmonic is the frequency M*A + N*B of a lattice.
type Harmonic struct{ M, N int }

// Flat reports whether the lattice is one of lines.
func (l Lattice) Flat() bool { return l.B == spectrum.Vec{} }

// At returns the frequency of a harmonic.
func (l Lattice) At(h Harmonic) spectrum.Vec {
	return l.A.Times(float64(h.M)).Plus(l.B.Times(float64(h.N)))
}

// Period is the longer of its two, in pixels.
func (l Lattice) Period() float64 {
	if l.Flat() {
		return 1 / l.A.Length()
	}
	return 1 / min(l.A.Length(), l.B.Length())
}

// Square reports whether B is a quarter turn of A.
func (l Lattice) Square() bool {
	return !l.Flat() && min(l.A.Turned().Minus(l.B).Length(), l.A.Turned().Plus(l.B).Length()) < squareSlack*l.A.Length()
}

// Nearest returns the harmonic nearest a frequency.
func (l Lattice) Nearest(f spectrum.Vec) Harmonic {
	if l.Flat() {
		return Harmonic{int(math.Round(f.Dot(l.A) / l.A.Dot(l.A))), 0}
	}
	return Harmonic{int(math.Round(f.Cross(l.B) / l.A.Cross(l.B))), int(math.Round(l.A.Cross(f) / l.A.Cross(l.B)))}
}

// Holds reports whether a frequency is within reach of a harmonic.
func (l Lattice) Holds(f spectrum.Vec, reach float64) bool {
	return f.Minus(l.At(l.Nearest(f))).Length() < reach
}

// Aligned reports whether two square lattices have about the same angle.
func (l Lattice) Aligned(other Lattice) bool {
	return math.Abs(l.A.Unit().Cross(other.A.Unit())*l.A.Unit().Dot(other.A.Unit())) < 0.08
}

// Explains reports whether a frequency is within reach of a harmonic, or of the alias of one.
func (l Lattice) Explains(f spectrum.Vec, reach float64) bool {
	for _, shift := range []spectrum.Vec{{}, {X: 1, Y: 0}, {X: -1, Y: 0}, {X: 0, Y: 1}, {X: 0, Y: -1}, {X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: -1, Y: -1}} {
		g := f.Plus(shift)
		if h := l.Nearest(g); h != (Harmonic{}) && (shift == spectrum.Vec{} || max(h.M, -h.M, h.N, -h.N) <= 4) && g.Minus(l.At(h)).Length() < reach {
			return true
		}
	}
	return false
}

// Of returns the lattice that the first of the peaks belongs to.
func Of(sp *spectrum.Spectrum, peaks []spectrum.Peak) Lattice {
	first := peaks[0]
	l := Lattice{A: fundamental(sp, first.F)}
	if second, ok := partner(sp, first, l.A, peaks[1:]); ok {
		l.B = second
		if times := l.A.Length() / l.B.Length(); times > 1.9 && (Lattice{A: l.A.Times(1 / math.Round(times)), B: l.B}).Square() {
			l.A = l.A.Times(1 / math.Round(times)) // the picture hid the other comb
		}
		l = densest(sp, l.reduced())
	}
	return Tuned(sp, l)
}

// tooth is the evidence that a frequency is a harmonic, if one must have a level.
func tooth(sp *spectrum.Spectrum, f spectrum.Vec, level float64) float64 {
	return math.Log(max(level/CombLevel, min(float64(spectrum.BinAt(sp.Ratio, f)), 10*level)) / level)
}

// toothLevel is the level that a harmonic must have beside one that is known.
func toothLevel(sp *spectrum.Spectrum, known spectrum.Vec) float64 {
	return max(CombLevel, toothShare*float64(spectrum.BinAt(sp.Ratio, known)))
}

// fundamental returns the frequency whose comb of multiples, with f among them, best matches the spectrum.
func fundamental(sp *spectrum.Spectrum, f spectrum.Vec) spectrum.Vec {
	best, bestScore := f, math.Inf(-1)
	for m := 1; m == 1 || f.Length()/float64(m) >= sp.Lowest; m++ {
		step, score, votes := f.Times(1/float64(m)), 0.0, 0.0
		for k := 1.0; k <= 2*float64(m) && k*step.Length() < 0.55; k++ {
			if int(k)%m != 0 { // a ridge would match any comb, so a tooth must stand above the gaps too
				gap := min(spectrum.BinAt(sp.Ratio, step.Times(k-0.5)), spectrum.BinAt(sp.Ratio, step.Times(k+0.5)))
				tooth := tooth(sp, step.Times(k), max(toothLevel(sp, f), CombLevel*float64(gap)))
				score, votes = score+tooth, votes+math.Copysign(1, tooth)
			}
		}
		if score > bestScore+1 && (m == 1 || votes > 0) {
			best, bestScore = step, score
		}
	}
	return best
}

// partner returns the fundamental of a peak in another direction than the first. A quarter turn of
// its fundamental is preferred, so that the screens of two inks are not mixed.
func partner(sp *spectrum.Spectrum, first spectrum.Peak, base spectrum.Vec, others []spectrum.Peak) (spectrum.Vec, bool) {
	var candidates []spectrum.Peak
	for _, p := range others {
		if math.Abs(p.F.Unit().Cross(first.F.Unit())) > 0.4 {
			candidates = append(candidates, p)
		}
	}
	turned := Lattice{A: base.Turned()}
	if i := slices.IndexFunc(candidates, func(p spectrum.Peak) bool {
		return p.Ratio > twinShare*first.Ratio && turned.Nearest(p.F).M != 0 && p.F.Minus(turned.At(turned.Nearest(p.F))).Length() < sp.Bin+squareSlack*p.F.Length()
	}); i >= 0 {
		f := candidates[i].F
		return f.Times(min(fundamental(sp, f).Length()/f.Length(), 1/math.Abs(float64(turned.Nearest(f).M)))), true
	}
	if len(candidates) == 0 {
		return spectrum.Vec{}, false
	}
	return fundamental(sp, candidates[0].F), true
}

// reduced returns the same lattice with the shortest a and b.
func (l Lattice) reduced() Lattice {
	for range 20 {
		if l.B.Length() < l.A.Length() {
			l.A, l.B = l.B, l.A
		}
		k := math.Round(l.B.Dot(l.A) / l.A.Dot(l.A))
		if k == 0 {
			break
		}
		l.B = l.B.Minus(l.A.Times(k))
	}
	return l
}

// densest adds to a lattice the points in the middle of its cells, or at their thirds, while those are peaks too.
func densest(sp *spectrum.Spectrum, l Lattice) Lattice {
	for _, inner := range []spectrum.Vec{l.A.Plus(l.B).Times(0.5), l.A.Plus(l.B).Times(1.0 / 3), l.A.Minus(l.B).Times(1.0 / 3)} {
		denser := Lattice{A: l.A, B: inner}.reduced()
		var score float64
		for _, f := range []spectrum.Vec{inner, inner.Minus(l.A), inner.Minus(l.B), inner.Plus(l.B)} {
			score += tooth(sp, f, toothLevel(sp, l.A))
		}
		if score > 2 && denser.A.Length() >= sp.Lowest {
			return densest(sp, denser)
		}
	}
	return l
}

// Tuned returns the lattice fitted to the peaks of this spectrum that lie near its harmonics, with its guides chosen.
func Tuned(sp *spectrum.Spectrum, l Lattice) Lattice {
	most := max(1, int(0.45*l.Period()))
	var clearest [2]float64
	var found [2]spectrum.Vec
	for guide := range 2 {
		for m := 0; m <= most; m++ {
			for n := -most; n <= most; n++ {
				h := Harmonic{m, n}
				f := l.At(h)
				if m == 0 && n <= 0 || l.Flat() && n != 0 || max(math.Abs(f.X), math.Abs(f.Y)) > 0.55 && m+max(n, -n) > 1 ||
					guide == 1 && math.Abs(f.Unit().Cross(found[0].Unit())) < 0.6 {
					continue
				}
				// A higher harmonic must be clearer to be worth its shorter reach.
				p := sp.HighestNear(f, min(sp.Reach(f), 0.3/l.Period(), 0.05*f.Length()))
				if worth := max(p.Ratio-CombLevel, p.Ratio/100) / math.Hypot(float64(m), float64(n)); worth > clearest[guide] {
					clearest[guide], found[guide], l.Guides[guide] = worth, p.F, h
				}
			}
		}
		if l.Flat() {
			l.A = found[0].Times(1 / float64(l.Guides[0].M))
			return l
		}
	}
	g, h := l.Guides[0], l.Guides[1]
	det := float64(g.M*h.N - g.N*h.M)
	l.A = found[0].Times(float64(h.N) / det).Minus(found[1].Times(float64(g.N) / det))
	l.B = found[1].Times(float64(g.M) / det).Minus(found[0].Times(float64(h.M) / det))
	return l
}

// Shows reports whether a tuned lattice stands out enough to be fitted.
func Shows(sp *spectrum.Spectrum, l Lattice) bool {
	return sp.HighestNear(l.At(l.Guides[0]), sp.Bin).Ratio > CombLevel
}
