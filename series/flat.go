package series

import (
	"context"
	"errors"
	"fmt"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/fixed"
)

// Flat is the shading and dust that blank frames show: a flat field.
type Flat struct {
	found    *fixed.Flat
	size     size
	channels int
}

// NewFlat averages blank frames, which may differ in exposure, and takes their noise off.
// The gains of single pixels are told from noise by whether the blanks, or the picture, have them in common.
func NewFlat(ctx context.Context, blanks Frames) (*Flat, error) {
	if blanks.Len < 1 {
		return nil, errors.New("a flat field needs at least one blank frame")
	}
	f := &Flat{}
	var err error
	f.found, err = fixed.NewFlat(blanks.Len, func(i int) (*imgio.Image, error) {
		m, err := blanks.read(ctx, i, &f.size)
		if err != nil {
			return nil, err
		}
		if i > 0 && m.Channels != f.channels {
			return nil, fmt.Errorf("%w: some blanks are gray and some in colour; use one kind", ErrMismatch)
		}
		f.channels = m.Channels
		return m, nil
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Range returns the least and the greatest share of the mean light that reaches a pixel, but for a thousandth at each end.
func (f *Flat) Range() (low, high float64) { return f.found.Range() }

// Lift divides a frame by the flat field, in place. Each channel's field has a mean of 1, so brightness and white
// balance stay. It returns the mask of what opaque dust hides, to be erased with [chilasso/inpaint.Erase] and filled.
// The pixels of the mask protect, which may be nil, stay as they are.
func (f *Flat) Lift(m *imgio.Image, protect []bool) (specks []bool, err error) {
	if err := f.checkShape(m); err != nil {
		return nil, err
	}
	return sparing(m, protect, f.found.Lift, f.found.Opaque)
}

// Check reports a frame that plainly lacks the blanks' pattern, so that Lift would print it on in negative.
func (f *Flat) Check(m *imgio.Image) error {
	if err := f.checkShape(m); err != nil {
		return err
	}
	if f.found.Contradicts(m) {
		return fmt.Errorf("%w: the picture does not have the blank's shading and dust; use a blank from the same instrument and settings", ErrMismatch)
	}
	return nil
}

func (f *Flat) checkShape(m *imgio.Image) error {
	if err := plane.Check(m, 1); err != nil {
		return err
	}
	switch {
	case f.size != size{m.Width, m.Height}:
		return fmt.Errorf("%w: the blank is %dx%d and the picture %dx%d; use a blank of the same size, neither cropped nor turned",
			ErrMismatch, f.size.width, f.size.height, m.Width, m.Height)
	case f.channels > m.Channels:
		return fmt.Errorf("%w: the blank is in colour and the picture gray; use a gray blank", ErrMismatch)
	}
	return nil
}
