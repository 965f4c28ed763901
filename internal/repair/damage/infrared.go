package damage

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

// ErrNoInfrared means that a scan has no channel that tells dust from picture.
var ErrNoInfrared = errors.New("it has no usable infrared channel")

const (
	// A mark needs a pixel that is darker than clear film by sureSpreads of the
	// noise, and reaches as far as edgeSpreads. Fewer would take noise for dust.
	sureSpreads, edgeSpreads = 5.5, 2.5
	// However quiet the scan, it needs these shares of the light to be gone.
	sureLoss, edgeLoss = 0.03, 0.012
	// boldFactor divides all four at the boldest setting.
	boldFactor = 1.8
	// Dust only darkens. A channel is some other picture if mostLighter of its
	// pixels are lighter than clear film by the share mostGain.
	mostGain, mostLighter = 0.12, 0.04

	noiseSigma = 0.7 // of the blur that quiets the channel; larger loses fine scratches
	// The level of clear film is taken in so many blocks along the shorter side, or
	// in blocks of leastBlock pixels. Dust that fills half of a block is missed.
	levelBlocks, leastBlock = 12, 48
	// Infrared is focused a little apart from the colours, so marks grow by a
	// pixel, and by one more for each so many along the shorter side.
	pixelsPerMargin = 3000

	holderLight = 0.3  // the film's holder passes less than this share of the usual light
	holderEdge  = 0.25 // and covers at least this share of the shorter side, along the image's border
	holderRim   = 3    // pixels beside it are in its shadow
)

// Infrared returns the mask of what blocks the light in a film's infrared
// channel. Dyes let infrared through, all but a faint ghost; dust does not.
func Infrared(ctx context.Context, m *imgio.Image, infrared patches.Plane, o Options) ([]bool, error) {
	if !slices.ContainsFunc(infrared.Pix, func(v float32) bool { return v != infrared.Pix[0] }) || !(median(sampled(infrared.Pix)) > darkest) {
		return nil, fmt.Errorf("%w: the channel in its place is blank", ErrNoInfrared)
	}
	density := densities(shifted(infrared, shiftOf(m, infrared)))
	if strength := removeGhost(density, m); strength > mostGhost {
		return nil, fmt.Errorf("%w: the channel in its place shows the picture itself, as it does with silver film", ErrNoInfrared)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	removeLevel(density)
	smooth := plane.BlurKnown(density, noiseSigma)
	sorted := sampled(smooth.Pix)
	if lighter, _ := slices.BinarySearch(sorted, -mostGain); float64(lighter) >= mostLighter*float64(len(sorted)) {
		return nil, fmt.Errorf("%w: the channel in its place is too uneven to be clear film", ErrNoInfrared)
	}
	noise, scale := spreadOf(sorted), math.Pow(boldFactor, -o.Boldness)
	sure, edge := float32(scale*max(sureSpreads*noise, sureLoss)), float32(scale*max(edgeSpreads*noise, edgeLoss))

	mask := make([]bool, len(smooth.Pix))
	for i, v := range smooth.Pix {
		mask[i] = v > edge && density.Pix[i] > edge
	}
	keepMarks(mask, m.Width, func(pixels []int) bool {
		return slices.ContainsFunc(pixels, func(i int) bool { return smooth.Pix[i] > sure })
	})
	mask = spread(mask, m.Width, true, 1+min(m.Width, m.Height)/pixelsPerMargin)
	Subtract(mask, Missing(m))
	Subtract(mask, o.Protect)
	return mask, ctx.Err()
}

// densities returns minus the logarithm of the light, in which dust and dyes
// add up. It is missing where the film's holder is.
func densities(infrared patches.Plane) patches.Plane {
	usual, width, height := median(sampled(infrared.Pix)), infrared.Width, infrared.Height
	holder := make([]bool, len(infrared.Pix))
	for i, v := range infrared.Pix {
		holder[i] = v < holderLight*usual
	}
	keepMarks(holder, width, func(pixels []int) bool {
		onBorder := 0
		for _, i := range pixels {
			if x, y := i%width, i/width; x == 0 || y == 0 || x == width-1 || y == height-1 {
				onBorder++
			}
		}
		return float64(onBorder) > holderEdge*float64(min(width, height))
	})
	density := patches.NewPlane(width, height)
	for i, hidden := range spread(holder, width, true, holderRim) {
		if density.Pix[i] = float32(densityOf(infrared.Pix[i] / usual)); hidden {
			density.Pix[i] = plane.NaN
		}
	}
	return density
}

// darkest keeps the density of black finite, and that of its noise small.
const darkest = 0.01

func densityOf(light float32) float64 { return -math.Log(float64(max(light, 0)) + darkest) }

// removeLevel subtracts the density of clear film, which varies with the lamp.
func removeLevel(density patches.Plane) {
	side := max(min(density.Width, density.Height)/levelBlocks, leastBlock)
	levels := patches.NewPlane((density.Width+side-1)/side, (density.Height+side-1)/side)
	for i := range levels.Pix {
		var block []float32
		left, top := i%levels.Width*side, i/levels.Width*side
		for y := top; y < min(top+side, density.Height); y += side / leastBlock {
			for x := left; x < min(left+side, density.Width); x += side / leastBlock {
				block = append(block, density.Pix[y*density.Width+x])
			}
		}
		levels.Pix[i] = median(sampled(block))
	}
	for i, v := range plane.BlurKnown(levels, 1).Pix {
		if plane.Missing(levels.Pix[i]) {
			levels.Pix[i] = v
		}
	}
	for i := range density.Pix {
		x, y := float32(i%density.Width)+0.5, float32(i/density.Width)+0.5
		density.Pix[i] -= plane.Bilinear(levels, x/float32(side)-0.5, y/float32(side)-0.5)
	}
}
