package separate

import (
	"cmp"
	"image"
	"slices"

	"chilasso/internal/clean/survey"
)

// Overlays lists what Clean takes off, in the order in which it does.
func (v *Survey) Overlays() []Overlay {
	all := []Overlay{}
	for _, c := range v.found.Candidates {
		if c.Model == nil {
			continue
		}
		for i, part := range c.Model.Parts() {
			if c.Lifted(i) {
				all = append(all, Overlay{Kind: OverlayKind(c.Kind), Period: part.Period, Angle: part.Angle, Confidence: c.Confidence, noun: part.Noun})
			}
		}
	}
	return all
}

// Possible lists what was suspected and left, the likeliest first. Nothing has measured these, so they have no period or angle.
// Settings.Find lifts them.
func (v *Survey) Possible() []Overlay {
	all := []Overlay{}
	for _, c := range v.Explain() {
		if c.Verdict == Possible {
			all = append(all, c.Overlay)
		}
	}
	return all
}

// Verdict is what a survey made of a candidate.
type Verdict string

// The verdicts.
const (
	Lifted   Verdict = "lifted"
	Possible Verdict = "possible" // suspected, and left
	Unfitted Verdict = "unfitted" // likely or asked for, but its model found nothing to lift
	Absent   Verdict = "absent"
)

// Candidate is one sort of overlay that a survey weighed. Its Overlay has no period or angle.
type Candidate struct {
	Overlay
	Verdict  Verdict
	Evidence []string // in plain words
	Tiles    []Tile
}

// Tile is a square of a scan that was looked at, with the probability that a candidate lies there.
type Tile struct {
	image.Rectangle
	Probability float64
}

// Explain lists every sort of overlay that was weighed, the likeliest first.
func (v *Survey) Explain() (all []Candidate) {
	verdicts := map[survey.Outcome]Verdict{survey.Found: Lifted, survey.Possible: Possible, survey.Unfitted: Unfitted, survey.Absent: Absent}
	for _, c := range v.found.Candidates {
		own := Candidate{Overlay{Kind: OverlayKind(c.Kind), Confidence: c.Confidence, noun: c.Noun, unmeasured: true}, verdicts[c.Outcome], slices.Clone(c.Evidence), nil}
		for _, spot := range c.Spots {
			own.Tiles = append(own.Tiles, Tile{spot.Rectangle, spot.Probability})
		}
		all = append(all, own)
	}
	slices.SortStableFunc(all, func(a, b Candidate) int { return cmp.Compare(b.Confidence, a.Confidence) })
	return all
}
