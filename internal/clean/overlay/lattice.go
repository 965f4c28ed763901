package overlay

import (
	"math"
	"slices"
)

const (
	// combLevel is the height over the floor at which a tooth of a comb starts to speak for it.
	combLevel = 3.5
	// toothShare is the least height of a tooth over that of the highest. Lower ones are beats with something else.
	toothShare = 0.015
	// squareSlack is how far, as a share of its length, a frequency may lie from the quarter turn of its twin.
	squareSlack = 0.03
	// twinShare is the height that a twin needs, as a share of the first peak's.
	twinShare = 0.04
)

// lattice is the set of frequencies m*a + n*b of a pattern. Ruled lines have no b.
type lattice struct {
	a, b vec
	// guides are the two clearest harmonics, by which its drift is first followed.
	guides [2]harmonic
}

type harmonic struct{ m, n int }

func (l lattice) flat() bool { return l.b == vec{} }

func (l lattice) at(h harmonic) vec { return l.a.times(float64(h.m)).plus(l.b.times(float64(h.n))) }

// period is the longer of its two, in pixels.
func (l lattice) period() float64 {
	if l.flat() {
		return 1 / l.a.length()
	}
	return 1 / min(l.a.length(), l.b.length())
}

func (l lattice) square() bool {
	return !l.flat() && min(l.a.turned().minus(l.b).length(), l.a.turned().plus(l.b).length()) < squareSlack*l.a.length()
}

// nearest returns the harmonic nearest a frequency.
func (l lattice) nearest(f vec) harmonic {
	if l.flat() {
		return harmonic{int(math.Round(f.dot(l.a) / l.a.dot(l.a))), 0}
	}
	return harmonic{int(math.Round(f.cross(l.b) / l.a.cross(l.b))), int(math.Round(l.a.cross(f) / l.a.cross(l.b)))}
}

// holds reports whether a frequency is within reach of a harmonic.
func (l lattice) holds(f vec, reach float64) bool {
	return f.minus(l.at(l.nearest(f))).length() < reach
}

// aligned reports whether two square lattices have about the same angle.
func (l lattice) aligned(other lattice) bool {
	return math.Abs(l.a.unit().cross(other.a.unit())*l.a.unit().dot(other.a.unit())) < 0.08
}

// explains reports whether a frequency is within reach of a harmonic, or of the alias of one.
func (l lattice) explains(f vec, reach float64) bool {
	for _, shift := range []vec{{}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		g := f.plus(shift)
		if h := l.nearest(g); h != (harmonic{}) && (shift == vec{} || max(h.m, -h.m, h.n, -h.n) <= 4) && g.minus(l.at(h)).length() < reach {
			return true
		}
	}
	return false
}

// reach is how far a peak may lie from where a lattice puts it.
func (sp *spectrum) reach(f vec) float64 { return 1.5*sp.bin + 0.012*f.length() }

// latticeOf returns the lattice that the first of the peaks belongs to.
func (sp *spectrum) latticeOf(peaks []peak) lattice {
	first := peaks[0]
	l := lattice{a: sp.fundamental(first.f)}
	if second, ok := sp.partner(first, l.a, peaks[1:]); ok {
		l.b = second
		if times := l.a.length() / l.b.length(); times > 1.9 && (lattice{a: l.a.times(1 / math.Round(times)), b: l.b}).square() {
			l.a = l.a.times(1 / math.Round(times)) // the picture hid the other comb
		}
		l = sp.densest(l.reduced())
	}
	return sp.tuned(l)
}

// tooth is the evidence that a frequency is a harmonic, if one must have a level.
func (sp *spectrum) tooth(f vec, level float64) float64 {
	return math.Log(max(level/combLevel, min(float64(binAt(sp.ratio, f)), 10*level)) / level)
}

// toothLevel is the level that a harmonic must have beside one that is known.
func (sp *spectrum) toothLevel(known vec) float64 {
	return max(combLevel, toothShare*float64(binAt(sp.ratio, known)))
}

// fundamental returns the frequency whose comb of multiples, with f among them, best matches the spectrum.
func (sp *spectrum) fundamental(f vec) vec {
	best, bestScore := f, math.Inf(-1)
	for m := 1; m == 1 || f.length()/float64(m) >= sp.lowest; m++ {
		step, score, votes := f.times(1/float64(m)), 0.0, 0.0
		for k := 1.0; k <= 2*float64(m) && k*step.length() < 0.55; k++ {
			if int(k)%m != 0 { // a ridge would match any comb, so a tooth must stand above the gaps too
				gap := min(binAt(sp.ratio, step.times(k-0.5)), binAt(sp.ratio, step.times(k+0.5)))
				tooth := sp.tooth(step.times(k), max(sp.toothLevel(f), combLevel*float64(gap)))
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
func (sp *spectrum) partner(first peak, fundamental vec, others []peak) (vec, bool) {
	var candidates []peak
	for _, p := range others {
		if math.Abs(p.f.unit().cross(first.f.unit())) > 0.4 {
			candidates = append(candidates, p)
		}
	}
	turned := lattice{a: fundamental.turned()}
	if i := slices.IndexFunc(candidates, func(p peak) bool {
		return p.ratio > twinShare*first.ratio && turned.nearest(p.f).m != 0 && p.f.minus(turned.at(turned.nearest(p.f))).length() < sp.bin+squareSlack*p.f.length()
	}); i >= 0 {
		f := candidates[i].f
		return f.times(min(sp.fundamental(f).length()/f.length(), 1/math.Abs(float64(turned.nearest(f).m)))), true
	}
	if len(candidates) == 0 {
		return vec{}, false
	}
	return sp.fundamental(candidates[0].f), true
}

// reduced returns the same lattice with the shortest a and b.
func (l lattice) reduced() lattice {
	for range 20 {
		if l.b.length() < l.a.length() {
			l.a, l.b = l.b, l.a
		}
		k := math.Round(l.b.dot(l.a) / l.a.dot(l.a))
		if k == 0 {
			break
		}
		l.b = l.b.minus(l.a.times(k))
	}
	return l
}

// densest adds to a lattice the points in the middle of its cells, or at their thirds, while those are peaks too.
func (sp *spectrum) densest(l lattice) lattice {
	for _, inner := range []vec{l.a.plus(l.b).times(0.5), l.a.plus(l.b).times(1.0 / 3), l.a.minus(l.b).times(1.0 / 3)} {
		denser := lattice{a: l.a, b: inner}.reduced()
		var score float64
		for _, f := range []vec{inner, inner.minus(l.a), inner.minus(l.b), inner.plus(l.b)} {
			score += sp.tooth(f, sp.toothLevel(l.a))
		}
		if score > 2 && denser.a.length() >= sp.lowest {
			return sp.densest(denser)
		}
	}
	return l
}

// tuned returns the lattice fitted to the peaks of this spectrum that lie near its harmonics, with its guides chosen.
func (sp *spectrum) tuned(l lattice) lattice {
	most := max(1, int(0.45*l.period()))
	var clearest [2]float64
	var found [2]vec
	for guide := range 2 {
		for m := 0; m <= most; m++ {
			for n := -most; n <= most; n++ {
				h := harmonic{m, n}
				f := l.at(h)
				if m == 0 && n <= 0 || l.flat() && n != 0 || max(math.Abs(f.x), math.Abs(f.y)) > 0.55 && m+max(n, -n) > 1 ||
					guide == 1 && math.Abs(f.unit().cross(found[0].unit())) < 0.6 {
					continue
				}
				// A higher harmonic must be clearer to be worth its shorter reach.
				p := sp.highestNear(f, min(sp.reach(f), 0.3/l.period(), 0.05*f.length()))
				if worth := max(p.ratio-combLevel, p.ratio/100) / math.Hypot(float64(m), float64(n)); worth > clearest[guide] {
					clearest[guide], found[guide], l.guides[guide] = worth, p.f, h
				}
			}
		}
		if l.flat() {
			l.a = found[0].times(1 / float64(l.guides[0].m))
			return l
		}
	}
	g, h := l.guides[0], l.guides[1]
	det := float64(g.m*h.n - g.n*h.m)
	l.a = found[0].times(float64(h.n) / det).minus(found[1].times(float64(g.n) / det))
	l.b = found[1].times(float64(g.m) / det).minus(found[0].times(float64(h.m) / det))
	return l
}

// shows reports whether a tuned lattice stands out enough to be fitted.
func (sp *spectrum) shows(l lattice) bool {
	return sp.highestNear(l.at(l.guides[0]), sp.bin).ratio > combLevel
}
