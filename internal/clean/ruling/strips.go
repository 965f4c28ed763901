package ruling

import (
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// stripWidth is the length, in pixels, over which a line is taken to follow the flow.
	stripWidth = 16
	// Lines stray from the flow together, over these distances across them. The shorter follows creases, and is
	// led astray by a stroke that runs along a line.
	stiffReach, looseReach = 200, 48
)

// strips is a plane straightened along a flow, and summed along the lines in strips. Row k of each plane is strip k,
// and each column follows one curve of the flow.
type strips struct {
	// y is where the curve lies in the middle of the strip.
	y plane.Plane
	// rise sums the weighted steps to the next curve, and weight their weights: one over the variance along the curve.
	// Writing varies along the curve and ruling does not, so the gaps in the writing decide.
	rise, weight plane.Plane
	across       plane.Plane // the plane itself, with a row for each place along the lines
}

// curves integrates a flow from the middle strip, for all curves that meet the plane.
func curves(f *flow, count int) plane.Plane {
	const every = 16 // curves; those between are interpolated
	var lean float64
	for k := range count {
		x := float64(k * stripWidth)
		lean += max(math.Abs(math.Tan(f.angleAt(x, 0))), math.Abs(math.Tan(f.angleAt(x, f.height)))) * stripWidth
	}
	margin := int(min(0.6*lean, 2*f.height)) + 2
	out := plane.Filled(int(f.height)+2*margin, count, 0)
	few := plane.Filled(out.Width/every+2, count, 0)
	for i := range few.Width {
		for _, way := range []int{-1, 1} {
			y := float64(i*every - margin)
			for k := count / 2; k >= 0 && k < count; k += way {
				plane.Row(few, k)[i] = float32(y)
				x, half := (float64(k)+0.5)*stripWidth, float64(way*stripWidth)/2
				y += 2 * half * math.Tan(f.angleAt(x+half, y+half*math.Tan(f.angleAt(x, y))))
			}
		}
	}
	for k := range count {
		for v := range out.Width {
			plane.Row(out, k)[v] = between(plane.Row(few, k), float32(v)/every)
		}
	}
	return out
}

// between interpolates values linearly, and holds the outermost.
func between(values []float32, at float32) float32 {
	if at <= 0 {
		return values[0]
	}
	i := int(at)
	if i >= len(values)-1 {
		return values[len(values)-1]
	}
	return values[i] + (at-float32(i))*(values[i+1]-values[i])
}

// straighten sums a plane along a flow. The plane's rows are the columns of the family: each runs across the lines.
func straighten(across plane.Plane, f *flow) *strips {
	count := (across.Height + stripWidth - 1) / stripWidth
	s := &strips{y: curves(f, count), across: across}
	straight, ys := plane.Filled(s.y.Width, across.Height, plane.NaN), make([]float32, s.y.Width)
	for x := range across.Height {
		place := (float32(x)+0.5)/stripWidth - 0.5
		k := max(0, min(count-2, int(place)))
		kernel.Combine(ys, 1-place+float32(k), plane.Row(s.y, k), place-float32(k), plane.Row(s.y, min(k+1, count-1)))
		from, to := plane.Row(across, x), plane.Row(straight, x)
		for v, y := range ys {
			if i := int(y); y >= 0 && i < len(from)-1 {
				to[v] = from[i] + (y-float32(i))*(from[i+1]-from[i])
			}
		}
	}
	rise, along := plane.Difference(straight, 1, 0), plane.Difference(straight, 0, 2)
	copy(along.Pix[len(along.Pix)-2*along.Width:], along.Pix[len(along.Pix)-4*along.Width:])
	known := straight
	for i, v := range rise.Pix {
		if known.Pix[i] = 1; plane.Missing(v + along.Pix[i]) {
			known.Pix[i], rise.Pix[i], along.Pix[i] = 0, 0, 0
		}
	}
	weight := plane.BlurAxes(plane.Product(along, along), 1.5, 1.5, plane.Mirror)
	least := frame.NoiseFloor*frame.NoiseFloor + plane.Quantile(weight.Pix, 0.3)/2
	for i, v := range weight.Pix {
		weight.Pix[i] = known.Pix[i] / (max(v, 0)/2 + least)
		rise.Pix[i] *= weight.Pix[i]
	}
	s.rise, s.weight = plane.Pooled(rise, 1, stripWidth), plane.Pooled(weight, 1, stripWidth)
	return s
}

// signature returns the steps of a strip over their standard errors, with the large ones cut down.
func (s *strips) signature(k int) plane.Plane {
	out := plane.Filled(s.y.Width, 1, 0)
	for v, r := range plane.Row(s.rise, k) {
		out.Pix[v] = r / plane.Sqrt(plane.Row(s.weight, k)[v]+1e-6)
	}
	out = plane.BlurAxes(out, 0.7, 0, plane.Mirror)
	const plain = 4 // standard errors
	for v, e := range plane.BlurAxes(plane.Product(out, out), 3, 0, plane.Mirror).Pix {
		out.Pix[v] /= plane.Sqrt(1 + max(e, 0)/(plain*plain))
	}
	return out
}

// align moves each strip across the lines to match those before it, from the middle outwards, and then to match all.
func (s *strips) align(reach float64) {
	const memory = 0.75 // of the template, from strip to strip
	count := s.y.Height
	for _, way := range []int{-1, 1} {
		template, shift := s.signature(count/2), plane.Filled(s.y.Width, 1, 0)
		for k := count/2 + way; k >= 0 && k < count; k += way {
			s.match(k, template, shift, reach)
			template = plane.Combined(memory, template, 1-memory, s.signature(k))
		}
	}
	own, all := make([]plane.Plane, count), plane.Filled(s.y.Width, 1, 0)
	for k := range own {
		own[k] = s.signature(k)
		kernel.Axpy(all.Pix, 1/float32(count), own[k].Pix)
	}
	for k := range own {
		s.match(k, plane.Combined(1, all, -1/float32(count), own[k]), plane.Like(all), reach)
	}
}

// match refines a shift so that a strip fits a template, by the method of Lucas and Kanade, and moves the strip by it.
func (s *strips) match(k int, template, shift plane.Plane, reach float64) {
	const stiffness, most, cell = 0.15, 1, 24 // the prior's precision; pixels a round; curves that are pooled
	signature, slope, moved := s.signature(k), plane.Like(template), plane.Like(template)
	for v := 1; v < len(slope.Pix)-1; v++ {
		slope.Pix[v] = (template.Pix[v+1] - template.Pix[v-1]) / 2
	}
	around := func(p plane.Plane) []float32 {
		means := plane.Pooled(p, cell, 1)
		plane.Scale(means.Pix, 1.0/cell)
		return blurred(means.Pix, reach/cell)
	}
	curvature := around(plane.Product(slope, slope))
	for range 3 {
		for v, d := range shift.Pix {
			moved.Pix[v] = -between(signature.Pix, float32(v)+d) * slope.Pix[v]
		}
		steps := around(moved)
		for i, pull := range steps {
			steps[i] = max(-most, min(most, 0.6*pull/(curvature[i]+stiffness)))
		}
		for v := range shift.Pix {
			shift.Pix[v] += between(steps, (float32(v)+0.5)/cell-0.5)
		}
	}
	for _, p := range []plane.Plane{s.y, s.rise, s.weight} {
		copy(moved.Pix, plane.Row(p, k))
		for v, d := range shift.Pix {
			plane.Row(p, k)[v] = between(moved.Pix, float32(v)+d)
		}
	}
}
