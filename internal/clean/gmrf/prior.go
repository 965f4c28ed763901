package gmrf

import (
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// priorLevels is the number of sizes, each half the last, at which a picture's gradients count. At the finest alone, its
	// noise would hide how plain it is over longer distances.
	priorLevels = 4
	// priorReach is the blur, in pixels, over which a gradient's variance is taken.
	priorReach = 1.2
	// A gradient that lasts over trendReach pixels is one piece of evidence and not many, so it adds trendWeight times its square.
	trendReach, trendWeight = 3, 10
	// gradientWorth is what one gradient counts for. More takes the picture's own lines for the overlay's.
	gradientWorth = 0.1
)

// Prior is a Gaussian Markov random field model of one picture. Each of its differences, at each size, is as likely to be
// large as those around it are in a first estimate. It reaches over a plane that may be larger than the picture.
type Prior struct {
	levels []priorLevel
	line   []float32
}

type priorLevel struct {
	in, out plane.Plane
	terms   []priorTerm
}

// priorTerm weighs the step from each pixel to the one dx to the right and dy below.
type priorTerm struct {
	dx, dy int
	weight plane.Plane
}

// NewPrior models a picture from its estimate. Known, unless it has no pixels, is the share of each pixel that was measured.
func NewPrior(estimate, known plane.Plane, width, height int) *Prior {
	q := &Prior{line: make([]float32, width)}
	if known.Pix == nil {
		known = plane.Filled(estimate.Width, estimate.Height, 1)
	}
	for range priorLevels {
		l := priorLevel{in: patches.NewPlane(width, height), out: patches.NewPlane(width, height)}
		for _, step := range [][2]int{{1, 0}, {0, 1}} {
			d := plane.Difference(estimate, step[0], step[1])
			variance, trend := plane.Blur(plane.Product(d, d), priorReach), plane.Blur(d, trendReach)
			kernel.Axpy(variance.Pix, trendWeight, plane.Product(trend, trend).Pix)
			least := frame.NoiseFloor*frame.NoiseFloor + plane.Quantile(variance.Pix, 0.5)/10
			t := priorTerm{step[0], step[1], plane.Like(l.in)}
			for y := range estimate.Height - t.dy {
				weights, shares := plane.Row(t.weight, y), plane.Row(known, y)
				for x, v := range plane.Row(variance, y)[:estimate.Width-t.dx] {
					weights[x] = gradientWorth * shares[x] / (v + least)
				}
			}
			l.terms = append(l.terms, t)
		}
		q.levels = append(q.levels, l)
		if min(estimate.Width, estimate.Height) < 8 {
			break
		}
		estimate, known = plane.HalveInto(patches.NewPlane(estimate.Width/2, estimate.Height/2), estimate), plane.HalveInto(patches.NewPlane(known.Width/2, known.Height/2), known)
		width, height = width/2, height/2
	}
	return q
}

// apply sets dst to the model's precision matrix times src.
func (q *Prior) apply(dst, src plane.Plane) {
	q.levels[0].in, q.levels[0].out = src, dst
	for k := 1; k < len(q.levels); k++ {
		plane.HalveInto(q.levels[k].in, q.levels[k-1].in)
	}
	pull := make([]float32, len(q.line))
	for k := len(q.levels) - 1; k >= 0; k-- {
		l := q.levels[k]
		clear(l.out.Pix)
		if k+1 < len(q.levels) {
			coarse := q.levels[k+1].out
			for y := range coarse.Height {
				to := plane.Row(l.out, 2*y)
				for x, v := range plane.Row(coarse, y) {
					to[2*x], to[2*x+1] = v/4, v/4
				}
				copy(plane.Row(l.out, 2*y+1), to)
			}
		}
		for y := range l.in.Height {
			for _, t := range l.terms {
				if y+t.dy >= l.in.Height {
					continue
				}
				n := l.in.Width - t.dx
				step, force := q.line[:n], pull[:n]
				kernel.Combine(step, 1, plane.Row(l.in, y+t.dy)[t.dx:], -1, plane.Row(l.in, y)[:n])
				clear(force)
				kernel.AddProduct(force, step, plane.Row(t.weight, y)[:n])
				kernel.Axpy(plane.Row(l.out, y)[:n], -1, force)
				kernel.Axpy(plane.Row(l.out, y+t.dy)[t.dx:], 1, force)
			}
		}
	}
}

// response returns about what apply multiplies each frequency by, on average.
func (q *Prior) response() plane.Plane {
	out := plane.Like(q.levels[0].terms[0].weight)
	wave := func(n int, f func(w float64) float64) []float32 {
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(f(2 * math.Pi * float64(i) / float64(n)))
		}
		return values
	}
	for k, l := range q.levels {
		size := float64(int(1) << k)
		passed := func(w float64) float64 { // by the averaging
			if s := size * math.Sin(w/2); s != 0 {
				return math.Pow(math.Sin(size*w/2)/s, 2)
			}
			return 1
		}
		for _, t := range l.terms {
			weight := plane.Mean(t.weight.Pix) / float32(size*size)
			// The step's gain, 2 - 2 cos(a+b), is a sum of three separable terms.
			for n, part := range []func(float64) float64{func(float64) float64 { return 1 }, math.Cos, math.Sin} {
				across := wave(out.Width, func(w float64) float64 { return passed(w) * part(w*size*float64(t.dx)) })
				for y, v := range wave(out.Height, func(w float64) float64 { return passed(w) * part(w*size*float64(t.dy)) }) {
					kernel.Axpy(plane.Row(out, y), []float32{2, -2, 2}[n]*weight*v, across)
				}
			}
		}
	}
	return out
}
