package damage

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/sys/progress"
)

const (
	// growBar is the log odds above which a pixel joins a stroke that it touches.
	// It is low because a rim left standing spoils the whole fill.
	growBar = -1.0
	// From growReach pixels on, the bar rises by growSlope with each, up to farBar,
	// so that a stroke follows its crack but does not run up a mast that the crack crosses.
	growReach, growSlope, farBar = 1, 0.6, 2.5
	// The boldest setting lowers the bar by this much.
	edgeSwing = 1.5
)

// growTile is smaller than tileSide so that a few strokes on a large scan cost little.
const growTile = 192

// Grow returns the strokes together with the damage that is connected to them.
func Grow(ctx context.Context, m *imgio.Image, strokes []bool, o Options) ([]bool, error) {
	grown, meter := slices.Clone(strokes), progress.Meter{Report: o.Progress}
	views := viewsOf(m, strokes, smallestView)
	for i, v := range views {
		meter.Step(shareOfFirst(views[i:]))
		mask, err := v.follow(ctx, o, meter.Within)
		if err != nil {
			return nil, err
		}
		Unite(grown, v.enlarged(v.wide(mask, growRadius), m.Width, m.Height))
	}
	Subtract(grown, o.Protect)
	return touching(grown, strokes, m.Width), nil
}

// follow grows the view's strokes. It looks only at the tiles that the damage leads into.
func (v view) follow(ctx context.Context, o Options, report func(float64)) ([]bool, error) {
	c, mask, unvisited := newChart(v), slices.Clone(v.strokes), v.tiles(growTile)
	for {
		var next []image.Rectangle
		unvisited = slices.DeleteFunc(unvisited, func(tile image.Rectangle) bool {
			reached := v.anyWithin(mask, tile.Inset(-1))
			if reached {
				next = append(next, tile)
			}
			return reached
		})
		if len(next) == 0 {
			return v.withoutStrokesAlone(mask), nil
		}
		if err := c.survey(ctx, v, next, o.Threads, report); err != nil {
			return nil, err
		}
		report = func(float64) {} // the first round is most of the work
		for shade, spared := range o.Spare {
			if !spared {
				mark := slices.Clone(v.strokes)
				extend(mark, c[shade], v.Width, func(steps int) float64 {
					return min(growBar+growSlope*float64(max(steps-growReach, 0)), farBar) - edgeSwing*o.Boldness
				})
				Unite(mask, mark)
			}
		}
	}
}

// withoutStrokesAlone clears, in a smaller view, the strokes that have not grown:
// enlarged again, they would be wider than they were drawn.
func (v view) withoutStrokesAlone(mask []bool) []bool {
	if v.factor == 1 {
		return mask
	}
	inner := spread(mask, v.Width, false, 1)
	for i, stroked := range v.strokes {
		mask[i] = mask[i] && (!stroked || inner[i])
	}
	return mask
}

func (v view) anyWithin(mask []bool, r image.Rectangle) bool {
	r = r.Intersect(v.bounds())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		if slices.Contains(mask[y*v.Width:][r.Min.X:r.Max.X], true) {
			return true
		}
	}
	return false
}

// touching clears the connected parts of a mask that hold no stroke, and returns the mask.
func touching(mask, strokes []bool, width int) []bool {
	keepMarks(mask, width, func(pixels []int) bool {
		return slices.ContainsFunc(pixels, func(i int) bool { return strokes[i] })
	})
	return mask
}

// extend adds to a mask the pixels that can be reached from it over pixels that pass the bar for their number of steps.
func extend(mask []bool, all []odds, width int, bar func(steps int) float64) {
	var front, next []int
	for i, marked := range mask {
		if marked {
			front = append(front, i)
		}
	}
	for steps := 1; len(front) > 0; steps++ {
		least := toOdds(bar(steps))
		for _, from := range front {
			eachNeighbour(from, width, len(mask), func(i int) {
				if !mask[i] && all[i] > least {
					mask[i], next = true, append(next, i)
				}
			})
		}
		front, next = next, front[:0]
	}
}
