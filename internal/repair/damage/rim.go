package damage

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/damage/sight"
)

const (
	// The rims are judged in so many tiles, however large the image is.
	rimTiles, rimTileSide = 8, 64
	// A tile with more of its pixels missing has scattered samples or a void, not strokes.
	mostMissing = 0.4
	// plainBar is the log odds of a pixel that is plainly damage.
	plainBar = 1.5
	// A share of fewer rim pixels than this says nothing.
	leastRim = 24
)

// DamagedRim returns the share of the pixels beside the missing ones that are plainly damage.
func DamagedRim(ctx context.Context, m *imgio.Image) (float64, error) {
	v, rim, damaged := fullView(m, nil), 0, 0
	tiles := slices.DeleteFunc(v.tiles(rimTileSide), func(tile image.Rectangle) bool {
		share := v.missingShare(tile)
		return share == 0 || share > mostMissing
	})
	for n := range min(len(tiles), rimTiles) {
		part := view{factor: 1, gain: 1}
		part.Image, _ = v.cut(tiles[n*len(tiles)/min(len(tiles), rimTiles)].Inset(-margin / 2).Intersect(v.bounds()))
		part.strokes = Missing(part.Image)
		c := newChart(part)
		if err := c.survey(ctx, part, []image.Rectangle{part.bounds()}, 1, func(float64) {}); err != nil {
			return 0, err
		}
		for i, near := range spread(part.strokes, part.Width, true, 1) {
			if near && !part.strokes[i] {
				if rim++; max(c[sight.Light][i], c[sight.Dark][i]).log() > plainBar {
					damaged++
				}
			}
		}
	}
	return float64(damaged) / float64(max(rim, leastRim)), nil
}

func (v view) missingShare(r image.Rectangle) float64 {
	missing := 0
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for _, value := range v.Pix[y*v.Width:][r.Min.X:r.Max.X] {
			if plane.Missing(value) {
				missing++
			}
		}
	}
	return float64(missing) / float64(r.Dx()*r.Dy())
}
