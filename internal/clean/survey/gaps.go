package survey

import (
	"math"
	"slices"

	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const gapsWarning = "regular gaps of one value cross the image, and there is nothing under them to lift; " +
	"fill them with inpaint, giving that value as --nodata"

// hasGaps reports whether parallel bands of its lowest value cross a picture of many tones, as they do Landsat 7's.
// They look like ruling or stripes, but hide what is under them.
func hasGaps(site *overlay.Site) bool {
	const (
		leastShare, mostShare         = 0.02, 0.5 // of the pixels
		leastSpread                   = 0.05      // between the other pixels' quartiles; paper has less
		leastPeriod, fewest, parallel = 12, 4, 0.9
	)
	y := plane.Component(plane.Window(site.Scan, site.Around(site.Area, 400)), 0)
	known := slices.DeleteFunc(slices.Clone(y.Pix), plane.Missing)
	if len(known) == 0 {
		return false
	}
	lowest := slices.Min(known)
	others := slices.DeleteFunc(known, func(v float32) bool { return v == lowest })
	share := 1 - float64(len(others))/float64(len(known))
	if share < leastShare || share > mostShare || float64(plane.Quantile(others, 0.75)-plane.Quantile(others, 0.25)) < leastSpread*site.Unit {
		return false
	}
	for i, v := range y.Pix {
		if y.Pix[i] = 0; v == lowest {
			y.Pix[i] = 1
		}
	}
	// The structure tensor of their outline says how parallel they are, and the outline's length how many.
	g := plane.GradientOf(plane.Blur(y, 1.5))
	xx, yy, xy := float64(kernel.Dot(g[0].Pix, g[0].Pix)), float64(kernel.Dot(g[1].Pix, g[1].Pix)), float64(kernel.Dot(g[0].Pix, g[1].Pix))
	var outline float64
	for _, v := range g.Dot(g).Pix {
		outline += float64(plane.Sqrt(v))
	}
	return math.Hypot(xx-yy, 2*xy) > parallel*(xx+yy) && outline > 2*fewest*float64(min(y.Width, y.Height)) && outline < 2*float64(len(y.Pix))/leastPeriod
}
