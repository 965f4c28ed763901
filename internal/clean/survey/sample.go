package survey

import (
	"context"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/clean/weave"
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

// shows reports whether a part of a candidate's model is in the sample, or too coarse for it to tell.
func (s *Sample) shows(c *Candidate) bool {
	return slices.ContainsFunc(c.Model.Parts(), func(p overlay.Part) bool {
		sin, cos := math.Sincos(p.Angle * math.Pi / 180)
		sp, across := s.spectrum, spectrum.Vec{X: sin, Y: cos}
		if c.Kind == overlay.Stripes {
			var height, n float64
			for f := 0.05; f < 0.35; f, n = f+sp.Bin, n+1 {
				height += math.Log(sp.HighestNear(across.Times(f), sp.Bin/2).Ratio + 0.3)
			}
			return height > 0.8*n
		}
		if p.Period == 0 || s.tooSmallFor(p) {
			return true
		}
		for harmonic := range 3 {
			for _, way := range []spectrum.Vec{across, across.Turned()} {
				if f := way.Times(float64(harmonic+1) / p.Period); sp.HighestNear(f, sp.Reach(f)).Ratio > lattice.CombLevel {
					return true
				}
			}
		}
		return false
	})
}

// mostLeft is the share of a sample's detail that a survey's overlays may leave, and still be all there is to it.
const mostLeft = 0.04

// AccountsFor reports whether the overlays are a better description of a texture than its samples are.
//
// A sample shows a screen at one tone only, and not which lines are ruled or striped. Of anything else it is
// the better description, unless the overlays leave next to nothing of it, or it holds a picture.
func (s *Survey) AccountsFor(ctx context.Context, samples []*Sample) (bool, error) {
	found := slices.Collect(s.found)
	if len(found) == 0 || slices.ContainsFunc(samples, (*Sample).Pictorial) {
		return len(found) > 0, nil
	}
	sample := samples[0]
	for _, c := range found {
		if !c.patches || slices.ContainsFunc(c.Model.Parts(), func(p overlay.Part) bool { return sample.tooSmallFor(p) && weave.ScaleFor(p.Period) > 1 }) {
			return true, nil
		}
	}
	w := overlay.Window{Image: sample.Image}
	layer, err := s.Lift(ctx, w)
	if err != nil {
		return false, err
	}
	detail := func(m *imgio.Image) float32 { return plane.Mean(frame.New(m, sample.unit).Detail(1).Pix) }
	return detail(w.Less(layer).Image) < mostLeft*detail(sample.Image), nil
}

func (s *Sample) tooSmallFor(p overlay.Part) bool { return p.Period*s.spectrum.Bin > 0.3 }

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
