package damage

import (
	"math"

	"chilasso/internal/nn"
	"chilasso/internal/repair/damage/sight"
	"chilasso/tools/sim/synth"
)

// A mistake costs 1, and more by what it would do to the picture: a missed pixel
// by its harm, and a needlessly filled one by its detail.
const (
	missCost   = 25 // for each unit of harm; larger finds more and spares less
	detailCost = 60 // for each unit of detail
	// Where the harm is just too small to see, marking it or not hardly matters.
	doubtfulHarm, doubtfulCost = 0.5, 0.3
)

// example is a damaged picture as the network learns from it.
type example struct{ *synth.Example }

// Load makes the network's input.
func (e example) Load(input *nn.Tensor) { sight.Load(input, e.Scan, e.Strokes) }

// Loss sets slope to the derivative of the mean cross-entropy, weighted by the
// costs, and returns the mean cost that the mistakes are expected to have.
func (e example) Loss(odds, slope *nn.Tensor) float64 {
	total, share := 0.0, emphasis(e.Example)/float64(odds.Width*odds.Height)
	for y := range odds.Height {
		to := slope.Row(y)
		for k, v := range odds.Row(y) {
			i, shade := y*odds.Width+k/sight.Outputs, k%sight.Outputs
			harm := math.Abs(float64(e.Harm[shade].Pix[i]))
			cost, sign := 1+detailCost*float64(e.Detail.Pix[i]), 1.0
			if e.Damaged(shade, i) {
				cost, sign = 1+missCost*harm, -1
			} else if harm > doubtfulHarm*float64(e.Visible) {
				cost *= doubtfulCost
			}
			wrong := sign * float64(v)
			if wrong < -negligibleOdds || e.Strokes != nil && e.Strokes[i] {
				continue
			}
			chance := 1 / (1 + math.Exp(-wrong))
			total += share * cost * chance
			to[k] = float32(share * cost * sign * chance)
		}
	}
	return total
}

// usualArea is the number of damaged pixels from which an example starts to count less.
const usualArea = 250

// emphasis keeps the examples with a wide crack from drowning those with fine dust.
func emphasis(e *synth.Example) float64 {
	area := 0.0
	for i := range e.Detail.Pix {
		if e.Damaged(sight.Light, i) || e.Damaged(sight.Dark, i) {
			area++
		}
	}
	return math.Sqrt(usualArea / max(area, usualArea))
}

// Pixels that are right by these log odds are skipped, which is most of them.
const negligibleOdds = 9
