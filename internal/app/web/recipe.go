package web

import (
	"context"
	"fmt"
	"hash/fnv"
	"image"
	"iter"
	"math"
	"strconv"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// recipe is a document with all that is to be done to it: first cleaning or
// splitting, then repair. It is a snapshot, and needs no lock.
type recipe struct {
	*Options
	edits
	cache    *cache
	document *document
	analysis *analysis       // nil while cleaning is off, or its first analysis under way
	earlier  *wholeFill      // what a draft starts from, or nil
	sight    image.Rectangle // what the page that asks for a tile shows of the image
}

// splits reports whether the recipe takes anything off the image.
func (r recipe) splits() bool {
	return r.analysis != nil && r.analysis.part != nil && (len(r.analysis.Overlays) == 0 || len(r.Keep) < len(r.analysis.Overlays))
}

func (r recipe) repairs() bool { return r.present&toFill != 0 || r.lifts() }

// lifts reports whether translucent marks are to be lifted.
func (r recipe) lifts() bool { return r.present&toLift != 0 && r.fresh() }

// The keys name the content of a layer. That of a layer which does not exist is "".

func (r recipe) originalKey() string { return key(r.document.id) }

// cleanedKey stands for the picture with the whole amount taken off.
func (r recipe) cleanedKey() string {
	if !r.splits() {
		return ""
	}
	return key(r.document.id, r.analysisKey(), r.analysis.protectionID, r.Keep, r.Layer)
}

// pictureKey stands for what is repaired.
func (r recipe) pictureKey() string {
	if !r.splits() {
		return r.originalKey()
	}
	return key(r.cleanedKey(), r.Amount)
}

func (r recipe) marksKey() string {
	if r.present == 0 {
		return ""
	}
	return key(r.document.id, r.maskID, r.fresh())
}

func (r recipe) protectionKey() string {
	if r.protection.id == 0 {
		return ""
	}
	return key(r.document.id, r.protection.id)
}

// protectedKey stands for the pixels of the original that cleaning leaves.
func (r recipe) protectedKey() string {
	if !r.splits() || r.Model != nil {
		return ""
	}
	return r.protectionKey()
}

func (r recipe) repairKey() string {
	if !r.repairs() {
		return ""
	}
	return key(r.pictureKey(), r.marksKey(), r.protectionKey(), r.Textured, r.KeepMargin)
}

// key stands for the result.
func (r recipe) key() string { return key(r.pictureKey(), r.repairKey()) }

func key(parts ...any) string {
	hash := fnv.New64a()
	fmt.Fprintln(hash, parts...)
	return strconv.FormatUint(hash.Sum64(), 36)
}

// picture returns a copy of a region of what is repaired, at the depth at which inpaint would read it.
func (r recipe) picture(ctx context.Context, region image.Rectangle, progress func(float64)) (*imgio.Image, error) {
	picture := plane.Crop(r.document.Image, region)
	depth, levels := r.document.depth()
	if picture.SetDepth(depth); !r.splits() {
		return picture, nil
	}
	amount, done := float32(r.Amount), 0
	for tile := range tilesIn(region, r.document.bounds()) {
		cleaned, err := r.cleaned(ctx, tile, region.Union(r.sight))
		if err != nil {
			return nil, err
		}
		both := tile.Intersect(region)
		for c := range picture.Channels {
			for y := both.Min.Y; y < both.Max.Y; y++ {
				to := row(picture, c, both.Sub(region.Min), y-region.Min.Y)
				for x, v := range row(cleaned, c, both.Sub(tile.Min), y-tile.Min.Y) {
					if amount < 1 && !plane.Missing(to[x]) {
						v = to[x] + amount*(v-to[x])
					}
					if levels > 0 && r.Model == nil && v != to[x] {
						v = float32(math.Round(float64(min(max(v, 0), 1)*levels))) / levels
					}
					to[x] = v
				}
			}
		}
		if done += both.Dx() * both.Dy(); progress != nil {
			progress(float64(done) / float64(region.Dx()*region.Dy()))
		}
	}
	return picture, nil
}

// tileSide trades the number of requests against the work on what lies just out of sight.
const tileSide = 256

func tileAt(column, row int) image.Rectangle {
	return image.Rect(column*tileSide, row*tileSide, (column+1)*tileSide, (row+1)*tileSide)
}

// placeOf returns the column and row of a tile.
func placeOf(tile image.Rectangle) [2]int {
	return [2]int{tile.Min.X / tileSide, tile.Min.Y / tileSide}
}

// tilesIn yields the tiles that a region touches, cut to the image's frame.
func tilesIn(region, frame image.Rectangle) iter.Seq[image.Rectangle] {
	region = region.Intersect(frame)
	return func(yield func(image.Rectangle) bool) {
		for row := region.Min.Y / tileSide; row*tileSide < region.Max.Y; row++ {
			for column := region.Min.X / tileSide; column*tileSide < region.Max.X; column++ {
				if !yield(tileAt(column, row).Intersect(frame)) {
					return
				}
			}
		}
	}
}

// row returns the part of a row of one channel that lies between a region's left and right.
func row(m *imgio.Image, c int, region image.Rectangle, y int) []float32 {
	return m.Plane(c)[y*m.Width+region.Min.X : y*m.Width+region.Max.X]
}
