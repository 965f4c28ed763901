// Package exemplar gives smoothly filled holes the grain and texture of their surroundings.
//
// The holes are cut into blocks, and worked from the rim inward. Each block finds a donor, the part of the image
// that best continues what lies around it, and takes from the donor the detail that the smooth fill lacks.
package exemplar

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/repair/holes"
	"chilasso/internal/sys/parallel"
)

// site is an image in the course of grafting.
type site struct {
	m       *imgio.Image
	found   *holes.Map
	threads int
	*schedule
	donors []image.Rectangle // those used so far, in and near the present lot
}

// scion is the change that one block makes to the image.
type scion struct {
	donor  image.Rectangle
	change *imgio.Image // over the block's area; nil if there is no donor
}

// Add changes the pixels of m that the map has, which must have been filled. Progress is called with the share done.
func Add(ctx context.Context, m *imgio.Image, found *holes.Map, threads int, progress func(float64)) error {
	s := &site{m: m, found: found, threads: threads, schedule: newSchedule(found)}
	workers, done := make([]costs, parallel.Workers(threads)), 0
	for _, lot := range s.lots {
		v, err := s.newView(ctx, lot.window, lot.waves[0][0].scale())
		if err != nil {
			return err
		}
		s.donors = slices.DeleteFunc(s.donors, func(r image.Rectangle) bool { return r.Max.Y < lot.window.Min.Y-lotSide })
		for _, wave := range lot.waves {
			scions := make([]scion, len(wave))
			err := parallel.For(ctx, threads, len(wave), func(worker, i int) {
				if donors := v.findDonors(wave[i], &workers[worker]); donors != nil {
					scions[i] = scion{wave[i].bounds.Add(donors[0].by), s.change(wave[i], donors)}
				}
			})
			if err != nil {
				return err
			}
			for i, b := range wave {
				s.set(b, scions[i])
				v.refresh(b.bounds)
			}
			done += len(wave)
			progress(float64(done) / float64(s.blocks))
		}
	}
	return nil
}

// set adds a scion to the holes of its block. It fades out over those beyond, for the next blocks to make up.
func (s *site) set(b block, c scion) {
	if c.change == nil {
		return
	}
	s.donors = append(s.donors, c.donor)
	fade := leastFade * b.scale()
	r := b.bounds.Inset(1 - fade).Intersect(b.area)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			beyond := max(b.bounds.Min.X-x, x+1-b.bounds.Max.X, b.bounds.Min.Y-y, y+1-b.bounds.Max.Y, 0)
			for ch := 0; ch < s.m.Channels && s.open(b, x, y); ch++ {
				if v := c.change.Plane(ch)[(y-b.area.Min.Y)*b.area.Dx()+x-b.area.Min.X]; 0*v == 0 {
					s.m.Plane(ch)[y*s.m.Width+x] += v * (1 - float32(beyond)/float32(fade))
				}
			}
		}
	}
}

// open reports whether a pixel still awaits its own texture when a block's turn comes.
func (s *site) open(b block, x, y int) bool { return s.found.Has(x, y) && s.waveAt(x, y) >= b.wave }
