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
		sp, across := s.spectrum, acrossOf(p)
		if c.Kind == overlay.Stripes {
			return plane.Mean(s.ray(p)) > 0.8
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

func acrossOf(p overlay.Part) spectrum.Vec {
	sin, cos := math.Sincos(p.Angle * math.Pi / 180)
	return spectrum.Vec{X: sin, Y: cos}
}

// ray returns the logarithm of how far the sample's spectrum stands out, at each frequency across some stripes.
func (s *Sample) ray(p overlay.Part) (heights []float32) {
	for f, sp := 0.05, s.spectrum; f < 0.35; f += sp.Bin {
		heights = append(heights, float32(math.Log(sp.HighestNear(acrossOf(p).Times(f), sp.Bin/2).Ratio+0.3)))
	}
	return heights
}

// ribbed reports whether a candidate's stripes have a period in the sample. Their model
// knows nothing of that, and takes some of the picture's own profile at every other frequency.
func (s *Sample) ribbed(c *Candidate) bool {
	const peak = 2.5 // its logarithm over the median. Random stripes reach about 1.8.
	if c.Kind != overlay.Stripes {
		return false
	}
	heights := s.ray(c.Model.Parts()[0])
	return slices.Max(heights)-plane.Median(heights) > peak
}

// The shares of a sample's detail that a model may leave and be all there is to the sample, the most of it, or a part of it.
const mostLeft, halfLeft, partLeft = 0.04, 0.5, 0.85

// Beside surveys a scan for what should be lifted before, or in place of, what the patch model learns from some samples.
// It also returns what that leaves of the samples for the patch model, or nil if it leaves nothing.
// The survey is nil if the samples are to be used as they are.
//
// So that a sample does no worse than none, the survey keeps every long-range overlay that is sure and that the samples show.
// So that it does no harm, the survey keeps one that is only suspected if it proves itself on the samples.
func Beside(ctx context.Context, scan *imgio.Image, search Search, samples []*Sample) (_ *Survey, rest []*imgio.Image, err error) {
	poor := slices.ContainsFunc(samples, (*Sample).Pictorial)
	if !poor { // else the scan's own plainest parts are the better samples
		search.Shown = samples
	}
	s, err := Find(ctx, scan, search)
	if err != nil {
		return nil, nil, err
	}
	var loose float64 // the probability of a texture that was left to the samples
	for _, c := range s.Candidates {
		if c.patches && c.Outcome == Unfitted {
			loose = max(loose, c.Confidence)
		}
	}
	complete := false
	for c := range s.found {
		keep, err := samples[0].supports(ctx, c, loose)
		if err != nil {
			return nil, nil, err
		}
		if !keep || !slices.ContainsFunc(samples, func(sample *Sample) bool { return sample.shows(c) }) {
			c.Model, c.Outcome = nil, Possible
			continue
		}
		complete = complete || c.followsPicture() || slices.ContainsFunc(c.Model.Parts(), samples[0].tooSmallFor)
	}
	if len(slices.Collect(s.found)) == 0 {
		return nil, nil, nil
	}
	if poor || complete && loose < surelyLoose {
		return s, nil, nil
	}
	for i, sample := range samples {
		m, left, err := sample.without(ctx, s)
		if err != nil || i == 0 && left < mostLeft {
			return s, nil, err
		}
		rest = append(rest, m)
	}
	return s, rest, nil
}

// surelyLoose is the probability from which a sample is taken to hold a weave or grain, whatever else is found.
const surelyLoose = 0.7

// followsPicture reports whether the overlay's look depends so much on what lies under it that no sample describes it.
func (c *Candidate) followsPicture() bool { return c.Kind != overlay.Stripes && !c.patches }

// supports reports whether a candidate's model takes enough off the sample. The less sure it is, the more that must be.
// Loose is the probability that the sample is a weave or grain instead.
func (s *Sample) supports(ctx context.Context, c *Candidate, loose float64) (bool, error) {
	most := float32(mostLeft)
	switch {
	case c.Confidence >= c.sure && (c.followsPicture() || slices.ContainsFunc(c.Model.Parts(), s.tooSmallFor)):
		return true, nil
	case c.Confidence >= c.sure && !s.ribbed(c):
		most = partLeft
	case c.followsPicture() && c.Confidence > loose:
		most = halfLeft
	case c.Kind == overlay.Screen: // its model flattens a weave too, which proves nothing
		return false, nil
	}
	_, left, err := s.without(ctx, &Survey{Candidates: []Candidate{*c}})
	return left < most, err
}

// without returns the sample without a survey's overlays, and the share of its detail that is then left.
func (s *Sample) without(ctx context.Context, found *Survey) (*imgio.Image, float32, error) {
	w := overlay.Window{Image: plane.Window(s.Image, plane.Bounds(s.Image))}
	layer, err := found.Lift(ctx, w)
	if err != nil {
		return nil, 1, err
	}
	detail := func(m *imgio.Image) float32 { return plane.Mean(frame.New(m, s.unit).Detail(1).Pix) }
	rest := w.Less(layer).Image
	return rest, detail(rest) / detail(s.Image), nil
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
