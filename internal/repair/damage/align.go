package damage

import (
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// An infrared pass is sought within leastShift pixels, and one more for each pixelsPerShift of the shorter side.
	leastShift, pixelsPerShift = 12, 300
	alignPoints                = 4000 // the strongest of the dust's pixels, by which it is aligned
	// A shift is taken if the dust fits alignSpreads deviations better than at the usual one, and alignGain times as well as unshifted.
	alignSpreads, alignGain = 6, 1.15
)

// shiftOf returns the step from where dust lies in an infrared pass to where it lies in the picture. A scanner makes that pass apart, and its carriage slips.
func shiftOf(m *imgio.Image, infrared plane.Plane) image.Point {
	const dustSigma, broadSigma = 0.8, 3
	known := func(p plane.Plane) plane.Plane {
		if plane.HasHoles(p.Pix) {
			plane.Span(p)
		}
		return p
	}
	density, luma := known(densities(infrared)), known(plane.Component(m, 0))
	dust := plane.Minus(plane.Blur(density, dustSigma), plane.Blur(density, broadSigma))
	marks := plane.Minus(luma, plane.Blur(luma, broadSigma))
	reach := leastShift + min(m.Width, m.Height)/pixelsPerShift
	sorted := sampled(dust.Pix)
	least := max(float32(4*spreadOf(sorted)), quantile(sorted, 1-float64(min(alignPoints, len(dust.Pix)/50))/float64(len(dust.Pix))))
	side, inner := 2*reach+1, plane.Bounds(m).Inset(reach)
	fits := plane.Filled(side, side, 0)
	for i, v := range dust.Pix {
		if v > least && image.Pt(i%m.Width, i/m.Width).In(inner) {
			for y := range side {
				kernel.Axpy(plane.Row(fits, y), v, marks.Pix[i+(y-reach)*m.Width-reach:][:side])
			}
		}
	}
	best := len(fits.Pix) / 2
	for i, v := range fits.Pix { // dust is dark on the film, and light once a negative is inverted
		if plane.Abs(v) > plane.Abs(fits.Pix[best]) {
			best = i
		}
	}
	fit := math.Abs(float64(fits.Pix[best]))
	if fit < alignSpreads*spreadOf(sampled(fits.Pix)) || fit < alignGain*math.Abs(float64(fits.Pix[len(fits.Pix)/2])) {
		return image.Point{}
	}
	return image.Pt(best%side-reach, best/side-reach)
}

// shifted returns a plane moved by a step, and mirrored where that leaves it bare.
func shifted(p plane.Plane, by image.Point) plane.Plane {
	if by == (image.Point{}) {
		return p
	}
	out := plane.Like(p)
	for y := range p.Height {
		from := plane.Row(p, plane.Mirror(y-by.Y, p.Height))
		for x := range p.Width {
			out.Pix[y*p.Width+x] = from[plane.Mirror(x-by.X, p.Width)]
		}
	}
	return out
}
