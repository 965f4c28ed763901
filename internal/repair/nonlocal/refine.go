package nonlocal

import (
	"context"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

const (
	// The error that the fill is taken to have in the first and in the last round, over the contrast of its
	// patches. A higher start forgets more of the first fill; a lower end keeps fainter detail, and locks errors in.
	firstDoubt, lastDoubt = 1.3, 0.2
	// Each round steps past its estimate by overshoot, and goes on with a share, momentum, of the step before.
	// Both save rounds; more of either makes the fill swing.
	overshoot, momentum = 1.3, 0.6
	// A patch leads no group if its pixels differ from their neighbours' mean by less than plainest times
	// the contrast. More saves time, and leaves faint detail to the first fill.
	plainest = 0.08
)

// Effort is the work that Refine spends.
type Effort struct {
	Grouping
	Searches int // how often the groups are formed
	Rounds   int // of estimating, after each search
}

// refinement is the state of Refine. Its planes are in units of the image's contrast.
type refinement struct {
	groups
	holes   []bool
	fill    *imgio.Image // the known pixels, and the present estimate of the others
	trial   *imgio.Image // what the next round judges
	errors  [][]float32  // of each channel, summed over the members that cover a pixel
	workers []*shrinker
}

// Refine improves the values that m has at the pixels marked in holes, and changes no others.
// Pixels that are still missing stay so. Progress is called with the share done.
func Refine(ctx context.Context, m *imgio.Image, holes []bool, e Effort, threads int, progress func(float64)) error {
	luma := plane.Component(m, 0)
	_, mean, _ := plane.Stats(luma)
	unit := contrast(m)
	for i, hole := range holes {
		if luma.Pix[i] = 0; hole {
			luma.Pix[i] = plane.NaN
		}
	}
	counts := plane.FindHoles(luma)
	if counts == nil || !(unit > 0) || min(m.Width, m.Height) < e.Side {
		return nil
	}
	r := &refinement{groups: groups{Grouping: e.Grouping, threads: threads}, holes: holes, fill: imgio.New(m.Width, m.Height, m.Channels)}
	copy(r.fill.Pix, m.Pix)
	plane.Standardize(patches.Plane{Pix: r.fill.Pix}, mean, unit)
	if err := r.run(ctx, e, func(at image.Point) bool { return counts.Within(at, e.Side) > 0 }, progress); err != nil {
		return err
	}
	for c := range m.Channels {
		to, from := m.Plane(c), r.fill.Plane(c)
		for i, hole := range holes {
			if hole && !plane.Missing(0*from[i]) {
				to[i] = float32(float64(from[i])*unit + mean)
			}
		}
	}
	return nil
}

// contrast returns the spread that pixels have about their near neighbours.
func contrast(m *imgio.Image) float64 {
	const apart, every = 2, 7 // a sample is enough
	var sum, n float64
	for c := range m.Channels {
		p, far := m.Plane(c), apart*(m.Width+1)
		for i := far; i < len(p); i += every {
			if d := float64(p[i]) - float64(p[i-far]); 0*d == 0 && i%m.Width >= apart {
				sum, n = sum+d*d, n+1
			}
		}
	}
	return math.Sqrt(sum / (2 * n))
}

// run takes the rounds, with less doubt in each.
func (r *refinement) run(ctx context.Context, e Effort, touchesHole func(image.Point) bool, progress func(float64)) error {
	r.trial = r.fill.Clone()
	for range r.fill.Channels {
		r.errors = append(r.errors, make([]float32, len(r.holes)))
	}
	for range parallel.Workers(r.threads) {
		r.workers = append(r.workers, newShrinker(e.Members, e.Side*e.Side*r.fill.Channels))
	}
	rounds := e.Searches * e.Rounds
	for round := range rounds {
		if round%e.Rounds == 0 {
			luma := plane.Component(r.fill, 0)
			wanted := func(at image.Point) bool { return touchesHole(at) && !r.plain(luma, at) }
			if err := r.form(ctx, luma, round/e.Rounds, wanted); err != nil {
				return err
			}
		}
		doubt := firstDoubt * math.Pow(lastDoubt/firstDoubt, float64(round+1)/float64(rounds))
		err := r.sum(ctx, r.errors, func(worker int, members kernel.Squares) kernel.Mat {
			return r.workers[worker].errors(r.trial, members, doubt)
		})
		if err != nil {
			return err
		}
		if err := parallel.For(ctx, r.threads, r.fill.Channels, func(_, c int) { r.step(c) }); err != nil {
			return err
		}
		progress(float64(round+1) / float64(rounds))
	}
	return nil
}

// plain reports whether the patch at a corner is so nearly a ramp that any fill gets it right.
func (r *refinement) plain(luma patches.Plane, at image.Point) bool {
	var bends float32
	for y := at.Y + 1; y < at.Y+r.Side-1; y++ {
		for i := y*luma.Width + at.X + 1; i < y*luma.Width+at.X+r.Side-1; i++ {
			bend := luma.Pix[i] - (luma.Pix[i-1]+luma.Pix[i+1]+luma.Pix[i-luma.Width]+luma.Pix[i+luma.Width])/4
			bends += bend * bend
		}
	}
	return bends < plainest*plainest*float32((r.Side-2)*(r.Side-2))
}

// step takes the errors off one channel of the holes. A known pixel has no error, so what was taken
// for one is added to it for the next round, which makes the groups follow it more closely.
func (r *refinement) step(c int) {
	fill, trial, errors := r.fill.Plane(c), r.trial.Plane(c), r.errors[c]
	for _, s := range r.covered {
		for i := s.from; i < s.to; i++ {
			wrong := errors[i] / r.weights[i]
			if !r.holes[i] {
				trial[i] = fill[i] + wrong
				continue
			}
			next := trial[i] - overshoot*wrong
			fill[i], trial[i] = next, next+momentum*(next-fill[i])
		}
	}
}
