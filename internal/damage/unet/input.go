package unet

import (
	"chilasso/imgio"
	"chilasso/internal/planes"
)

// The network's outputs: for each pixel, the log odds of each shade of damage.
const (
	Light = iota
	Dark
	Outputs
)

// Inputs counts the channels that Load makes.
const Inputs = 5

// The gains bring each input to a spread near 1, which training needs.
const (
	toneGain    = 3
	detailGain  = 10
	chromaGain  = 6
	strokeGain  = 2
	detailSigma = 2.5 // detail is what a blur of so many pixels takes away
)

// Load makes the input from a picture with values in 0..1 and none missing, and
// from the strokes with which a person has pointed at damage, which may be nil.
// The last row and column repeat up to a multiple of Multiple.
func (p *Pass) Load(m *imgio.Image, strokes []bool) {
	luma, warm, green := planes.Component(m, 0), planes.Component(m, 1), planes.Component(m, 2)
	broad := planes.Blur(luma, detailSigma)
	whole := func(n int) int { return (n + Multiple - 1) / Multiple * Multiple }
	p.Input.Resize(whole(m.Width), whole(m.Height), Inputs)
	for y := range p.Input.Height {
		row := p.Input.Row(y)
		for x := range p.Input.Width {
			i, to := min(y, m.Height-1)*m.Width+min(x, m.Width-1), row[x*Inputs:][:Inputs]
			to[0], to[1] = toneGain*(luma.Pix[i]-0.5), detailGain*(luma.Pix[i]-broad.Pix[i])
			to[2], to[3] = chromaGain*warm.Pix[i], chromaGain*green.Pix[i]
			if strokes != nil && strokes[i] {
				to[4] = strokeGain
			}
		}
	}
}
