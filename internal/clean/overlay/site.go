package overlay

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
)

// Spot is a tile of a scan, with the probability that the classifier gives a class there.
type Spot struct {
	image.Rectangle
	Scale       int // by which the tile was shrunk
	Probability float64
}

// Site is what a model is proposed from.
type Site struct {
	Scan *imgio.Image
	Area image.Rectangle // the part of it that is surveyed
	Unit float64         // its range
	// Spots are the classifier's tiles, the surest of this class first.
	Spots []Spot
	// Insisted is set if the user says that the overlay is there, and the classifier does not.
	Insisted bool
	// LongRange limits the model to what needs no samples from the scan: the user has given some, or the class is too unsure for that.
	LongRange bool
	// Earlier are the models that are lifted before this one.
	Earlier []Model
	engine.Options
}

// Around returns the window of the area with about a side whose middle is nearest that of a rectangle.
// An area that is not much larger is taken whole.
func (s *Site) Around(r image.Rectangle, side int) image.Rectangle {
	span := func(lo, hi, least, most int) (int, int) {
		if 3*side >= 2*(most-least) {
			return least, most
		}
		lo = max(least, min(most-side, (lo+hi-side)/2))
		return lo, lo + side
	}
	r.Min.X, r.Max.X = span(r.Min.X, r.Max.X, s.Area.Min.X, s.Area.Max.X)
	r.Min.Y, r.Max.Y = span(r.Min.Y, r.Max.Y, s.Area.Min.Y, s.Area.Max.Y)
	return r
}

// Clearest returns the window with about a side whose tiles are surest of the class.
func (s *Site) Clearest(side int) image.Rectangle {
	const tried, doubt = 24, 2.0 // spots; and tiles of no probability that are added to each window's
	best, highest := s.Around(s.Area, side), 0.0
	for _, spot := range s.Spots[:min(tried, len(s.Spots))] {
		window, sum, n := s.Around(spot.Rectangle, side), 0.0, doubt
		for _, other := range s.Spots {
			if other.In(window) {
				sum, n = sum+other.Probability, n+1
			}
		}
		if sum/n > highest {
			best, highest = window, sum/n
		}
	}
	return best
}

// Window returns a part of the scan without the earlier overlays.
func (s *Site) Window(ctx context.Context, r image.Rectangle) (Window, error) {
	w := Window{Image: plane.Window(s.Scan, r), At: r.Min, Options: s.Options}
	for _, m := range s.Earlier {
		layer, err := m.Lift(ctx, w)
		if err != nil {
			return w, err
		}
		w = w.Less(layer)
	}
	return w, nil
}

// Likely returns a test of whether a point lies in one of the surer half of the finest tiles.
func (s *Site) Likely() func(image.Point) bool {
	fine := slices.DeleteFunc(slices.Clone(s.Spots), func(spot Spot) bool { return spot.Scale > 1 })
	fine = fine[:(len(fine)+1)/2]
	return func(p image.Point) bool {
		return slices.ContainsFunc(fine, func(spot Spot) bool { return p.In(spot.Rectangle) })
	}
}
