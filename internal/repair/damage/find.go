package damage

import (
	"context"

	"chilasso/imgio"
	"chilasso/internal/sys/progress"
)

// In a smaller view only what is twice a radius and one pixel wide counts: a larger view draws the rest more closely.
// Led by a stroke, it sees wider marks than it finds alone.
const findRadius, growRadius = 1, 3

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
				Unite(found, v.enlarged(v.wide(marks(c[shade], v.Width, o.Boldness), findRadius), m.Width, m.Height))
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

// wide returns the parts of a mask that this view should answer for.
func (v view) wide(mask []bool, radius int) []bool {
	if v.factor == 1 {
		return mask
	}
	near := spread(spread(mask, v.Width, false, radius), v.Width, true, radius+1)
	for i := range near {
		near[i] = near[i] && mask[i]
	}
	return near
}
