package survey

import (
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

const gapsWarning = "regular gaps of one value cross the image, and there is nothing under them to lift; " +
	"fill them with inpaint, giving that value as --nodata"

// hasGaps reports whether evenly spaced bands of its lowest value cross a picture of many tones, as they do Landsat 7's.
// They look like ruling or stripes, but hide what is under them.
func hasGaps(site *overlay.Site) bool {
	const (
		leastShare, mostShare = 0.02, 0.5 // of the pixels
		leastSpread           = 0.05      // between the other pixels' quartiles; paper has less
		leastPeriod, height   = 12, 50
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
	sp := spectrum.Of(frame.New(frame.Floats(y), 1))
	peaks := sp.Peaks(height)
	if len(peaks) == 0 {
		return false
	}
	l := lattice.LatticeOf(sp, peaks)
	return l.Flat() && l.Period() > leastPeriod
}
