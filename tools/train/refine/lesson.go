package refine

import (
	"chilasso/internal/clean/refine"
	"chilasso/internal/nn"
	"chilasso/internal/sys/kernel"
	"chilasso/tools/training"
)

// pieceSide is the width and height of an example.
const pieceSide = 96

// lesson is a lift as the network learns from it.
type lesson struct {
	clues    refine.Clues
	residual Plane   // in the unit of the network's output
	weight   float32 // one over the mean square of that, so that each lift counts by the decibels gained
}

func lessonsOf(lifts []lift, err error) (all []*lesson, _ error) {
	for _, l := range lifts {
		residual := l.Error.Pix
		kernel.Combine(residual, 1/refine.Step, residual, 0, residual)
		all = append(all, &lesson{l.Clues(), l.Error, float32(len(residual)) / kernel.Dot(residual, residual)})
	}
	return all, err
}

// example is a piece of a lesson: perhaps mirrored, turned, and made negative.
type example struct {
	*lesson
	first, across, down int // the index of its first pixel, and the steps from one to the next
	sign                float32
}

func (l *lesson) piece(d training.Dice) example {
	const overhang = 24 // so that pieces often lie at an edge
	place := func() int { return min(max(d.IntN(scanSide-pieceSide+2*overhang)-overhang, 0), scanSide-pieceSide) }
	e := example{l, place()*scanSide + place(), 1, scanSide, 1}
	for _, step := range []*int{&e.across, &e.down} {
		if d.Chance(0.5) {
			e.first, *step = e.first+(pieceSide-1)**step, -*step
		}
	}
	if d.Chance(0.5) {
		e.across, e.down = e.down, e.across
	}
	if d.Chance(0.5) {
		e.sign = -1
	}
	return e
}

// Load makes the network's input.
func (e example) Load(input *nn.Tensor) {
	input.Resize(pieceSide, pieceSide, refine.Inputs)
	for k, p := range e.clues {
		for y := range pieceSide {
			to := input.Row(y)
			for x := range pieceSide {
				to[x*refine.Inputs+k] = e.sign * p.Pix[e.first+y*e.down+x*e.across]
			}
		}
	}
}

// Loss returns the squared error that the output leaves, over that of the whole lift without it.
func (e example) Loss(output, gradient *nn.Tensor) (sum float64) {
	share := e.weight / (pieceSide * pieceSide)
	for y := range pieceSide {
		to := gradient.Row(y)
		for x, v := range output.Row(y) {
			v -= e.sign * e.residual.Pix[e.first+y*e.down+x*e.across]
			to[x], sum = 2*share*v, sum+float64(share*v*v)
		}
	}
	return sum
}
