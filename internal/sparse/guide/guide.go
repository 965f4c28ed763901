// Package guide gives rough values to the pixels that lie beyond the reach of a hole's rim, for an engine
// to refine. A picture looks the same at any size, so it is filled at half the size first. Textures do
// not, and are carried inward from the rim.
package guide

import (
	"context"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/patches"
)

// Solve estimates the luma layers by a recipe, inside wide holes too.
func Solve(ctx context.Context, e *engine.Engine, recipe engine.Recipe) error {
	err := e.Start(ctx, recipe)
	if err != nil {
		return err
	}
	if recipe.Host >= 0 {
		err = FromCoarse(ctx, e, e.Parts[recipe.Host].Source)
	} else {
		err = InRings(ctx, e)
	}
	if err != nil {
		return err
	}
	return e.Estimate(ctx)
}

// rimReach is how deep into a hole the patches on its rim see well, in twelfths of a patch side.
const rimReach = 6

// depthsOf returns each pixel's depth in its hole for the frames that have deep holes, and the greatest depth.
func depthsOf(e *engine.Engine) (depths [][]uint8, deepest int) {
	depths = make([][]uint8, len(e.Frames))
	for i, y := range e.Lumas() {
		if e.Frames[i].Holes == nil || max(y.Width, y.Height) == e.Side {
			continue
		}
		depth := plane.Depths(y)
		if d := int(slices.Max(depth)); d > e.Pixels(rimReach) {
			depths[i], deepest = depth, max(deepest, d)
		}
	}
	return depths, deepest
}

func empty(f *engine.Frame) patches.Plane {
	w, h := f.Image.Width, f.Image.Height
	return patches.Plane{Width: w, Height: h, Pix: slices.Repeat([]float32{plane.NaN}, w*h)}
}
