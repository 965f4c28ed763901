package classify

import (
	"chilasso/internal/nn"
	"chilasso/internal/plane"
)

// The networks, in the order of their weights.
const (
	PixelNet    = iota // looks at a tile's pixels
	SpectrumNet        // looks at its spectrum
	TileNet            // joins the two into the tile's log odds
)

// branchWidth is the channels that each of the first two networks ends with.
const branchWidth = 64

// Networks returns the shapes of the networks that judge a tile.
func Networks() []*nn.Net {
	branch := func(inputs int, widths ...int) *nn.Net {
		n := nn.New(inputs)
		n.Add(nn.Halving, 16, nn.NoSkip, true)
		for _, width := range widths {
			n.Add(nn.Halving, width, nn.NoSkip, true)
			n.AddResidual(1)
		}
		n.AddResidual(1)
		return n
	}
	const tileWidth = 96
	tile := nn.New(4*branchWidth + facts)
	tile.Add(nn.Pointwise, tileWidth, nn.NoSkip, true)
	tile.Add(nn.Pointwise, tileWidth, 0, true)
	tile.Add(nn.Pointwise, int(Classes), nn.NoSkip, false)
	return []*nn.Net{branch(pixelChannels, 32, 48, branchWidth), branch(spectrumChannels, 32, 48, branchWidth), tile}
}

// Load makes the inputs of the first two networks.
func (t *Tile) Load(pixels, spectrum *nn.Tensor) {
	pixels.Resize(Side, Side, pixelChannels)
	for k, p := range t.pixels {
		for y := 0; y < Side && p.Pix != nil; y++ {
			to := pixels.Row(y)
			for x, v := range plane.Row(p, y) {
				to[x*pixelChannels+k] = v
			}
		}
	}
	spectrum.Resize(Side, Side/2, spectrumChannels)
	for y := range Side / 2 {
		to := spectrum.Row(y)
		for x := range Side {
			i := y*Side + x
			*(*[spectrumChannels]float32)(to[x*spectrumChannels:]) = [...]float32{t.spectrum[0][i], t.spectrum[1][i],
				plane.Abs(float32(x-Side/2))*4/Side - 1, float32(y)*4/Side - 1}
		}
	}
}

// Join makes TileNet's input: the mean and the maximum of each channel of the two branches' outputs, and the tile's contrasts.
func (t *Tile) Join(input *nn.Tensor, branches [2]*nn.Tensor) {
	input.Resize(1, 1, 4*branchWidth+facts)
	for k, out := range branches {
		means, highest := input.Row(0)[2*k*branchWidth:][:branchWidth], input.Row(0)[(2*k+1)*branchWidth:][:branchWidth]
		copy(highest, out.Row(0))
		for y := range out.Height {
			for i, v := range out.Row(y) {
				means[i%branchWidth] += v / float32(out.Width*out.Height)
				highest[i%branchWidth] = max(highest[i%branchWidth], v)
			}
		}
	}
	copy(input.Row(0)[4*branchWidth:], t.facts[:])
}
