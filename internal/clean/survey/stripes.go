package survey

import (
	"context"
	"fmt"
	"math"
	"slices"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/clean/stripes"
)

// findLone finds the few columns or rows that a sensor got wrong from edge to edge. It looks at the whole scan.
func (f *finder) findLone(ctx context.Context) error {
	if !f.wants(Stripes) || len(f.Overlays) > 0 { // the lines of other overlays would pass for lone ones
		return nil
	}
	for _, across := range []spectrum.Vec{{X: 1, Y: 0}, {X: 0, Y: 1}} {
		lone := stripes.LoneColumns(stripes.Crossings(f.scan, across.X == 0, f.unit))
		if 0 < len(lone) && len(lone) <= stripes.MostLone {
			f.Overlays = append(f.Overlays, stripesOverlay(stripes.Stripes{Across: across, Lines: true, Lone: lone}))
		}
	}
	return ctx.Err()
}

const (
	// Stripes must cover so much of a window, with a ridge so high: to be taken before any pattern, and to be taken at all.
	// Photographs of masts, fences and shelves reach a coverage of 0.45.
	plainCoverage, plainHeight = 0.85, 1.8
	faintCoverage, faintHeight = 0.7, 1.5
)

func stripesOverlay(st stripes.Stripes) Overlay {
	o := Overlay{Kind: Stripes, Angle: spectrum.AngleAcross(st.Across, 180), Noun: "streaks", stripes: st}
	if !st.Lines && math.Mod(o.Angle, 90) == 0 {
		o.Noun = map[bool]string{true: "horizontal streaks", false: "vertical streaks"}[o.Angle == 0]
	}
	if st.Lines {
		line := map[bool]string{true: "row", false: "column"}[st.Across.X == 0]
		if o.Noun = line + " stripes"; len(st.Lone) == 1 {
			o.Noun = "one striped " + line
		} else if st.Lone != nil {
			o.Noun = fmt.Sprintf("%d striped %ss", len(st.Lone), line)
		}
	}
	return o
}

// findPlainStripes finds stripes that are so clear that they would upset the search for patterns.
func (f *finder) findPlainStripes(ctx context.Context) error {
	return f.addStripes(ctx, plainCoverage, plainHeight, false)
}

// findStripes finds fainter stripes too, once the patterns are gone.
func (f *finder) findStripes(ctx context.Context) error {
	return f.addStripes(ctx, faintCoverage, faintHeight, f.insists(Stripes))
}

// addStripes adds stripes that cover a share of the blocks and whose ridge has a height, until there are two directions.
func (f *finder) addStripes(ctx context.Context, share, height float64, insist bool) error {
	w := f.ranked(func(w *window) float64 { return w.ridge })[len(f.windows)/2]
	if !f.wants(Stripes) || f.Fine() && !insist || len(f.Overlays) == 0 && w.ridge < height && !insist {
		return nil
	}
	for {
		found := slices.DeleteFunc(slices.Clone(f.Overlays), func(o Overlay) bool { return o.Kind != Stripes })
		if len(found) >= 2 {
			return nil
		}
		fit, err := f.stripped(ctx, w)
		if err != nil {
			return err
		}
		st, covered, high := stripes.Of(fit.rest)
		again := slices.ContainsFunc(found, func(o Overlay) bool {
			return o.stripes.Lone == nil && math.Abs(st.Across.Cross(o.stripes.Across)) < 0.2
		})
		if again || !f.sampled(stripesOverlay(st)) || (covered < share || high < height) && (!insist || len(found) > 0) {
			return nil
		}
		f.Overlays = append(f.Overlays, stripesOverlay(st))
	}
}
