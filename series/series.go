// Package series lets the frames of a time-lapse, a stack or a batch of scans help each other.
//
// [FindDust] finds what stays in place while the pictures change. [NewFlat] learns shading and dust from blank
// frames. A [Filler] fills holes from other frames, and keeps a textured fill from flickering.
//
// Frames are read one at a time, so memory does not grow with their number. NaN marks a missing pixel, and a mask has
// an element for each pixel, at y*Width+x.
package series

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// Frames are images that are read when they are needed. The zero value has none.
type Frames struct {
	Len int
	// Read returns frame i. It may be called for a frame again, but by one goroutine at a time. The image is not changed.
	Read func(ctx context.Context, i int) (*imgio.Image, error)
}

// Of returns images that are in memory as frames.
func Of(images ...*imgio.Image) Frames {
	return Frames{len(images), func(_ context.Context, i int) (*imgio.Image, error) { return images[i], nil }}
}

// ErrMismatch is wrapped by the error for frames that do not belong together.
var ErrMismatch = errors.New("the frames do not match")

// size is that of the frames of a series. The zero value takes that of the first frame that it checks.
type size struct{ width, height int }

// check reports a frame that is malformed or has another size.
func (s *size) check(m *imgio.Image) error {
	if err := plane.Check(m, 1); err != nil {
		return err
	}
	if *s == (size{}) {
		*s = size{m.Width, m.Height}
	}
	if *s != (size{m.Width, m.Height}) {
		return fmt.Errorf("%w: one is %dx%d and another %dx%d; use frames of one size, neither cropped nor turned",
			ErrMismatch, s.width, s.height, m.Width, m.Height)
	}
	return nil
}

// read returns frame i, which must have the given size.
func (f Frames) read(ctx context.Context, i int, s *size) (*imgio.Image, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m, err := f.Read(ctx, i)
	if err != nil {
		return nil, err
	}
	return m, s.check(m)
}

// sparing applies lift to m but for the protected pixels, and returns the specks that are not among those.
func sparing(m *imgio.Image, protect []bool, lift func(*imgio.Image), specks []bool) ([]bool, error) {
	specks = slices.Clone(specks)
	if protect == nil {
		lift(m)
		return specks, nil
	}
	if err := checkProtect(protect, m); err != nil {
		return nil, err
	}
	before := slices.Clone(m.Pix)
	lift(m)
	for at, v := range before {
		if i := at % len(protect); protect[i] {
			m.Pix[at], specks[i] = v, false
		}
	}
	return specks, nil
}

func checkProtect(protect []bool, m *imgio.Image) error {
	if protect != nil && len(protect) != m.Width*m.Height {
		return fmt.Errorf("the mask to protect has %d elements, but the frame has %dx%d pixels", len(protect), m.Width, m.Height)
	}
	return nil
}
