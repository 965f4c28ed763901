package damage

import (
	"context"
	"math"

	"chilasso/imgio"
	"chilasso/internal/progress"
)

var (
	// A mark is the connected pixels whose log odds pass edgeBar. It counts if
	// its surest pixel passes markBar. Lower bars find more and spare less.
	edgeBar = 0.0
	markBar = 1.5
	// The boldest setting lowers the bars by this much.
	edgeSwing, markSwing = 1.5, 4.0

	// usualShare of the pixels in the network's examples were damage of each shade.
	usualShare = 0.02
	// mostDoubt is how far the bar rises in an image that shows no other damage.
	mostDoubt = 5.0

	// In a smaller view only what is 2*coarseRadius+1 pixels wide counts: a larger view draws the rest more closely.
	coarseRadius = 2
)

// Find returns the mask of the damage that it sees.
func Find(ctx context.Context, m *imgio.Image, o Options) ([]bool, error) {
	found, meter := make([]bool, m.Width*m.Height), progress.Meter{Report: o.Progress}
	views := viewsOf(m, nil)
	for i, v := range views {
		meter.Step(shareOfFirst(views[i:]))
		c := newChart(v)
		if err := c.survey(ctx, v, v.tiles(tileSide), o.Threads, meter.Within); err != nil {
			return nil, err
		}
		for shade, spared := range o.Spare {
			if !spared {
				Unite(found, v.enlarged(v.wide(marks(c[shade], v.Width, o.Boldness)), m.Width, m.Height))
			}
		}
	}
	spareMissing(found, m)
	return found, nil
}

// shareOfFirst returns the first view's share of the work.
func shareOfFirst(views []view) float64 {
	total := 0
	for _, v := range views {
		total += len(v.Pix)
	}
	return float64(len(views[0].Pix)) / float64(total)
}

// marks returns the marks that are sure enough.
func marks(all []odds, width int, boldness float64) []bool {
	mask := above(all, edgeBar-edgeSwing*boldness)
	bar := toOdds(markBar - markSwing*boldness + doubt(all))
	keepMarks(mask, width, func(pixels []int) bool {
		for _, i := range pixels {
			if all[i] > bar {
				return true
			}
		}
		return false
	})
	return mask
}

// doubt returns by how much the log odds overrate damage, because this image has
// less of it than the network's examples had. It estimates the image's share of
// damage by expectation-maximization. On a clean photograph the few things that
// look like damage thus need far better evidence than they would on a dusty one.
func doubt(all []odds) float64 {
	var counts [1 << 8]int
	for _, o := range all {
		counts[uint8(o)]++
	}
	doubt := 0.0
	for range 20 {
		share := 0.0
		for o, count := range counts {
			share += float64(count) / float64(len(all)) / (1 + math.Exp(doubt-odds(o).log()))
		}
		doubt = min(max(math.Log(usualShare/share), 0), mostDoubt)
	}
	return doubt
}

// wide returns the parts of a mask that this view should answer for.
func (v view) wide(mask []bool) []bool {
	if v.factor == 1 {
		return mask
	}
	near := spread(spread(mask, v.Width, false, coarseRadius), v.Width, true, coarseRadius+1)
	for i := range near {
		near[i] = near[i] && mask[i]
	}
	return near
}
