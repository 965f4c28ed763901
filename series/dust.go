package series

import (
	"context"
	"fmt"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/repair/fixed"
)

// mostSearched is how many frames, spread over the series, are searched for dust. More show fainter shadows, and take longer.
const mostSearched = 32

// ErrTooAlike is wrapped by the error for frames that are too few, or show one still scene, whose details stay in place as dust does.
var ErrTooAlike = fixed.ErrTooAlike

// Dust is what stays in place in a series: dust on a sensor or a scanner's glass, and hot or dead pixels.
type Dust struct {
	// Shadows counts the marks through which the picture shows, and Specks those that hide it.
	Shadows, Specks int

	found *fixed.Dust
	size  size
}

// FindDust searches at least three frames of one size, in the order in which they were taken. The settings may be nil.
func FindDust(ctx context.Context, frames Frames, s *inpaint.DamageSettings) (*Dust, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if frames.Len < fixed.LeastFrames {
		return nil, fmt.Errorf("%w: it takes %d, and there are %d", ErrTooAlike, fixed.LeastFrames, frames.Len)
	}
	var o fixed.Options
	if s != nil {
		o = fixed.Options{SpareLight: s.Shade == inpaint.Dark, SpareDark: s.Shade == inpaint.Light, Progress: s.Progress}
		if s.Sensitivity != nil {
			o.Boldness = 2**s.Sensitivity - 1
		}
	}
	d, n := &Dust{}, min(frames.Len, mostSearched)
	var err error
	d.found, err = fixed.Find(ctx, n, func(k int) (*imgio.Image, error) { return frames.read(ctx, (2*k+1)*frames.Len/(2*n), &d.size) }, o)
	if err != nil {
		return nil, err
	}
	d.Shadows, d.Specks = d.found.Shadows, d.found.Specks
	return d, nil
}

// Lift divides the shadows out of a frame, in place, at the depth that they have in it. It returns
// the mask of the specks, to be erased with [inpaint.Erase] and filled. Other pixels stay
// bit for bit, as do those of the mask protect, which may be nil.
func (d *Dust) Lift(m *imgio.Image, protect []bool) (specks []bool, err error) {
	if err := d.size.check(m); err != nil {
		return nil, err
	}
	return sparing(m, protect, d.found.Lift, d.found.Opaque)
}
