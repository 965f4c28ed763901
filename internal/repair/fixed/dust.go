// Package fixed estimates what an instrument does to all of its frames: dust and hot pixels from
// frames of changing scenes, and shading too from blank ones.
//
// Dust multiplies a frame, so it adds the same gradients to the logarithm of each. A robust mean of
// those gradients over the frames, integrated, shows what they have in common. Its small, isolated
// blobs are dust if the picture around them changes.
package fixed

import (
	"context"
	"errors"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/progress"
)

// ErrTooAlike says that the frames show one scene, whose details stay in place as dust does.
var ErrTooAlike = errors.New("the frames are too alike to tell fixed dust from the scene")

// LeastFrames is how many frames it takes to tell what stays from what recurs by chance.
const LeastFrames = 3

// Reader returns frame i. All frames have one size.
type Reader func(i int) (*imgio.Image, error)

// Options say what to look for.
type Options struct {
	Boldness              float64 // from -1, for only the surest marks, to 1
	SpareLight, SpareDark bool
	Progress              func(done float64) // may be nil
}

// Dust is what stays in place in a series.
type Dust struct {
	Shadows, Specks int    // how many marks let the picture through, and how many hide it
	Opaque          []bool // the pixels that the specks hide

	density plane.Plane // the logarithm of the share of light that passes; zero off the marks
}

// Find reads n frames, three times over, and returns their dust. It holds one frame at a time.
func Find(ctx context.Context, n int, read Reader, o Options) (*Dust, error) {
	meter := &progress.Meter{Report: o.Progress}
	meter.Step(0.7)
	c, err := gather(n, read, meter.Within)
	if err != nil {
		return nil, err
	}
	s := &search{common: c, Options: o}
	for cell := 1; cell == 1 || cell*coarsestGrid <= s.side(); cell *= 2 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.atScale(cell)
	}
	if err := s.keepAmidChange(); err != nil {
		return nil, err
	}
	meter.Step(1)
	if err := s.keepShownByMost(n, read, meter.Within); err != nil {
		return nil, err
	}
	return s.dust(), nil
}

// dust puts the marks together.
func (s *search) dust() *Dust {
	d := &Dust{Opaque: make([]bool, len(s.shared.Pix)), density: plane.Like(s.shared)}
	taken := make([]bool, len(d.Opaque))
	for _, m := range s.marks {
		fringe := false // of a mark from a finer scale
		for k, i := range m.pixels(s.shared) {
			share := m.density.Pix[k] / m.peak
			fringe, taken[i] = fringe || taken[i] && share > 0.5, true
			if d.Opaque[i] = d.Opaque[i] || m.opaque && share > coreShare; !s.signed {
				d.density.Pix[i] += m.density.Pix[k]
			}
		}
		if m.opaque {
			d.Specks++
		} else if !fringe {
			d.Shadows++
		}
	}
	return d
}

// Lift divides the shadows out of a frame of the series.
func (d *Dust) Lift(m *imgio.Image) {
	strength := float64(d.strengthIn(m))
	for i, density := range d.density.Pix {
		if density == 0 || d.Opaque[i] {
			continue
		}
		for c := range m.Channels {
			m.Plane(c)[i] *= float32(math.Exp(-strength * float64(density)))
		}
	}
}

// strengthIn returns how deep the shadows are in one frame, with 1 for the usual depth. They fade as the
// aperture opens. Where the picture is too busy to tell, the answer stays near 1.
func (d *Dust) strengthIn(m *imgio.Image) float32 {
	const usualVariance, strongest = 0.1, 1.5
	if d.Shadows == 0 {
		return 1
	}
	shown, _ := logarithm(m)
	for i, opaque := range d.Opaque {
		if opaque {
			shown.Pix[i] = plane.NaN
		}
	}
	slope, variance := agreement(shown, d.density, 3)
	return float32(min(max(1+(slope-1)*usualVariance/(usualVariance+variance), 0), strongest))
}
