package overlay

import (
	"math"

	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// priorLevels is the number of sizes, each half the last, at which a picture's slopes count. At the finest alone, its
	// noise would hide how plain it is over longer distances.
	priorLevels = 4
	// priorReach is the blur, in pixels, over which a slope's variance is taken.
	priorReach = 1.2
	// A slope that lasts over trendReach pixels is one piece of evidence and not many, so it adds trendWeight times its square.
	trendReach, trendWeight = 3, 10
	// slopeWorth is what one slope counts for. More takes the picture's own lines for the overlay's.
	slopeWorth = 0.1
)

// prior is a Gaussian model of one picture. Each of its differences, at each size, is as likely to be
// large as those around it are in a first estimate. It reaches over a plane that may be larger than the picture.
type prior struct {
	levels []priorLevel
	line   []float32
}

type priorLevel struct {
	in, out Plane
	terms   []priorTerm
}

// priorTerm weighs the step from each pixel to the one dx to the right and dy below.
type priorTerm struct {
	dx, dy int
	weight Plane
}

// newPrior models a picture from its estimate. Known is as in sheet.
func newPrior(estimate, known Plane, width, height int) *prior {
	q := &prior{line: make([]float32, width)}
	if known.Pix == nil {
		known = filled(estimate.Width, estimate.Height, 1)
	}
	for range priorLevels {
		l := priorLevel{in: patches.NewPlane(width, height), out: patches.NewPlane(width, height)}
		for _, step := range [][2]int{{1, 0}, {0, 1}} {
			d := difference(estimate, step[0], step[1])
			variance, trend := smooth(product(d, d), priorReach), smooth(d, trendReach)
			kernel.Axpy(variance.Pix, trendWeight, product(trend, trend).Pix)
			least := quietest*quietest + quantile(variance.Pix, 0.5)/10
			t := priorTerm{step[0], step[1], like(l.in)}
			for y := range estimate.Height - t.dy {
				for x := range estimate.Width - t.dx {
					row(t.weight, y)[x] = slopeWorth * row(known, y)[x] / (row(variance, y)[x] + least)
				}
			}
			l.terms = append(l.terms, t)
		}
		q.levels = append(q.levels, l)
		if min(estimate.Width, estimate.Height) < 8 {
			break
		}
		estimate, known = halved(patches.NewPlane(estimate.Width/2, estimate.Height/2), estimate, q.line), halved(patches.NewPlane(known.Width/2, known.Height/2), known, q.line)
		width, height = width/2, height/2
	}
	return q
}

// halved sets dst to the mean of each 2x2 square of src, and returns it.
func halved(dst, src Plane, line []float32) Plane {
	for y := range dst.Height {
		kernel.Combine(line[:src.Width], 0.25, row(src, 2*y), 0.25, row(src, 2*y+1))
		to := row(dst, y)
		for x := range to {
			to[x] = line[2*x] + line[2*x+1]
		}
	}
	return dst
}

// apply sets dst to the model's precision matrix times src.
func (q *prior) apply(dst, src Plane) {
	q.levels[0].in, q.levels[0].out = src, dst
	for k := 1; k < len(q.levels); k++ {
		halved(q.levels[k].in, q.levels[k-1].in, q.line)
	}
	pull := make([]float32, len(q.line))
	for k := len(q.levels) - 1; k >= 0; k-- {
		l := q.levels[k]
		clear(l.out.Pix)
		if k+1 < len(q.levels) {
			coarse := q.levels[k+1].out
			for y := range coarse.Height {
				to := row(l.out, 2*y)
				for x, v := range row(coarse, y) {
					to[2*x], to[2*x+1] = v/4, v/4
				}
				copy(row(l.out, 2*y+1), to)
			}
		}
		for y := range l.in.Height {
			for _, t := range l.terms {
				if y+t.dy >= l.in.Height {
					continue
				}
				n := l.in.Width - t.dx
				step, force := q.line[:n], pull[:n]
				kernel.Combine(step, 1, row(l.in, y+t.dy)[t.dx:], -1, row(l.in, y)[:n])
				clear(force)
				kernel.AddProduct(force, step, row(t.weight, y)[:n])
				kernel.Axpy(row(l.out, y)[:n], -1, force)
				kernel.Axpy(row(l.out, y+t.dy)[t.dx:], 1, force)
			}
		}
	}
}

// response returns about what apply multiplies each frequency by, on average.
func (q *prior) response() Plane {
	out := like(q.levels[0].terms[0].weight)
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
			weight := mean(t.weight.Pix) / float32(size*size)
			// The step's gain, 2 - 2 cos(a+b), is a sum of three separable terms.
			for n, part := range []func(float64) float64{func(float64) float64 { return 1 }, math.Cos, math.Sin} {
				across := wave(out.Width, func(w float64) float64 { return passed(w) * part(w*size*float64(t.dx)) })
				for y, v := range wave(out.Height, func(w float64) float64 { return passed(w) * part(w*size*float64(t.dy)) }) {
					kernel.Axpy(row(out, y), []float32{2, -2, 2}[n]*weight*v, across)
				}
			}
		}
	}
	return out
}
