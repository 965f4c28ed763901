package classify

import (
	"math"
	"slices"

	"chilasso/internal/nn"
	"chilasso/internal/plane"
)

const (
	tileFeatures, lineFeatures, rulingFeatures = 12, 24, 12
	// TileFeatures come first, and name the class too. The others are the evidence of the models.
	TileFeatures = tileFeatures + int(Classes)
	// Features is the length of the verdict's input.
	Features = TileFeatures + lineFeatures + rulingFeatures + trialFeatures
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

// Features returns the verdict's input for each class. No feature grows with the scan's size.
func (e *Evidence) Features() (features [Classes][Features]float32) {
	levels := e.Levels
	logit := func(p float32) float32 { return float32(math.Log(float64((p+0.004)/(1.004-p)))) / 3 }
	var means [Classes]float32
	var shared, lead, ridge float32 // of the level whose tiles agree most
	for _, l := range levels {
		n := float32(len(l.Odds))
		if ridge = max(ridge, l.Ridge*n/(n+4)); l.Shared*n/(n+4) > shared {
			shared, lead = l.Shared*n/(n+4), l.Shared-l.Own
		}
	}
	for c := range Classes {
		var weight, bestMean, bestFew float32
		for _, l := range levels {
			mean, few := l.Scores(c)
			n := float32(len(l.Odds))
			trust := n / (n + 2)
			means[c], weight, bestMean, bestFew = means[c]+trust*mean, weight+trust, max(bestMean, trust*mean), max(bestFew, min(1, n/4)*few)
		}
		means[c] /= weight
		mean, few := levels[0].Scores(c)
		copy(features[c][:], []float32{logit(mean), logit(few), logit(means[c]), logit(bestMean), logit(bestFew), 6 / float32(2+len(levels[0].Odds)),
			levels[0].Shared - 1, levels[0].Shared - levels[0].Own + 1, shared - 1, lead + 1, 3*ridge - 1})
		features[c][tileFeatures+int(c)] = 1
	}
	for c := range Classes { // another class may be what this one is taken for
		features[c][tileFeatures-1] = logit(slices.Max(slices.Delete(slices.Clone(means[:]), int(c), int(c)+1)))
	}
	// Each model's evidence goes only to the classes that it tells apart.
	trial := e.Trial.features()
	copy(features[Stripes][TileFeatures:], e.Lines)
	copy(features[Ruling][TileFeatures+lineFeatures:], e.Ruling)
	copy(features[Pattern][TileFeatures+lineFeatures:], e.Ruling)
	copy(features[Screen][Features-trialFeatures:], trial[:])
	copy(features[Pattern][Features-trialFeatures:], trial[:])
	return features
}
