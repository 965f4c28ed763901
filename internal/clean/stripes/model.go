package stripes

import (
	"context"
	"fmt"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// Model holds all the stripes of a scan. It does not change once it is made.
type Model struct{ parts []Stripes }

// Propose returns the likeliest stripes within an area of a scan, or nil if there is nothing to lift.
func Propose(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64, _ int) (*Model, error) {
	const side, covered, high = 640, 0.7, 1.5
	if area = area.Intersect(plane.Bounds(scan)); min(area.Dx(), area.Dy()) < 12 {
		return nil, ctx.Err()
	}
	size := image.Pt(min(area.Dx(), side), min(area.Dy(), side))
	st, coverage, height := Of(frame.New(plane.Window(scan, image.Rectangle{Max: size}.Add(area.Min.Add(area.Size().Sub(size).Div(2)))), unit))
	m := &Model{}
	if coverage < covered || height < high {
		for _, across := range []spectrum.Vec{{X: 1}, {Y: 1}} {
			lone := LoneColumns(sampledRows(scan, area, across.X == 0, unit, loneStretches*loneRows, 0))
			for i := range lone {
				lone[i].first += int(across.X)*area.Min.X + int(across.Y)*area.Min.Y
			}
			if 0 < len(lone) && len(lone) <= MostLone {
				m.parts = append(m.parts, Stripes{Across: across, Lines: true, Lone: lone})
			}
		}
	}
	if len(m.parts) == 0 {
		m.parts = append(m.parts, st)
	}
	return m, ctx.Err()
}

// Lift returns a window, whose corner lies at a point of the scan, without the stripes.
func (m *Model) Lift(ctx context.Context, f *frame.Frame, at image.Point) (_ *frame.Frame, err error) {
	for _, st := range m.parts {
		if f, err = st.Lift(ctx, f, at); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// Describe names the main stripes, and gives their direction in degrees anticlockwise from the horizontal. The period is zero.
func (m *Model) Describe() (noun string, period, angle float64) {
	st := m.parts[0]
	angle = spectrum.AngleAcross(st.Across, 180)
	line := map[bool]string{true: "row", false: "column"}[st.Across.X == 0]
	switch {
	case len(st.Lone) == 1:
		return "one striped " + line, 0, angle
	case st.Lone != nil:
		return fmt.Sprintf("%d striped %ss", len(st.Lone), line), 0, angle
	case st.Lines:
		return line + " stripes", 0, angle
	case math.Mod(angle, 90) == 0:
		return map[bool]string{true: "horizontal streaks", false: "vertical streaks"}[angle == 0], 0, angle
	}
	return "streaks", 0, angle
}

// TileSide returns the side of the windows that suit Lift.
func (m *Model) TileSide() int { return 900 }
