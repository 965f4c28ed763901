package lattice

import (
	"cmp"
	"math"
	"slices"

	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// mostInks bounds the lattices of one window.
	mostInks = 4
	// inkSpread is the most by which the logarithms of two inks' periods differ.
	inkSpread = 0.15
	// faintestInk and faintestRuling are the least power, over the strongest screen's, of another ink's and of another picture's.
	faintestInk, faintestRuling = 0.003, 0.1
)

// Part describes a lattice as an overlay's part.
func (l Lattice) Part(noun string) overlay.Part {
	turn := 180.0
	if !l.Flat() && math.Abs(l.A.Unit().Dot(l.B.Unit())) < 0.05 {
		turn = 90
	}
	return overlay.Part{Noun: noun, Period: math.Round(100*l.Period()) / 100, Angle: spectrum.AngleAcross(l.A, turn)}
}

// Alike reports whether two screens have about the same period and angle.
func (l Lattice) Alike(other Lattice) bool {
	return l.Aligned(other) && math.Abs(math.Log(l.Period()/other.Period())) < inkSpread
}

// unexplained returns the peaks that belong to none of some lattices, and are no beat of two of them.
func unexplained(sp *spectrum.Spectrum, peaks []spectrum.Peak, lattices []Lattice) []spectrum.Peak {
	return slices.DeleteFunc(slices.Clone(peaks), func(p spectrum.Peak) bool {
		return slices.ContainsFunc(lattices, func(l Lattice) bool { return l.Explains(p.F, sp.Reach(p.F)) })
	})
}

// beat reports whether a frequency is the sum of low harmonics of two screens.
func beat(sp *spectrum.Spectrum, f spectrum.Vec, screens []Lattice) bool {
	for i, l := range screens {
		for _, other := range screens[:i] {
			for k := range 9 {
				g := f.Minus(l.At(Harmonic{M: k%3 - 1, N: k/3 - 1}))
				if h := other.Nearest(g); max(h.M, -h.M, h.N, -h.N) <= 1 && g.Minus(other.At(h)).Length() < 2*sp.Bin {
					return true
				}
			}
		}
	}
	return false
}

// Inks returns the lattices of the screens in a spectrum, the strongest first. A screen's strongest wave is its
// fundamental, and its twin lies a quarter turn on; a line screen has none.
func Inks(sp *spectrum.Spectrum) (all []Lattice) {
	power := spectrum.Periodogram(sp.Whitened[0], 0.2)
	for _, p := range sp.Whitened[1:] {
		kernel.Axpy(power.Pix, 1, spectrum.Periodogram(p, 0.2).Pix)
	}
	power = plane.BlurAxes(power, 1, 1, plane.Wrap)
	strength := func(f spectrum.Vec) float64 {
		return float64(spectrum.BinAt(power, f)) / math.Pow(spectrum.Stiffness(f), 1.5)
	}
	peaks := sp.Peaks(spectrum.OverFloor)
	slices.SortStableFunc(peaks, func(a, b spectrum.Peak) int { return cmp.Compare(strength(b.F), strength(a.F)) })
	for _, p := range peaks {
		// Inks 30 degrees apart beat at the third one's frequency.
		ink := len(all) > 0 && len(sp.Whitened) > 1 && math.Abs(math.Log(p.F.Length()*all[0].Period())) < inkSpread
		if len(all) == mostInks || len(unexplained(sp, []spectrum.Peak{p}, all)) == 0 || !ink && beat(sp, p.F, all) {
			continue
		}
		l := Lattice{A: p.F, Guides: [2]Harmonic{{1, 0}, {0, 1}}}
		if twin := sp.HighestNear(p.F.Turned(), sp.Bin+squareSlack*p.F.Length()); twin.Ratio > spectrum.OverFloor {
			l.B = twin.F
		} else if len(all) > 0 || p.Ratio < peaks[0].Ratio/2 || l.Period() > coarsePeriod/2 && p.Ratio < 10*spectrum.OverFloor {
			continue // lines of text or of a drawing
		}
		if len(all) > 0 {
			least := faintestRuling
			if ink {
				least = faintestInk
			}
			if strength(p.F) < least*strength(all[0].A) || slices.ContainsFunc(all, l.Alike) {
				continue
			}
		}
		all = append(all, l)
	}
	return all
}
