package sight

import "chilasso/patches"

const (
	// openingSide is the width of the narrowest thing that an opening leaves.
	openingSide = 9
	// The tones are compared as whole numbers, which needs no branch.
	openingLevels = 1 << 12
)

// opened returns the tones without their narrow light parts, or with a sign of -1 without the dark ones.
func opened(p patches.Plane, sign float32) []float32 {
	tones, scale := make([]int32, len(p.Pix)), sign*openingLevels
	for i, v := range p.Pix {
		tones[i] = int32(scale * v)
	}
	tones = leastNegated(leastNegated(tones, p.Width, p.Height), p.Width, p.Height)
	out := make([]float32, len(tones))
	for i, v := range tones {
		out[i] = float32(v) / scale
	}
	return out
}

// leastNegated returns minus the least value in the square around each pixel.
func leastNegated(tones []int32, width, height int) []int32 {
	const reach, third = openingSide / 2, openingSide / 3
	stride := width + 2*reach
	padded := make([]int32, stride*(height+2*reach))
	for y := range height + 2*reach {
		from, to := tones[min(max(y-reach, 0), height-1)*width:][:width], padded[y*stride:][:stride]
		copy(to[reach:], from)
		for x := range reach {
			to[x], to[stride-1-x] = from[0], from[width-1]
		}
	}
	for _, step := range [...]int{1, third, stride, third * stride} { // three runs of three make nine
		second, last := padded[step:], padded[2*step:]
		for i, v := range last {
			padded[i] = min(padded[i], second[i], v)
		}
	}
	for y := range height {
		for x, v := range padded[y*stride:][:width] {
			tones[y*width+x] = -v
		}
	}
	return tones
}
