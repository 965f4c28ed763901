package temporal

import (
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

const (
	// A site's texture is held while its surroundings change by less than this share of what a new texture would.
	heldChange = 0.3
	// It is made anew if less than this share of the surroundings' structure is the same as before.
	sameScene = 0.25
	// textureSigma is the blur, in pixels, that parts texture from shape when two fills are mixed.
	textureSigma = 2
)

// Steady keeps made-up texture from changing faster than the picture around it. It remembers one frame.
type Steady struct {
	last  *imgio.Image
	holes *holes.Map // of last
	// anchors are the windows of the sites that were held, from the frame in which their texture was made.
	// Against those a slow change adds up.
	anchors map[image.Rectangle]*imgio.Image
}

// Apply steadies the fill of the next frame, whose holes found maps.
func (t *Steady) Apply(m *imgio.Image, found *holes.Map) {
	anchors := map[image.Rectangle]*imgio.Image{}
	if t.last != nil && plane.Bounds(t.last) == plane.Bounds(m) && t.last.Channels == m.Channels {
		for _, s := range sitesOf(found) {
			if !s.mostlyIn(t.holes) {
				continue
			}
			before := t.anchors[s.window]
			if before == nil {
				before = plane.Window(t.last, s.window)
			}
			if s.steady(m, found.Known(m, s.window), before) {
				anchors[s.window] = before
			}
		}
	}
	*t = Steady{plane.Window(m, plane.Bounds(m)), found, anchors}
}

func (s *site) mostlyIn(found *holes.Map) bool {
	n := 0
	for _, i := range s.pixels {
		if p := s.point(i); found.Has(p.X, p.Y) {
			n++
		}
	}
	return 2*n > len(s.pixels)
}

// steady mixes the site's new fill in m with that of an earlier window, and reports whether it kept the earlier one whole.
func (s *site) steady(m, known, before *imgio.Image) (held bool) {
	now := plane.Component(known, 0)
	around := momentsOf(structure(where(plane.Component(before, 0), now)), structure(now), s.nearness())
	if around.explained() < sameScene || around.xy < 0 {
		return false
	}
	fresh, kept := plane.Window(m, s.window), plane.Window(before, plane.Bounds(before))
	gain := float32(math.Sqrt(around.yy / around.xx))
	for c, p := range holes.Channels(kept) { // it follows the light
		plane.Scale(p.Pix, gain)
		level := plane.Minus(plane.Channel(known, c), p)
		level = where(plane.BlurKnown(level, 1), level)
		plane.Span(level)
		copy(p.Pix, plane.Sum(p, 1, level).Pix)
	}
	renewal := s.energy(structure(plane.Minus(plane.Component(fresh, 0), plane.Component(kept, 0))))
	change := 2 * (1 - math.Sqrt(around.explained())) * around.yy / around.weight
	share := 0.0
	if renewal > 0 {
		share = ramp(math.Sqrt(change/renewal), heldChange, 1+heldChange)
	}
	for c, p := range holes.Channels(kept) {
		s.mix(p, plane.Channel(fresh, c), share)
	}
	s.write(m, kept)
	return share == 0
}

// mix moves a fill toward another by a share. The mean of two textures is fainter than either, so it restores the contrast.
func (s *site) mix(fill, other plane.Plane, share float64) {
	if share == 0 {
		return
	}
	mean := plane.Combined(float32(1-share), fill, float32(share), other)
	wanted := (1-share)*s.energy(detail(fill, textureSigma)) + share*s.energy(detail(other, textureSigma))
	if texture := detail(mean, textureSigma); s.energy(texture) > 0 {
		mean = plane.Sum(mean, float32(min(math.Sqrt(wanted/s.energy(texture)), math.Sqrt2)-1), texture)
	}
	copy(fill.Pix, mean.Pix)
}

// energy is the mean square of the site's pixels in a plane of its window.
func (s *site) energy(p plane.Plane) float64 {
	var sums moments
	for _, i := range s.pixels {
		sums.add(p.Pix[i], 0, 1)
	}
	return sums.xx / max(sums.weight, 1)
}
