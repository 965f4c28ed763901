package temporal

import (
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

const (
	coarseFactor, coarseReach = 4, 10 // frames may be shifted by the product of these, in pixels
	localReach                = 2     // pixels by which a site may be shifted further
	framePoints, sitePoints   = 1500, 300
	// A shift is taken if it leaves at most this share of what was unexplained without it.
	// A site has fewer points, which match more often by chance.
	frameGain, siteGain = 0.9, 0.7
)

// shift leads from a pixel of the frame to the same spot in another frame.
type shift struct{ x, y float64 }

// view is a frame as alignment sees it.
type view struct {
	fine, coarse plane.Plane
	points       []image.Point // at which the whole frame is compared
}

func viewOf(m *imgio.Image) view {
	luma := plane.Component(m, 0)
	v := view{fine: structure(luma), coarse: structure(plane.Shrink(luma, coarseFactor, 0.5))}
	v.points = pointsIn(luma, boundsOf(luma), framePoints)
	// Beside a hole the filters see only one side, and the other frame's see both.
	const reach = 8
	near := plane.FindHoles(luma)
	far := slices.DeleteFunc(slices.Clone(v.points), func(p image.Point) bool { return near.Within(p.Sub(image.Pt(reach, reach)), 2*reach+1) > 0 })
	if len(far) > framePoints/4 {
		v.points = far
	}
	return v
}

// matcher compares two planes at some points.
type matcher struct {
	own, other plane.Plane
	points     []image.Point
}

// pointsIn returns up to n known points of p, spread evenly over a rectangle.
func pointsIn(p plane.Plane, r image.Rectangle, n int) (points []image.Point) {
	const across, down = 0.7548776662, 0.5698402910 // steps that fall in with no period
	for k := 0; k < 4*n && len(points) < min(n, r.Dx()*r.Dy()); k++ {
		x, y := math.Mod(float64(k)*across, 1), math.Mod(float64(k)*down, 1)
		if at := r.Min.Add(image.Pt(int(x*float64(r.Dx())), int(y*float64(r.Dy())))); !plane.Missing(p.Pix[at.Y*p.Width+at.X]) {
			points = append(points, at)
		}
	}
	return points
}

// at returns the moments of the other plane, as x, and the own one under a shift. They are zero if the planes overlap too little.
func (m matcher) at(by shift) (sums moments) {
	const leastOverlap = 0.25
	s := newSampler(by)
	for _, p := range m.points {
		sums.add(s.at(m.other, p), m.own.Pix[p.Y*m.own.Width+p.X], 1)
	}
	if sums.weight < leastOverlap*float64(len(m.points)) {
		return moments{}
	}
	return sums
}

// best returns the best shift on a grid about another. Of equal ones, as on a pattern, it is the nearest.
func (m matcher) best(about shift, reach int, step float64) shift {
	const distanceCost = 0.005 // for each pixel
	best, most := about, 0.0
	for y := -reach; y <= reach; y++ {
		for x := -reach; x <= reach; x++ {
			by := shift{about.x + step*float64(x), about.y + step*float64(y)}
			if score := m.at(by).explained() * (1 - distanceCost*step*math.Hypot(float64(x), float64(y))); score > most {
				best, most = by, score
			}
		}
	}
	return best
}

// refined searches near a shift, to an eighth of a pixel. It returns fallback unless the result is better by the given gain.
func (m matcher) refined(near shift, reach int, fallback shift, gain float64) shift {
	by := m.best(shift{math.Round(near.x), math.Round(near.y)}, reach, 1)
	for _, step := range []float64{0.5, 0.25, 0.125} {
		by = m.best(by, 1, step)
	}
	if 1-m.at(by).explained() < gain*(1-m.at(fallback).explained()) {
		return by
	}
	return fallback
}

// align returns the shift of a whole frame, and the moments under it.
func align(own, other view) (shift, moments) {
	coarse := matcher{own.coarse, other.coarse, pointsIn(own.coarse, boundsOf(own.coarse), framePoints/2)}
	near := coarse.best(shift{}, min(coarseReach, min(own.coarse.Width, own.coarse.Height)/4), 1)
	fine := matcher{own.fine, other.fine, own.points}
	by := fine.refined(shift{near.x * coarseFactor, near.y * coarseFactor}, coarseFactor-1, shift{}, frameGain)
	return by, fine.at(by)
}

func boundsOf(p plane.Plane) image.Rectangle { return image.Rect(0, 0, p.Width, p.Height) }

// sampler reads planes under one shift, by Catmull-Rom interpolation.
type sampler struct {
	first        image.Point // the shift to the first tap
	across, down []float32
}

func newSampler(by shift) (s sampler) {
	s.first.X, s.across = taps(by.x)
	s.first.Y, s.down = taps(by.y)
	return s
}

func taps(by float64) (first int, weights []float32) {
	whole := math.Floor(by)
	t := float32(by - whole)
	if t == 0 {
		return int(whole), []float32{1}
	}
	u := 1 - t
	return int(whole) - 1, []float32{-t * u * u / 2, 1 + t*t*(1.5*t-2.5), 1 + u*u*(1.5*u-2.5), -u * t * t / 2}
}

// at is missing if it needs a pixel that is, or one outside the plane.
func (s sampler) at(p plane.Plane, at image.Point) (v float32) {
	at = at.Add(s.first)
	if at.X < 0 || at.Y < 0 || at.X+len(s.across) > p.Width || at.Y+len(s.down) > p.Height {
		return plane.NaN
	}
	for y, down := range s.down {
		row := p.Pix[(at.Y+y)*p.Width+at.X:]
		for x, across := range s.across {
			v += down * across * row[x]
		}
	}
	return v
}

// window returns a rectangle of p under the shift.
func (s sampler) window(p plane.Plane, r image.Rectangle) plane.Plane {
	out := plane.Filled(r.Dx(), r.Dy(), 0)
	for i := range out.Pix {
		if v := s.at(p, r.Min.Add(image.Pt(i%out.Width, i/out.Width))); 0*v == 0 {
			out.Pix[i] = v
		} else {
			out.Pix[i] = plane.NaN
		}
	}
	return out
}
