package training

import (
	"chilasso/internal/nn"
	"chilasso/internal/plane"
)

// View is a square piece of a square page, perhaps mirrored and turned.
type View struct{ side, first, across, down int }

// NewView draws a piece of some side.
func NewView(d Dice, pageSide, side int) View {
	v := View{side, d.IntN(pageSide-side+1)*pageSide + d.IntN(pageSide-side+1), 1, pageSide}
	for _, step := range []*int{&v.across, &v.down} {
		if d.Chance(0.5) {
			v.first, *step = v.first+(side-1)**step, -*step
		}
	}
	if d.Chance(0.5) {
		v.across, v.down = v.down, v.across
	}
	return v
}

// Index returns the index in the page of one of the piece's pixels.
func (v View) Index(x, y int) int { return v.first + y*v.down + x*v.across }

// Load sets a tensor to the piece of some planes. One with no pixels gives zeros.
func (v View) Load(input *nn.Tensor, channels []plane.Plane) {
	input.Resize(v.side, v.side, len(channels))
	for k, p := range channels {
		for y := 0; y < v.side && p.Pix != nil; y++ {
			to := input.Row(y)
			for x := range v.side {
				to[x*len(channels)+k] = p.Pix[v.Index(x, y)]
			}
		}
	}
}
