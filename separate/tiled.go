package separate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/plane/tiles"
	"chilasso/internal/sys/progress"
)

const (
	// wholePixels is the largest scan that is worked on in one piece. More takes more memory, and outgrows the cache.
	wholePixels = 1_200_000
	// overlapShare is the share of a tile's side that it has in common with the next.
	overlapShare = 14
)

// windowLifter splits a window into a picture and a texture. It may use the window up.
type windowLifter func(ctx context.Context, w window, s Settings) (*split, error)

// checkScan reports what Lift and Clean cannot work with.
func checkScan(scan *imgio.Image, s Settings) error {
	if err := cmp.Or(s.Check(), plane.Check(scan, dictlearn.DefaultPatch)); err != nil {
		return err
	}
	if s.Region != (image.Rectangle{}) && (s.Region.Empty() || !s.Region.In(plane.Bounds(scan))) {
		return fmt.Errorf("the region %v is empty or leaves the image; keep it within %v", s.Region, plane.Bounds(scan))
	}
	if s.Protect != nil && len(s.Protect) != scan.Width*scan.Height {
		return fmt.Errorf("the protecting mask has %d pixels, and the image %d; give one of the image's size", len(s.Protect), scan.Width*scan.Height)
	}
	if !anyKnown(scan) {
		return errors.New("every pixel is missing, so there is nothing to go by; check the mask, which may need inverting")
	}
	return nil
}

func anyKnown(m *imgio.Image) bool {
	n := m.Width * m.Height
	for i, v := range m.Plane(0) {
		if 0*v*m.Pix[i+m.Channels/2*n]*m.Pix[i+(m.Channels-1)*n] == 0 {
			return true
		}
	}
	return false
}

// workArea returns the part of a scan that the region of the settings depends on, given the side of a tile.
func workArea(scan *imgio.Image, side int, s Settings) image.Rectangle {
	if s.Region.Empty() || scan.Width*scan.Height <= wholePixels {
		return plane.Bounds(scan)
	}
	grown := func(lo, hi, limit int) (int, int) {
		length := min(limit, max(side, hi-lo+side/overlapShare))
		lo = max(0, min(limit-length, (lo+hi-length)/2))
		return lo, lo + length
	}
	var area image.Rectangle
	area.Min.X, area.Max.X = grown(s.Region.Min.X, s.Region.Max.X, scan.Width)
	area.Min.Y, area.Max.Y = grown(s.Region.Min.Y, s.Region.Max.Y, scan.Height)
	return area
}

// inTiles lifts a scan window by window, and returns the finished layers.
func inTiles(ctx context.Context, scan *imgio.Image, side int, s Settings, lift windowLifter) (*Result, error) {
	area, sum := workArea(scan, side, s), newMosaic(scan, s)
	work := func(ctx context.Context, r image.Rectangle, s Settings) (*split, error) {
		w := windowOf(scan, r, s)
		if !anyKnown(w.Image) {
			return blank(ctx, w.Image, scan, s)
		}
		p, err := lift(ctx, w, s)
		if err == nil {
			w.setProtected(p.texture, 0)
			w.setProtected(p.noise, 0)
		}
		return p, err
	}
	if area.Dx()*area.Dy() <= wholePixels {
		p, err := work(ctx, area, s)
		if err != nil {
			return nil, err
		}
		sum.add(tiles.Whole(area), p, 1)
		return sum.finish(), nil
	}
	all, meter := tiles.Cut(area, side, side/overlapShare), &progress.Meter{Report: s.Progress}
	meter.Step(1)
	err := tiles.Each(ctx, all, s.Threads, func(ctx context.Context, t tiles.Tile, threads int) (*split, error) {
		own := s
		own.Threads, own.Progress = threads, nil
		return work(ctx, t.Rectangle, own)
	}, func(i int, p *split) {
		sum.add(all[i], p, 1/float64(len(all)))
		meter.Within(float64(i+1) / float64(len(all)))
	})
	if err != nil {
		return nil, err
	}
	return sum.finish(), nil
}

// blank returns the layers of a window in which nothing is known: the scan's mean colour, and no texture.
func blank(ctx context.Context, window, scan *imgio.Image, s Settings) (*split, error) {
	const every = 97 // pixels
	for c := range scan.Channels {
		var sum, n float64
		for i := 0; i < len(scan.Plane(c)); i += every {
			if v := scan.Plane(c)[i]; 0*v == 0 {
				sum, n = sum+float64(v), n+1
			}
		}
		for i := range window.Plane(c) {
			window.Plane(c)[i] = float32(sum / max(n, 1))
		}
	}
	s.Noise = nil
	return asPicture(ctx, window, s)
}
