package stripes

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
)

// Model holds all the stripes of a scan. It does not change once it is made.
type Model struct{ parts []part }

// Lift returns a window, whose corner lies at a point of the scan, without the stripes.
func (m *Model) Lift(ctx context.Context, f *frame.Frame, at image.Point) (_ *frame.Frame, err error) {
	for _, st := range m.parts {
		if f, err = st.lift(ctx, f, at); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// Describe names the main stripes, and gives their direction in degrees anticlockwise from the horizontal. The period is zero.
func (m *Model) Describe() (noun string, period, angle float64) {
	st := m.parts[max(0, slices.IndexFunc(m.parts, func(st part) bool { return st.lone == nil && st.jumps == nil }))]
	angle = spectrum.AngleAcross(st.across, 180)
	line := map[bool]string{true: "row", false: "column"}[st.across.X == 0]
	switch {
	case len(st.lone) == 1 && st.lone[0].width > 2*loneGap:
		return "one band of " + line + "s", 0, angle
	case len(st.lone) == 1:
		return "one striped " + line, 0, angle
	case st.lone != nil:
		return fmt.Sprintf("%d striped %ss", len(st.lone), line), 0, angle
	case st.jumps != nil:
		return fmt.Sprintf("%d blocks of %ss", len(st.jumps), line), 0, angle
	case st.whole:
		return line + " stripes", 0, angle
	case math.Mod(angle, 90) == 0:
		return map[bool]string{true: "horizontal streaks", false: "vertical streaks"}[angle == 0], 0, angle
	}
	return "streaks", 0, angle
}

// TileSide returns the side of the windows that suit Lift. Whole lines gain by length, and cost less than streaks.
func (m *Model) TileSide() int {
	if slices.ContainsFunc(m.parts, func(st part) bool { return !st.whole || st.fading }) {
		return 900
	}
	return 1500
}
