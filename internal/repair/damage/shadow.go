package damage

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"chilasso/internal/plane"
	"chilasso/internal/repair/damage/sight"
)

const (
	// Shadows are sought in the first view whose shorter side is under shadowView, with radii
	// from leastRadius pixels of it, in steps of radiusRatio, up to the share mostRadius of that side.
	shadowView, leastRadius, radiusRatio, mostRadius = 1000, 3.0, 1.3, 0.03
	// A shadow takes between these shares of the light.
	leastDepth, mostDepth = 0.012, 0.35
	// It is fitted out to this many radii, and the misfit must be under shadowMisfit of its depth.
	fitReach, shadowMisfit = 2.4, 0.16
	// Dust is gray: no channel's depth differs from the mean by more than this share of it.
	mostTint = 0.3
	// All dust on one sensor casts shadows of one size, so they are sure only if leastShadows have radii within radiusSpread of their median.
	leastShadows, radiusSpread = 4, 1.5
	// Among such fellows, the misfit may be this many times greater.
	fellowLeniency = 1.3
	// Grain and texture make as many light patches as dark ones, so shadows must outnumber those of their size by this factor.
	overChance = 3
	// roughestGround is the misfit, as a share of the light, from which the ground is no sky or wall.
	roughestGround = 0.015
	// darkestGround is the tone under which a shadow cannot be told from noise.
	darkestGround = 0.12
)

// shadow is a soft, round patch of lower exposure, as dust on a sensor casts.
type shadow struct {
	x, y, radius  float64
	steepness     float64 // 2 for a Gaussian, and more for a flatter top
	depth, misfit float64 // in the logarithm of the light; and as a share of that
}

// cover returns the share of its depth that a shadow has at a point.
func (s shadow) cover(x, y float64) float64 {
	r := math.Sqrt((x-s.x)*(x-s.x)+(y-s.y)*(y-s.y)) / s.radius
	return math.Exp(-r * r * (1 + (s.steepness-2)*(r-1)))
}

func (s shadow) within(radii float64) image.Rectangle {
	reach := radii * s.radius
	return image.Rect(int(s.x-reach), int(s.y-reach), int(s.x+reach)+2, int(s.y+reach)+2)
}

// shadows returns the marks of sensor dust.
func shadows(z *size, o Options) (marks []Mark) {
	if o.Spare[sight.Dark] || z.offset != 0 { // without a true black, there is no share of the light
		return nil
	}
	for z.smaller != nil && min(z.Width, z.Height) >= shadowView {
		z = z.smaller
	}
	logs, most := plane.Like(z.luma), shadowMisfit*math.Pow(1.4, o.Boldness)
	for i, v := range z.luma.Pix {
		logs.Pix[i] = float32(math.Log(float64(v) + 0.02))
	}
	found := z.fitShadows(logs, most*fellowLeniency, o.Protect)
	found = slices.DeleteFunc(found, func(s shadow) bool { return !z.isGray(s) })
	var radii []float64
	for _, s := range found {
		if s.misfit < most {
			radii = append(radii, s.radius)
		}
	}
	if radii == nil {
		return nil
	}
	slices.Sort(radii)
	usual := radii[len(radii)/2]
	unusual := func(radius float64) bool { return max(radius/usual, usual/radius) > radiusSpread }
	fellows := len(slices.DeleteFunc(radii, unusual))
	plane.Scale(logs.Pix, -1)
	chance := slices.DeleteFunc(z.fitShadows(logs, most, o.Protect), func(s shadow) bool { return unusual(s.radius) })
	if fellows <= overChance*len(chance) {
		return nil
	}
	plane.Scale(logs.Pix, -1)
	for _, s := range found {
		if sure := fellows >= leastShadows && !unusual(s.radius); sure || s.misfit < most/2 {
			marks = append(marks, z.shadowMark(s.refined(logs), !sure))
		}
	}
	return marks
}

// fitShadows fits a shadow at each dark peak of a scale space, and returns the best fits that do not overlap.
func (z *size) fitShadows(logs plane.Plane, mostMisfit float64, protect []bool) (kept []shadow) {
	smooth := plane.Blur(logs, 1)
	var all []shadow
	inner := plane.Blur(logs, leastRadius/2)
	for radius := leastRadius; radius < max(mostRadius*float64(min(z.Width, z.Height)), 2*leastRadius); radius *= radiusRatio * radiusRatio {
		outer := plane.Blur(logs, radius*radiusRatio*radiusRatio/2)
		dip := plane.Minus(outer, inner)
		for i, v := range dip.Pix {
			if v < leastDepth/6 || z.luma.Pix[i] < darkestGround || !z.inner(i, int(radius)+2) || !isRoundPeak(dip, i, int(radius+1)) {
				continue
			}
			if s := bestShadow(smooth, i, radius); s.misfit < mostMisfit && s.depth > leastDepth && s.depth < mostDepth && s.misfit*s.depth < roughestGround &&
				(protect == nil || !protect[int(s.y)*z.factor*z.full.Width+int(s.x)*z.factor]) {
				all = append(all, s)
			}
		}
		inner = outer
	}
	slices.SortStableFunc(all, func(a, b shadow) int { return int(math.Copysign(1, a.misfit-b.misfit)) })
	for _, s := range all {
		if !slices.ContainsFunc(kept, func(t shadow) bool { return math.Hypot(s.x-t.x, s.y-t.y) < s.radius+t.radius }) {
			kept = append(kept, s)
		}
	}
	return kept
}

// isRoundPeak reports whether a pixel is the highest of its neighbours, with a low and even ring at some distance.
func isRoundPeak(p plane.Plane, i, distance int) bool {
	v, slant := p.Pix[i], distance*3/4
	for _, by := range [...]int{1, p.Width, p.Width + 1, p.Width - 1} {
		if p.Pix[i+by] > v || p.Pix[i-by] >= v {
			return false
		}
	}
	low, high := v, -v
	for _, by := range [...]int{distance, distance * p.Width, slant * (p.Width + 1), slant * (p.Width - 1)} {
		low, high = min(low, p.Pix[i+by], p.Pix[i-by]), max(high, p.Pix[i+by], p.Pix[i-by])
	}
	return high < 0.7*v && high-low < 0.7*v
}

// bestShadow tries some radii around one.
func bestShadow(logs plane.Plane, i int, radius float64) shadow {
	best := shadow{misfit: math.Inf(1)}
	for _, ratio := range [...]float64{radiusRatio, 1, radiusRatio * radiusRatio, radiusRatio * radiusRatio * radiusRatio} {
		s := shadow{x: float64(i % logs.Width), y: float64(i / logs.Width), radius: radius * ratio, steepness: 2.4}
		if s.fit(logs.Width, logs.Height, func(i int) float64 { return float64(logs.Pix[i]) }); s.misfit < best.misfit {
			best = s
		}
		if best.misfit > 4*shadowMisfit {
			break
		}
	}
	return best
}

// refined returns the shadow with its place, radius and steepness fitted too, by coordinate descent. A rough fit would leave a ring.
func (s shadow) refined(logs plane.Plane) shadow {
	const rounds = 4
	logAt := func(i int) float64 { return float64(logs.Pix[i]) }
	s.fit(logs.Width, logs.Height, logAt)
	for round := range rounds {
		step := 0.16 / float64(round+1)
		for move := range 8 {
			t, by := s, step*float64(move%2*2-1)
			switch move / 2 {
			case 0:
				t.radius *= 1 + by
			case 1:
				t.x += by * s.radius
			case 2:
				t.y += by * s.radius
			default:
				t.steepness = min(max(t.steepness+3*by, 2), 3)
			}
			t.fitWithin(s, logs.Width, logs.Height, logAt)
			if t.misfit*t.depth < s.misfit*s.depth {
				t.fit(logs.Width, logs.Height, logAt)
				s = t
			}
		}
	}
	return s
}

// fit sets the depth and the misfit, by least squares over a quadratic ground.
func (s *shadow) fit(width, height int, logAt func(i int) float64) {
	s.fitWithin(*s, width, height, logAt)
}

// fitWithin is fit at the points that another shadow would use, so that the two can be compared.
func (s *shadow) fitWithin(window shadow, width, height int, logAt func(i int) float64) {
	const terms = 7
	var gram [terms * terms]float64
	var moments [terms]float64
	var squares, n float64
	r, step := window.within(fitReach).Intersect(image.Rect(0, 0, width, height)), max(int(window.radius/3), 1)
	for y := r.Min.Y; y < r.Max.Y; y += step {
		for x := r.Min.X; x < r.Max.X; x += step {
			u, v := (float64(x)-window.x)/window.radius, (float64(y)-window.y)/window.radius
			if u*u+v*v > fitReach*fitReach {
				continue
			}
			t, value := [terms]float64{-s.cover(float64(x), float64(y)), 1, u, v, u * u, u * v, v * v}, logAt(y*width+x)
			for a := range terms {
				moments[a] += t[a] * value
				for b := a; b < terms; b++ {
					gram[a*terms+b] += t[a] * t[b]
				}
			}
			squares, n = squares+value*value, n+1
		}
	}
	var factor mat.Cholesky
	var weights mat.VecDense
	b := mat.NewVecDense(terms, moments[:])
	if s.misfit = math.Inf(1); factor.Factorize(mat.NewSymDense(terms, gram[:])) && factor.SolveVecTo(&weights, b) == nil && weights.AtVec(0) > 0 {
		s.depth = weights.AtVec(0)
		s.misfit = math.Sqrt(max(squares-mat.Dot(&weights, b), 0)/n) / s.depth
	}
}

// isGray reports whether a shadow is about as deep in each channel. A freckle is not.
func (z *size) isGray(s shadow) bool {
	for c := 0; c < z.Channels && z.Channels > 1; c++ {
		t, channel := s, z.Plane(c)
		t.depth = 0
		if t.fit(z.Width, z.Height, func(i int) float64 { return math.Log(float64(z.gain*channel[i]) + 0.02) }); !(math.Abs(t.depth/s.depth-1) < mostTint) {
			return false
		}
	}
	return true
}

// shadowMark returns what a shadow in this view takes from the image.
func (z *size) shadowMark(s shadow, doubtful bool) Mark {
	const reach = 2.0 // radii, beyond which nothing is left of it
	f, m := float64(z.factor), z.full
	s.x, s.y, s.radius = (s.x+0.5)*f-0.5, (s.y+0.5)*f-0.5, s.radius*f
	var pixels []int
	var gains []float32
	r := s.within(reach).Intersect(m.bounds())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if math.Hypot(float64(x)-s.x, float64(y)-s.y) < reach*s.radius {
				pixels, gains = append(pixels, y*m.Width+x), append(gains, float32(math.Expm1(s.depth*s.cover(float64(x), float64(y)))))
			}
		}
	}
	mark := Mark{Pixels: pixels, Doubtful: doubtful}
	for c := range m.Channels {
		for k, i := range pixels {
			mark.Excess = append(mark.Excess, -gains[k]*m.Plane(c)[i])
		}
	}
	return mark
}
