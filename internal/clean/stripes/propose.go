package stripes

import (
	"context"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sys/parallel"
)

const (
	// leastSide is the side below which an area cannot show stripes.
	leastSide = 12
	// sampledCount is the number of pixels by which each whole line is judged.
	sampledCount = judgedStretches * 30
	// windowSide is the side of the windows in which the direction of streaks is looked for.
	windowSide = 640
	// Stripes are those of whole lines from a likeness of wholeLikeness far apart. From plainLikeness they
	// are plain enough to be lifted beside lone lines, or beside the stripes of another direction.
	wholeLikeness, plainLikeness = 0.18, 0.6
	// Stripes that are so much more alike close by than far apart also change along their lines.
	fadingLikeness = 0.12
	// Streaks whose ridge is so high, and that cover so much of a window, are as plain as that.
	plainHeight, plainCoverage = 1.5, 0.8
)

// axis is what whole columns, or rows, show.
type axis struct {
	across spectrum.Vec
	lone   []line
	jumps  []jump
	seams  []int
	// far and near are the likeness of the stripes in stretches that lie far apart, and side by side.
	far, near float32
}

// streaking is the strongest ridge of a window's spectrum.
type streaking struct {
	part
	height, coverage float64
	window           *frame.Frame
}

// Propose returns the likeliest stripes within an area of a scan, whose values have about the range unit.
// It returns nil only if the area is flat, missing or too small.
func Propose(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64, threads int) (*Model, error) {
	if area = area.Intersect(plane.Bounds(scan)); min(area.Dx(), area.Dy()) < leastSide {
		return nil, ctx.Err()
	}
	windows := windowsIn(area)
	axes, ridges := make([]axis, 2), make([]streaking, len(windows))
	err := parallel.For(ctx, threads, len(axes)+len(windows), func(_, i int) {
		if i < len(axes) {
			axes[i] = measureAxis(scan, area, i == 1, unit)
		} else {
			ridges[i-len(axes)] = measureStreaking(plane.Window(scan, windows[i-len(axes)]), unit)
		}
	})
	if err != nil {
		return nil, err
	}
	ridge := ridges[0]
	for _, r := range ridges[1:] {
		if r.window != nil && (ridge.window == nil || r.height > ridge.height) {
			ridge = r
		}
	}
	if m := choose(axes, ridge); len(m.parts) > 0 {
		return m, nil
	}
	return nil, nil
}

// windowsIn returns the middle of an area, and the middles of its quarters if it is large.
func windowsIn(area image.Rectangle) (all []image.Rectangle) {
	size := image.Pt(min(area.Dx(), windowSide), min(area.Dy(), windowSide))
	room := area.Size().Sub(size)
	for _, eighths := range []image.Point{{4, 4}, {1, 1}, {7, 7}, {1, 7}, {7, 1}} {
		if len(all) == 0 || area.Dx()*area.Dy() > 3*size.X*size.Y {
			all = append(all, image.Rectangle{Max: size}.Add(area.Min).Add(image.Pt(room.X*eighths.X/8, room.Y*eighths.Y/8)))
		}
	}
	return all
}

func measureAxis(scan *imgio.Image, area image.Rectangle, turned bool, unit float64) axis {
	a, first := axis{across: spectrum.Vec{X: 1}}, area.Min.X
	if turned {
		a.across, first = spectrum.Vec{Y: 1}, area.Min.Y
	}
	y := sampledRows(scan, area, turned, unit, sampledCount, 0)
	if a.lone = loneColumns(y); len(a.lone) > mostLone {
		a.lone = nil
	}
	for i := range a.lone {
		a.lone[i].first += first
	}
	a.jumps = findJumps(y)
	for i := range a.jumps {
		a.jumps[i].first += first
	}
	for _, p := range []plane.Plane{y, narrowed(y, 4)} {
		median, _ := standing(p, 1, false)
		// Each counts for less by what chance would give it.
		chance := 0.7 / plane.Sqrt(float32(p.Width))
		a.far, a.near = a.far+(likeness(median, judgedStretches/2)-chance)/2, a.near+(likeness(median, 1)-chance)/2
	}
	if a.near > wholeLikeness {
		a.seams = findSeams(scan, area, turned, unit)
	}
	return a
}

// measureStreaking returns the strongest ridge of a window, or one without a window if that is blank.
func measureStreaking(window *imgio.Image, unit float64) streaking {
	if known, _, spread := plane.Stats(plane.Component(window, 0)); known < leastSide*leastSide || !(spread > 0) {
		return streaking{}
	}
	f := frame.New(window, unit)
	f = f.With(f.Planes[:1])
	sp := spectrum.Of(f)
	s := streaking{window: f}
	s.across, s.height = sp.StrongestRidge()
	if nearest := (spectrum.Vec{X: math.Round(math.Abs(s.across.X)), Y: math.Round(math.Abs(s.across.Y))}); nearest.X != nearest.Y && math.Abs(nearest.Cross(s.across)) < max(0.004, 1.5*sp.Bin) {
		s.across = nearest
	}
	s.black, s.shadows = blackOf(f, s.across)
	s.coverage = stripeCoverage(sp.Whitened[0], s.across)
	return s
}

// choose makes a model of what has been measured. It takes all that is plain, and else the one best guess.
func choose(axes []axis, ridge streaking) *Model {
	m := &Model{}
	for _, a := range axes {
		if len(a.lone) > 0 {
			m.parts = append(m.parts, part{across: a.across, whole: true, lone: a.lone})
		}
		// Lines that wander jump too, and are levelled one by one.
		if a.jumps != nil && (a.across != ridge.across || a.far < wholeLikeness || a.across.Y == 0) {
			m.parts = append(m.parts, part{across: a.across, whole: true, jumps: a.jumps})
		}
	}
	if ridge.window == nil {
		return m
	}
	for _, a := range axes {
		if len(a.seams) > 0 && math.Abs(a.across.Cross(ridge.across)) < 0.1 { // short lines make a ridge too broad to place
			ridge.across = a.across
		}
	}
	main, other := axes[0], axes[1]
	if other.across == ridge.across || main.across != ridge.across && other.far > main.far {
		main, other = other, main
	}
	plain := func(a axis) bool { return a.far > plainLikeness && !lettered(ridge.window, a.across) }
	plainRidge := ridge.height > plainHeight && ridge.coverage > plainCoverage && !lettered(ridge.window, ridge.across)
	steady := main.far > wholeLikeness || len(main.seams) > 0
	switch {
	case len(m.parts) > 0 && !plain(main) && !plainRidge:
	case steady && (main.across == ridge.across || !plainRidge):
		st := part{across: main.across, whole: true, seams: main.seams}
		st.fading = main.across == ridge.across && len(main.seams) == 0 && main.near-main.far > fadingLikeness
		m.parts = append(m.parts, st)
	default:
		if m.parts = append(m.parts, ridge.part); main.across != ridge.across {
			other = main
		}
	}
	if plain(other) {
		m.parts = append(m.parts, part{across: other.across, whole: true, seams: other.seams})
	}
	return m
}
