package temporal

import (
	"cmp"
	"context"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
	"chilasso/internal/sys/parallel"
)

// mostGuides is how many frames serve one site. More average out more noise, and take more memory.
const mostGuides = 6

// guide is what another frame shows in a site's window, aligned.
type guide struct {
	channels []plane.Plane
	frame    moments // of its structure and the own frame's, all over
	score    float64
}

// Borrow improves the fill of m, whose holes found maps, with what n other frames of its size show there.
// It reads each once and keeps only the holes' surroundings. It returns how many pixels owe most to them.
func Borrow(ctx context.Context, m *imgio.Image, found *holes.Map, n int, read func(i int) (*imgio.Image, error), threads int) (int, error) {
	sites := sitesOf(found)
	if len(sites) == 0 {
		return 0, nil
	}
	own := viewOf(found.Known(m, found.Bounds()))
	guides := make([][]guide, len(sites))
	for k := range n {
		frame, err := read(k)
		if err != nil {
			return 0, err
		}
		other := viewOf(frame)
		by, overall := align(own, other)
		err = parallel.For(ctx, threads, len(sites), func(_, i int) {
			local := matcher{own.fine, other.fine, pointsIn(own.fine, sites[i].window, sitePoints)}
			if g, ok := sites[i].guideFrom(frame, local, by, overall); ok {
				guides[i] = withGuide(guides[i], g)
			}
		})
		if err != nil {
			return 0, err
		}
	}
	borrowed := make([]int, len(sites))
	fills := make([]*imgio.Image, len(sites))
	err := parallel.For(ctx, threads, len(sites), func(_, i int) {
		fills[i], borrowed[i] = sites[i].improved(m, found, guides[i])
		guides[i] = nil
	})
	if err != nil {
		return 0, err
	}
	total := 0
	for i, s := range sites {
		s.write(m, fills[i])
		total += borrowed[i]
	}
	return total, nil
}

// guideFrom aligns a frame at the site. ok is false if that frame lacks all of the site's pixels too.
func (s *site) guideFrom(frame *imgio.Image, local matcher, by shift, overall moments) (g guide, ok bool) {
	if s.coverage(frame, by) == 0 {
		return g, false
	}
	by = local.refined(by, localReach, by, siteGain)
	g = guide{frame: overall, score: (local.at(by).explained() + overall.explained()/4) * (1 + s.coverage(frame, by))}
	for _, p := range holes.Channels(frame) {
		g.channels = append(g.channels, newSampler(by).window(p, s.window))
	}
	return g, true
}

// coverage is the share of the site's pixels that a shifted frame has.
func (s *site) coverage(frame *imgio.Image, by shift) float64 {
	known, shifted := 0, newSampler(by)
	for _, i := range s.pixels {
		if !plane.Missing(shifted.at(plane.Channel(frame, 0), s.point(i))) {
			known++
		}
	}
	return float64(known) / float64(len(s.pixels))
}

// withGuide adds a guide to the best ones so far.
func withGuide(best []guide, g guide) []guide {
	best = append(best, g)
	slices.SortStableFunc(best, func(a, b guide) int { return cmp.Compare(b.score, a.score) })
	return slices.Delete(best, min(len(best), mostGuides), len(best))
}

// channel returns the guide's plane for channel c of an image that has so many.
func (g guide) channel(c, channels int) plane.Plane {
	if len(g.channels) == channels {
		return g.channels[c]
	}
	return g.channels[len(g.channels)/2]
}

// improved returns the site's window of m with a better fill, and how many pixels owe most to the guides.
func (s *site) improved(m *imgio.Image, found *holes.Map, guides []guide) (*imgio.Image, int) {
	fill, known, borrowed := plane.Window(m, s.window), found.Known(m, s.window), 0
	for c := 0; c < m.Channels && len(guides) > 0; c++ {
		r := s.newRegression(plane.Channel(known, c))
		for _, g := range guides {
			r.add(g.channel(c, m.Channels), g.frame)
		}
		r.dropIntruders()
		borrowed = max(borrowed, r.improve(plane.Channel(fill, c)))
	}
	return fill, borrowed
}

// write copies the site's pixels from its window to the image.
func (s *site) write(m, window *imgio.Image) {
	for c := range m.Channels {
		for _, i := range s.pixels {
			if v := window.Plane(c)[i]; 0*v == 0 {
				s.set(plane.Channel(m, c), i, v)
			}
		}
	}
}
