package inpaint

import (
	"context"
	"image"

	"chilasso/dictlearn"
	"chilasso/internal/plane"
	"chilasso/internal/repair/nonlocal"
	"chilasso/internal/sparse/engine"
	"chilasso/separate"
)

// firstFill estimates a started engine's image, at its full size or a smaller one, with no more work than pays.
// A draft is enough where patches see their holes well, since similar patches reach the same
// result from it, and under grafted texture, which replaces the faint detail that it misses.
func (s Settings) firstFill(ctx context.Context, e *engine.Engine, fullSize bool) error {
	const closeStride, wideStride = 4, 6 // twelfths of a patch side
	switch narrow := e.AroundHoles && wellSeen(e.Frames[0]); {
	case !s.refits() || s.denoises() || s.Quality == separate.Best || !narrow && s.Fill != Textured && !s.large:
		return e.Estimate(ctx)
	case narrow && fullSize && !s.thrifty && s.Quality != separate.Fast:
		return e.Draft(ctx, closeStride, 3, true)
	}
	return e.Draft(ctx, wideStride, 2, fullSize)
}

// wellSeen reports whether nearly every missing pixel has many known ones in the patch around it.
func wellSeen(f *engine.Frame) bool {
	const side, leastKnown, mostBlind = dictlearn.DefaultPatch, 0.3, 0.05
	blind, width := 0, f.Image.Width
	for i, v := range f.Image.Plane(0) {
		if plane.Missing(v) && float64(f.Holes.Within(image.Pt(i%width-side/2, i/width-side/2), side)) > (1-leastKnown)*side*side {
			blind++
		}
	}
	return float64(blind) <= mostBlind*float64(f.Holes.Count)
}

// effort returns what is spent on similar patches.
func (s Settings) effort() nonlocal.Effort {
	switch {
	case s.Quality == separate.Best:
		return nonlocal.Effort{Grouping: nonlocal.Grouping{Side: 8, Stride: 4, Reach: 20, Members: 48}, Searches: 12, Rounds: 3}
	case s.Quality == separate.Fast || s.large:
		return nonlocal.Effort{Grouping: nonlocal.Grouping{Side: 8, Stride: 6, Reach: 14, Members: 32}, Searches: 2, Rounds: 3}
	}
	return nonlocal.Effort{Grouping: nonlocal.Grouping{Side: 8, Stride: 6, Reach: 20, Members: 48}, Searches: 4, Rounds: 3}
}
