package descreen

import (
	"math"

	"chilasso/internal/clean/notch"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
)

const (
	// Inputs are, for luma and the two chromas, the detail, the narrow-band part and the tone; and the contrast.
	Inputs = 10
	// Outputs are the correction of each component, and the log odds that a screen lies there.
	Outputs = 4
	// LongestPeriod is the longest that the network knows, in pixels. Coarser screens are shrunk first.
	LongestPeriod = 13

	// The notch filter's window holds ten of the longest periods. A lower excess lets more of the picture's edges through.
	notchSide, notchExcess = 128, 14
	// baseBlur takes off most of what the notch leaves of a fine screen, and toneBlur all of it.
	baseBlur, toneBlur = 1, 3.5
	// contrastCell is the side of the cells in which the contrast is measured, and leastContrast the least that counts.
	contrastCell, leastContrast = 8, 0.015
)

// Network returns the descreener's shape: a U-Net that starts at half size, with 2x2 pixels as channels.
func Network() *nn.Net {
	n := nn.New(Inputs)
	n.Add(nn.Halving, 48, nn.NoSkip, false)
	n.AddU([]int{64, 96}, 2, 2)
	n.Add(nn.Doubling, Outputs, nn.NoSkip, false)
	return n
}

// Input is a window as the network sees it.
type Input struct {
	// Channels has no pixels for the chromas of a gray scan.
	Channels [Inputs]plane.Plane
	// Base is a first estimate of each component, by the notch filter and a slight blur. The network corrects it in units of Contrast.
	Base     []plane.Plane
	Contrast plane.Plane
}

// NewNotch returns the work space that NewInput needs.
func NewNotch() *notch.Filter { return notch.New(notchSide, 1.5*LongestPeriod, notchExcess) }

// NewInput prepares the luma and any chromas of a window, on a scale on which black is about zero and white about one.
func NewInput(components []plane.Plane, filter *notch.Filter) *Input {
	in := &Input{}
	for c, p := range components {
		tone := plane.Blur(p, toneBlur)
		peaks := filter.Peaks(plane.Minus(p, tone))
		base := plane.Blur(plane.Minus(p, peaks), baseBlur)
		in.Base, in.Channels[c], in.Channels[3+c] = append(in.Base, base), plane.Minus(p, base), peaks
		in.Channels[6+c] = plane.Combined(3, base, 0, base)
	}
	details, width, height := in.Channels[:len(components)], components[0].Width, components[0].Height
	contrast := plane.Blur(plane.Averaged(plane.Inner(details, details), contrastCell), 2)
	inverse, level := plane.Like(contrast), plane.Like(contrast)
	for i, v := range contrast.Pix {
		v = plane.Sqrt(v + leastContrast*leastContrast)
		contrast.Pix[i], inverse.Pix[i], level.Pix[i] = v/2, 1/v, float32(math.Log(float64(v))+2.5)
	}
	spread := func(p plane.Plane) plane.Plane { return plane.Spread(p, contrastCell, width, height) }
	in.Contrast, in.Channels[9], inverse = spread(contrast), spread(level), spread(inverse)
	for c := range components {
		in.Channels[c], in.Channels[3+c] = plane.Product(in.Channels[c], inverse), plane.Product(in.Channels[3+c], inverse)
	}
	for i := range in.Channels[6].Pix {
		in.Channels[6].Pix[i] -= 1.5
	}
	return in
}
