package survey

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// Sample is a piece of a texture that a user has pointed at. It does not change once it is made.
type Sample struct {
	*imgio.Image
	unit      float64
	spectrum  *spectrum.Spectrum
	pictorial bool
}

// sampleSide bounds the part of a sample that is looked at.
const sampleSide = 512

// NewSample takes a first look at a sample.
func NewSample(m *imgio.Image) *Sample {
	m = frame.Middle(m, sampleSide)
	s := &Sample{Image: m, unit: frame.UnitOf(m)}
	sheet := frame.New(m, s.unit)
	s.spectrum, s.pictorial = spectrum.Of(sheet), pictorial(sheet)
	return s
}

// shows reports whether an overlay is in the sample, or too coarse for it to tell.
func (s *Sample) shows(o Overlay) bool {
	sp := s.spectrum
	if o.Kind == Stripes {
		var height, n float64
		for f := 0.05; f < 0.35; f, n = f+sp.Bin, n+1 {
			height += math.Log(sp.HighestNear(o.stripes.Across.Times(f), sp.Bin/2).Ratio + 0.3)
		}
		return o.stripes.Lone != nil || height > 0.8*n
	}
	f := o.lattice.At(o.lattice.Guides[0])
	return s.tooSmallFor(o) || sp.HighestNear(f, sp.Reach(f)).Ratio > lattice.CombLevel
}

// mostLeft is the share of a sample's detail that a survey's overlays may leave, and still be all there is to it.
const mostLeft = 0.04

// AccountsFor reports whether the overlays are a better description of a texture than its samples are.
//
// A sample shows a screen at one tone only, and not which lines are striped. Of anything else it is
// the better description, unless the overlays leave next to nothing of it, or it holds a picture.
func (s *Survey) AccountsFor(ctx context.Context, samples []*Sample) (bool, error) {
	if slices.ContainsFunc(s.Overlays, func(o Overlay) bool { return o.Kind == Screen || o.stripes.Lines }) {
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
	return plane.Mean(fit.rest.Detail(1).Pix) < mostLeft*plane.Mean(frame.New(sample.Image, own.unit).Detail(1).Pix), nil
}

func (s *Sample) tooSmallFor(o Overlay) bool { return o.Period*s.spectrum.Bin > 0.3 }

// Pictorial reports whether a sample seems to hold more picture than texture: edges in one part of it, or shapes that do not repeat.
func (s *Sample) Pictorial() bool { return s.pictorial }

func pictorial(s *frame.Frame) bool {
	const (
		uneven = 4   // the busiest parts' detail over the usual
		broad  = 0.6 // the share of the variance in shapes that fit fewer than about five times
	)
	y, side := plane.Flatten(s.Planes[0], float64(max(s.Width, s.Height))), float64(min(s.Width, s.Height))
	detail := plane.Blur(s.Detail(1), 0.8)
	return plane.Quantile(detail.Pix, 0.92) > uneven*plane.Quantile(detail.Pix, 0.35) || plane.MeanSquare(plane.Blur(y, side/40).Pix) > broad*plane.MeanSquare(y.Pix)
}
