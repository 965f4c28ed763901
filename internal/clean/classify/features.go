package classify

import (
	"math"
	"slices"

	"chilasso/internal/nn"
	"chilasso/internal/plane"
)

const (
	perClass, lineFeatures = 5, 24
	// Features is the length of VerdictNet's input.
	Features = perClass*int(Classes) + lineFeatures + 1
)

// Scores sums up what a level's tiles say of a class: their mean probability, and that of the surest few.
func (l *Level) Scores(c Class) (mean, surest float32) {
	var all []float32
	for _, odds := range l.Odds {
		all = append(all, nn.Sigmoid(odds[c]))
	}
	slices.Sort(all)
	// Among more tiles, more are wrong by chance.
	few := min(len(all), 2+len(all)/40)
	return plane.Mean(all), plane.Mean(all[len(all)-few:])
}

// FeaturesOf returns VerdictNet's input, given the evidence of whole lines. No feature grows with the scan's size.
func FeaturesOf(levels []*Level, lines []float32) (features [Features]float32) {
	logit := func(p float32) float32 { return float32(math.Log(float64((p+0.004)/(1.004-p)))) / 3 }
	for c := range Classes {
		var sum, weight, bestMean, bestFew float32
		for _, l := range levels {
			mean, few := l.Scores(c)
			n := float32(len(l.Odds))
			trust := n / (n + 0.5)
			sum, weight, bestMean, bestFew = sum+trust*mean, weight+trust, max(bestMean, trust*mean), max(bestFew, min(1, n/4)*few)
		}
		mean, few := levels[0].Scores(c)
		copy(features[perClass*c:], []float32{logit(mean), logit(few), logit(sum / weight), logit(bestMean), logit(bestFew)})
	}
	copy(features[perClass*Classes:][:lineFeatures], lines)
	features[Features-1] = 6 / float32(2+len(levels[0].Odds))
	return features
}
