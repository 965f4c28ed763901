package web

import (
	"context"
	"hash/fnv"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

// The holes in a tile of a large picture are filled from so many pixels around them.
// More brings the preview nearer to the saved result; less answers a stroke sooner.
const smoothMargin, texturedMargin = 40, 128

// holes returns which pixels of a region are missing to the repair: those that are marked, and those that the picture lacks.
func (r recipe) holes(region image.Rectangle) []bool {
	if r.document.voids || r.document.missing != nil && !r.splits() {
		r.drawn = append(slices.Clip(r.drawn), r.document.markOf(r.document.missing))
	}
	return where(r.fates(region), toFill)
}

// unfilled returns a copy of a region of the picture, with its translucent marks lifted and its holes missing.
func (r recipe) unfilled(ctx context.Context, region image.Rectangle) (*imgio.Image, error) {
	m, err := r.picture(ctx, region, nil)
	if err != nil {
		return nil, err
	}
	if r.lifts() {
		r.found.lift(m, region, r.lifted(region))
	}
	inpaint.Erase(m, r.holes(region))
	return m, nil
}

// filled returns which of the holes in a region are not left as a margin.
func (r recipe) filled(ctx context.Context, region image.Rectangle) ([]bool, error) {
	if !r.KeepMargin {
		return r.holes(region), nil
	}
	frame := r.document.bounds()
	inner, err := r.cache.get(ctx, piece{key(r.repairKey(), "margin"), frame}, func(context.Context) (*imgio.Image, error) {
		m := imgio.New(frame.Dx(), frame.Dy(), 1)
		inpaint.Erase(m, r.holes(frame))
		for _, margin := range holes.Find(m).Leave(func(h holes.Hole) bool { return !h.Bounds().In(frame.Inset(1)) }) {
			for x, y := range margin.Pixels() {
				m.Pix[y*m.Width+x] = 0
			}
		}
		return m, nil
	})
	if err != nil {
		return nil, err
	}
	return missingIn(plane.Crop(inner, region)), nil
}

// repaired returns a tile of the result, given the tile's holes.
func (r recipe) repaired(ctx context.Context, tile image.Rectangle, mask []bool) (*imgio.Image, error) {
	var filled *imgio.Image
	var err error
	area := r.document.bounds()
	switch {
	case !slices.Contains(mask, true):
		return r.unfilled(ctx, tile)
	case r.drafts():
		filled, err = r.draft(ctx)
	case r.document.small():
		filled, err = r.fillWhole(ctx, nil)
	default:
		area, mask = r.repairArea(boundsOf(mask, tile))
		filled, err = r.fillArea(ctx, area, mask, nil)
	}
	if err != nil {
		return nil, err
	}
	out, err := r.unfilled(ctx, tile)
	if err != nil {
		return nil, err
	}
	both := tile.Intersect(area)
	for c := range out.Channels {
		for y := both.Min.Y; y < both.Max.Y; y++ {
			copy(row(out, c, both.Sub(tile.Min), y-tile.Min.Y), row(filled, c, both.Sub(area.Min), y-area.Min.Y))
		}
	}
	return out, nil
}

// repairArea returns the part of the image from which the holes in a region are filled, and its holes.
// It grows until most of it is known.
func (r recipe) repairArea(region image.Rectangle) (area image.Rectangle, mask []bool) {
	frame, margin := r.document.bounds(), smoothMargin
	if r.Textured {
		margin = texturedMargin
	}
	for ; ; margin *= 2 {
		area = region.Inset(-margin).Intersect(frame)
		if mask = r.holes(area); area == frame || 2*(count(mask)+count(r.spared(area))) < len(mask) {
			return area, mask
		}
	}
}

// fillArea returns an area of the picture with its holes filled. The caller must not change it.
func (r recipe) fillArea(ctx context.Context, area image.Rectangle, mask []bool, progress func(float64)) (*imgio.Image, error) {
	name := piece{key(r.fillBasis(), digest(mask), digest(r.spared(area)), digest(r.lifted(area))), area}
	return r.cache.get(ctx, name, func(ctx context.Context) (*imgio.Image, error) {
		m, err := r.unfilled(ctx, area)
		if err != nil {
			return nil, err
		}
		return m, r.fill(ctx, m, area, progress)
	})
}

// fill fills the missing pixels of an area of the picture, in place.
func (r recipe) fill(ctx context.Context, m *imgio.Image, area image.Rectangle, progress func(float64)) error {
	var settings inpaint.Settings
	settings.Protect = r.spared(area)
	settings.Seed, settings.Threads, settings.Progress = r.Settings.Seed, r.Settings.Threads, progress
	settings.KeepMargin = r.KeepMargin && area == r.document.bounds() // the edge of a part is no border
	if r.Textured {
		settings.Fill = inpaint.Textured
	}
	_, err := inpaint.Repair(ctx, m, nil, settings)
	return err
}

// boundsOf returns the smallest rectangle around the set pixels of a region's mask.
func boundsOf(mask []bool, region image.Rectangle) (bounds image.Rectangle) {
	for i, set := range mask {
		if set {
			x, y := i%region.Dx(), i/region.Dx()
			bounds = bounds.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	return bounds.Add(region.Min)
}

func count(mask []bool) (n int) {
	for _, set := range mask {
		if set {
			n++
		}
	}
	return n
}

func digest(mask []bool) uint64 {
	bits := make([]byte, (len(mask)+7)/8)
	for i, set := range mask {
		if set {
			bits[i/8] |= 1 << (i % 8)
		}
	}
	hash := fnv.New64a()
	hash.Write(bits)
	return hash.Sum64()
}
