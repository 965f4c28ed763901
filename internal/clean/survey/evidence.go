package survey

import (
	"cmp"
	"fmt"
	"slices"

	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/nn"
)

// candidateOf returns what a verdict says of a class.
func candidateOf(class Class, v *classify.Verdict) Candidate {
	c := Candidate{Class: class, Confidence: v.Probability[class.Class]}
	if c.Confidence >= suspected {
		c.Outcome = Possible
	}
	for _, l := range v.Levels {
		showing := 0
		for i, odds := range l.Odds {
			c.Spots = append(c.Spots, overlay.Spot{Rectangle: l.Tiles[i].Rectangle, Scale: l.Scale, Probability: float64(nn.Sigmoid(odds[class.Class]))})
			if odds[class.Class] > 0 {
				showing++
			}
		}
		mean, surest := l.Scores(class.Class)
		c.Evidence = append(c.Evidence, fmt.Sprintf("%d of %d tiles of %d pixels show it; their mean score is %.2f, and the highest reach %.2f",
			showing, len(l.Odds), classify.Side*l.Scale, mean, surest))
	}
	if v.Levels != nil && (class.Class == classify.Screen || class.Class == classify.Pattern) {
		c.Evidence = append(c.Evidence, fmt.Sprintf("the finest tiles share a spectral peak of %.0f dB; their own reach %.0f dB on average", 3*v.Levels[0].Shared, 3*v.Levels[0].Own))
	}
	slices.SortStableFunc(c.Spots, func(a, b overlay.Spot) int { return cmp.Compare(b.Probability, a.Probability) })
	if v.Levels == nil {
		c.Evidence = []string{"the scan is blank"}
	}
	return c
}
