package overlay

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// Sample is a piece of a texture that a user has pointed at. It does not change once it is made.
type Sample struct {
	*imgio.Image
	unit      float64
	spectrum  *spectrum
	pictorial bool
}

// sampleSide bounds the part of a sample that is looked at.
const sampleSide = 512

// NewSample takes a first look at a sample.
func NewSample(m *imgio.Image) *Sample {
	m = middle(m, sampleSide)
	s := &Sample{Image: m, unit: unitOf(m)}
	sheet := newSheet(m, s.unit)
	s.spectrum, s.pictorial = sheet.spectrum(), sheet.pictorial()
	return s
}

// shows reports whether an overlay is in the sample, or too coarse for it to tell.
func (s *Sample) shows(o Overlay) bool {
	sp := s.spectrum
	if o.Kind == Stripes {
		var height, n float64
		for f := 0.05; f < 0.35; f, n = f+sp.bin, n+1 {
			height += math.Log(sp.highestNear(o.stripes.across.times(f), sp.bin/2).ratio + 0.3)
		}
		return o.stripes.lone != nil || height > 0.8*n
	}
	f := o.lattice.at(o.lattice.guides[0])
	return s.tooSmallFor(o) || sp.highestNear(f, sp.reach(f)).ratio > combLevel
}

// mostLeft is the share of a sample's detail that a survey's overlays may leave, and still be all there is to it.
const mostLeft = 0.04

// AccountsFor reports whether the overlays are a better description of a texture than its samples are.
//
// A sample shows a screen at one tone only, and not which lines are striped. Of anything else it is
// the better description, unless the overlays leave next to nothing of it, or it holds a picture.
func (s *Survey) AccountsFor(ctx context.Context, samples []*Sample) (bool, error) {
	if slices.ContainsFunc(s.Overlays, func(o Overlay) bool { return o.Kind == Screen || o.stripes.lines }) {
		return true, nil
	}
	if len(s.Overlays) == 0 || len(samples) == 0 || slices.ContainsFunc(samples, (*Sample).Pictorial) {
		return len(s.Overlays) > 0, nil
	}
	if s.Fine() {
		return false, nil
	}
	sample, own := samples[0], *s
	own.unit = sample.unit
	if slices.ContainsFunc(s.Overlays, func(o Overlay) bool { return sample.tooSmallFor(o) && o.Period > fittingPeriod }) {
		return true, nil
	}
	fit, err := own.Fit(ctx, sample.Image, image.Point{})
	if err != nil {
		return false, err
	}
	return mean(fit.rest.detail(1).Pix) < mostLeft*mean(newSheet(sample.Image, own.unit).detail(1).Pix), nil
}

func (s *Sample) tooSmallFor(o Overlay) bool { return o.Period*s.spectrum.bin > 0.3 }

// Pictorial reports whether a sample seems to hold more picture than texture: edges in one part of it, or shapes that do not repeat.
func (s *Sample) Pictorial() bool { return s.pictorial }

func (s *sheet) pictorial() bool {
	const (
		uneven = 4   // the busiest parts' detail over the usual
		broad  = 0.6 // the share of the variance in shapes that fit fewer than about five times
	)
	y, side := plane.Flatten(s.y[0], float64(max(s.width, s.height))), float64(min(s.width, s.height))
	detail := smooth(s.detail(1), 0.8)
	return quantile(detail.Pix, 0.92) > uneven*quantile(detail.Pix, 0.35) || meanSquare(smooth(y, side/40).Pix) > broad*meanSquare(y.Pix)
}

// middle returns the middle of an image, at most so many pixels each way.
func middle(m *imgio.Image, side int) *imgio.Image {
	size := image.Pt(min(m.Width, side), min(m.Height, side))
	return plane.Window(m, image.Rectangle{Max: size}.Add(image.Pt(m.Width, m.Height).Sub(size).Div(2)))
}
