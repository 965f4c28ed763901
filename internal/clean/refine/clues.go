package refine

import (
	"image"
	"math"

	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/patches"
)

const (
	// Inputs counts the planes of Clues.
	Inputs = 8
	// Step is what an output of one stands for, in the split's unit.
	Step = 0.25
)

// Clues are the network's input. Each changes its sign with the scan's.
type Clues [Inputs]patches.Plane

// unit is the strength of the texture.
func (s Split) unit() float32 {
	_, _, spread := plane.Stats(s.Texture)
	return float32(spread)
}

// Clues returns the picture in two bands, the texture, and how far its rival is from it. Then follow, for a plain and for a
// busy picture, what a Wiener filter would take out of the picture, and what it would give back from the texture.
func (s Split) Clues() Clues {
	const fineSigma, broadSigma = 2, 16
	unit, fine := s.unit(), plane.Blur(s.Picture, fineSigma)
	c := Clues{
		softened(plane.Sum(s.Picture, -1, fine), 4/unit),
		softened(plane.Sum(fine, -1, plane.Blur(s.Picture, broadSigma)), 2/unit),
		softened(plane.Clone(s.Texture), 1/unit),
		softened(plane.Sum(s.Rival, -1, s.Texture), 4/unit),
	}
	plan := fft.New(s.Spectrum.Width, s.Spectrum.Height)
	picture, texture := s.padded(s.Picture), s.padded(s.Texture)
	filtered := func(p patches.Plane, r fft.Response) patches.Plane {
		out := patches.NewPlane(p.Width, p.Height)
		plan.Filter(out, p, r)
		return plane.Resized(out, s.Picture.Width, s.Picture.Height)
	}
	for i, gradient := range [...]float32{0.25, 1.2} {
		wiener := plan.Response(s.wiener(gradient * unit))
		c[4+2*i] = softened(filtered(picture, wiener), 4/unit)
		c[5+2*i] = softened(plane.Sum(s.Texture, -1, filtered(texture, wiener)), 4/unit)
	}
	return c
}

// wiener returns the texture's share of each frequency, beside a picture whose gradients have a given size.
func (s Split) wiener(gradient float32) patches.Plane {
	step := func(i, n int) float32 { return float32(2 - 2*math.Cos(2*math.Pi*float64(i)/float64(n))) }
	gains, across := plane.Clone(s.Spectrum), make([]float32, s.Spectrum.Width)
	for x := range across {
		across[x] = step(x, gains.Width)
	}
	for y := range gains.Height {
		down, row := step(y, gains.Height), plane.Row(gains, y)
		for x, power := range row {
			power *= across[x] + down
			row[x] = power / (power + gradient*gradient)
		}
	}
	return gains
}

// padded returns a layer on the spectrum's grid, mirrored at all four edges.
func (s Split) padded(p patches.Plane) patches.Plane {
	out := patches.NewPlane(s.Spectrum.Width, s.Spectrum.Height)
	from := func(i, n, grid int) int {
		switch {
		case i < n:
			return i
		case i-n < grid-i:
			return max(0, 2*n-1-i)
		}
		return min(n-1, grid-1-i)
	}
	for y := range out.Height {
		row, to := plane.Row(p, from(y, p.Height, out.Height)), plane.Row(out, y)
		for x := copy(to, row); x < len(to); x++ {
			to[x] = row[from(x, p.Width, out.Width)]
		}
	}
	return out
}

// softened multiplies p by a gain, and then bends large values towards their root, so that a strong edge does not swamp the network.
func softened(p patches.Plane, gain float32) patches.Plane {
	for i, v := range p.Pix {
		v *= gain
		p.Pix[i] = v / float32(math.Sqrt(float64(1+max(v, -v)/3)))
	}
	return p
}

// load makes the input from an area. The last row and column repeat up to a size that the network takes.
func (c *Clues) load(input *nn.Tensor, area image.Rectangle) {
	input.Resize(nn.Whole(area.Dx()), nn.Whole(area.Dy()), Inputs)
	for y := range input.Height {
		to := input.Row(y)
		for k, p := range c {
			from := plane.Row(p, min(area.Min.Y+y, area.Max.Y-1))[area.Min.X:area.Max.X]
			for x := range input.Width {
				to[x*Inputs+k] = from[min(x, len(from)-1)]
			}
		}
	}
}
