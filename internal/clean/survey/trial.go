package survey

import (
	"slices"

	"chilasso/internal/clean/classify"
)

const (
	// fitsThroughout is the coverage from which a trial lattice lies on all of its window.
	fitsThroughout = 0.9
	// rigidSure is the probability that a pattern needs if so. A lattice takes little of a clean picture.
	rigidSure = 0.5
	// unfaded is the strength at the extreme tones, over the greatest, from which a pattern is no ink.
	unfaded = 0.8
)

// weighTrial applies what is known of presses and lattices to the classes that a tile confuses.
func (s *Survey) weighTrial(t *classify.Trial) {
	if t == nil {
		return
	}
	of := func(class classify.Class) *Candidate {
		return &s.Candidates[slices.IndexFunc(s.Candidates, func(c Candidate) bool { return c.Class.Class == class })]
	}
	screen, pattern, stripes := of(classify.Screen), of(classify.Pattern), of(classify.Stripes)
	yield := func(rival *Candidate, why string) {
		if screen.Confidence > rival.Confidence && screen.Outcome == Possible {
			screen.Confidence, rival.Confidence, rival.Outcome = rival.Confidence, screen.Confidence, Possible
			rival.Evidence = append(rival.Evidence, why)
		}
	}
	rival, throughout := pattern, t.Fit.Coverage > fitsThroughout
	if stripes.Confidence > pattern.Confidence {
		rival = stripes
	}
	switch {
	case t.Upright && rival.Confidence >= 2*suspected:
		yield(rival, "what looks like a screen runs along the rows and columns, whereas printers turn a lone screen to 45 degrees")
	case t.Flat && throughout && t.Fit.Fading[0] > unfaded:
		yield(pattern, "what looks like a line screen is as strong at every tone, as no ink is")
	}
	if throughout && screen.Confidence < screen.sure {
		pattern.rigidOnly, pattern.sure = pattern.Confidence < pattern.sure, rigidSure
	}
}
