package scene

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
	"chilasso/tools/training"
)

// Album holds the photographs that pictures are cut from.
type Album struct{ photos [][]Picture } // each at full size, and halved again and again

// NewAlbum returns the album of some images.
func NewAlbum(images ...*imgio.Image) *Album {
	a := &Album{}
	for _, m := range images {
		var p Picture
		for c := range 3 {
			p = append(p, plane.Channel(m, min(c, m.Channels-1)))
		}
		half := p.Each(plane.Halved)
		a.photos = append(a.photos, []Picture{p, half})
	}
	return a
}

// AlbumOf returns the album of a library's folder.
func AlbumOf(ctx context.Context, library training.Library) (*Album, error) {
	photos, err := library.Photos(ctx)
	var images []*imgio.Image
	for _, p := range photos {
		images = append(images, p.Image)
	}
	return NewAlbum(images...), err
}

// Photo returns a piece of a photograph, enlarged by a factor from one half up, and perhaps mirrored or on its side.
func (a *Album) Photo(d Dice, size image.Point, zoom float64) Picture {
	from := Pick(d, a.photos...)[0]
	if halved := Pick(d, a.photos...)[1]; zoom < 0.75 && halved[0].Width >= size.X && halved[0].Height >= size.Y {
		from = halved
	}
	zoom = max(1, zoom)
	need := image.Pt(int(float64(size.X)/zoom), int(float64(size.Y)/zoom))
	corner := image.Pt(d.IntN(max(1, from[0].Width-need.X)), d.IntN(max(1, from[0].Height-need.Y)))
	mirrored := d.Chance(0.5)
	out := from.Each(func(p Plane) Plane {
		piece := patches.NewPlane(need.X+1, need.Y+1)
		for y := range piece.Height {
			row, to := plane.Row(p, plane.Mirror(corner.Y+y, p.Height)), plane.Row(piece, y)
			for x := copy(to, row[corner.X:]); x < len(to); x++ {
				to[x] = row[plane.Mirror(corner.X+x, p.Width)]
			}
			if mirrored {
				slices.Reverse(to)
			}
		}
		if zoom == 1 {
			return plane.Resized(piece, size.X, size.Y)
		}
		return plane.Blur(Draw(size, func(z complex128) float64 {
			return float64(plane.Bilinear(piece, float32(real(z)/zoom), float32(imag(z)/zoom)))
		}), 0.25*zoom)
	})
	if d.Chance(0.3) {
		d.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	}
	return out
}
