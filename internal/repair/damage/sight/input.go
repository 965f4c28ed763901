// Package sight is what the damage finder's network is shown, and what it answers.
package sight

import (
	"chilasso/imgio"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/patches"
)

// The network's outputs: for each pixel, the log odds of each shade of damage.
const (
	Light = iota
	Dark
	Outputs
)

// Inputs counts the channels that Load makes.
const Inputs = 7

// The gains bring each input to a spread near 1, which training needs.
const (
	toneGain    = 3
	detailGain  = 10
	chromaGain  = 6
	opacityGain = 4
	strokeGain  = 2
	detailSigma = 2.5  // detail is what a blur of so many pixels takes away
	headroom    = 0.15 // keeps the opacity of a mark finite where the picture is as white or as black as it
)

// Load makes the input from a picture with values in 0..1, and
// from the strokes with which a person has pointed at damage, which may be nil.
// The last row and column repeat up to a multiple of nn.Multiple.
func Load(input *nn.Tensor, m *imgio.Image, strokes []bool) {
	luma, warm, green := component(m, 0), component(m, 1), component(m, 2)
	broad := plane.BlurKnown(luma, detailSigma)
	floor, ceiling := opened(luma, 1), opened(luma, -1)
	input.Resize(nn.Whole(m.Width), nn.Whole(m.Height), Inputs)
	for y := range input.Height {
		row := input.Row(y)
		for x := range input.Width {
			i, to := min(y, m.Height-1)*m.Width+min(x, m.Width-1), row[x*Inputs:][:Inputs]
			to[0], to[1] = toneGain*(luma.Pix[i]-0.5), detailGain*(luma.Pix[i]-broad.Pix[i])
			to[2], to[3] = chromaGain*warm.Pix[i], chromaGain*green.Pix[i]
			to[4] = opacityGain * (luma.Pix[i] - floor[i]) / (1 + headroom - floor[i])
			to[5] = opacityGain * (ceiling[i] - luma.Pix[i]) / (headroom + ceiling[i])
			if strokes != nil && strokes[i] {
				to[6] = strokeGain
			}
		}
	}
}

// component returns the luma or a chroma, with its holes roughly filled from their rims.
func component(m *imgio.Image, axis int) patches.Plane {
	p := plane.Component(m, axis)
	for _, sigma := range [...]float64{1, 6} {
		if !plane.HasHoles(p.Pix) {
			return p
		}
		for i, v := range plane.BlurKnown(p, sigma).Pix {
			if plane.Missing(p.Pix[i]) {
				p.Pix[i] = v
			}
		}
	}
	plane.ZeroHoles(p.Pix)
	return p
}
