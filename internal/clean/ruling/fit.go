package ruling

import (
	"context"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// fitRounds is how often a line's profile and its course are fitted in turn.
	fitRounds = 3
	// mostStrength bounds a line's strength over its usual one. What is darker is writing that runs along it.
	mostStrength = 1.7
)

// lineFit is the model of one line: a profile, whose strength, place and width change slowly along it.
type lineFit struct {
	*band
	profile *profile
	// For each column. The profile is read at (offset - shift) * narrowing.
	strength, shift, narrowing []float32
	weight                     []float32 // of each pixel
}

// lifting is one turn at a family.
type lifting struct {
	family
	// rough is set while the lines of another family still cross these. Once they are lifted, other has their density.
	rough bool
	other plane.Plane
}

// fitLines returns the densities of a family's lines, and for each line the columns on which writing runs along it.
func (p *page) fitLines(ctx context.Context, f lifting) (layer []plane.Plane, covered [][]bool, err error) {
	for _, d := range p.density {
		layer = append(layer, plane.Like(d))
	}
	covered = p.covered(f.family)
	var b band
	for i := range f.lines {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if !b.cut(p, f.steep, &f.lines[i], 0) || b.hide(covered[i]) < max(shortestBand, len(b.columns)/10) {
			continue
		}
		excess, doubt := b.overPaper(p.density[0], f)
		fit := fitLine(&b, excess, doubt)
		if fit == nil {
			continue
		}
		if !f.rough && fit.writtenOver(excess, doubt, b.deepest(f.other)) {
			fit.fitEnvelope(excess)
			covered[i] = slices.Repeat([]bool{true}, len(b.columns))
		}
		for c, d := range p.density {
			if c > 0 {
				excess = b.excess(d, b.sides(d))
			}
			b.add(layer[c], 1, fit.fitProfile(excess))
		}
	}
	return layer, covered, nil
}

// overPaper returns a band's excess over the paper beside it, and the doubt of each column.
func (b *band) overPaper(density plane.Plane, f lifting) (excess, doubt []float32) {
	sides := b.sides(density)
	paper := sides
	if !f.rough {
		paper = b.paper(sides)
	}
	doubt = b.doubt(paper)
	for x, crossing := range b.deepest(f.other) {
		doubt[x] += (square(sides[0][x]-paper[0][x]) + square(sides[1][x]-paper[1][x]) + square(crossing)) / 8
	}
	return b.excess(density, paper), doubt
}

// misses returns what values have beyond the profile that is fitted to them.
func (f *lineFit) misses(values []float32) []float32 {
	miss := f.fitProfile(values)
	kernel.Combine(miss, -1, miss, 1, values)
	return miss
}

// writtenOver reports whether the fit misses most columns by far, and is too dark for many: small writing then runs
// all along the line, and has misled it.
func (f *lineFit) writtenOver(excess, doubt, crossing []float32) bool {
	miss, far := f.misses(excess), slices.Max(f.profile.knots)/4+2*plane.Sqrt(plane.Quantile(doubt, 0.1))
	beyondCrossings := func(share float64) float32 {
		energy := f.energy(miss)
		for x, v := range blurred(crossing, 1) {
			energy[x] -= v * v
		}
		return plane.Quantile(energy, share)
	}
	usual := beyondCrossings(0.35)
	for i, v := range miss {
		miss[i] = min(0, v)
	}
	return usual > square(far) && beyondCrossings(0.85) > square(far/3)
}

// fitEnvelope makes the line steady, and weighs the pixels so that its profile is a low quantile of theirs: what shows between the letters.
func (f *lineFit) fitEnvelope(excess []float32) {
	const quantile, rounds = 0.08, 10
	for x := range f.columns {
		f.strength[x], f.shift[x], f.narrowing[x] = 1, 0, 1
	}
	for i, v := range excess { // its sides may lie on other lines
		excess[i] = max(0, v)
	}
	for range rounds {
		for i, miss := range f.misses(excess) {
			if f.weight[i] = quantile / (plane.Abs(miss) + 2*frame.NoiseFloor); miss < 0 {
				f.weight[i] *= (1 - quantile) / quantile
			}
		}
	}
}

// fitLine fits a line to a band by iteratively reweighted least squares. It returns nil if the band holds none.
func fitLine(b *band, excess, doubt []float32) *lineFit {
	n, ones := len(b.columns), []float32{1}
	f := &lineFit{b, newProfile(b.radius), slices.Repeat(ones, n), make([]float32, n), slices.Repeat(ones, n), make([]float32, len(excess))}
	// At first, writing shows as change along the line.
	mass, open := make([]float32, n), []float32{}
	for x, c := range b.columns {
		if mass[x] = plane.Mean(excess[c.lo:c.hi]); c.known {
			open = append(open, mass[x])
		}
	}
	usual := plane.Quantile(open, 0.12)
	for x, c := range b.columns {
		for i := c.lo; i < c.hi; i++ {
			f.weight[i] = 1 / (doubt[x] + square(mass[x]-usual) + square(usual)/16)
		}
	}
	for range fitRounds {
		miss := f.misses(excess)
		energy := b.energy(miss)
		least := min(plane.Quantile(energy, 0.25), square(slices.Max(f.profile.knots)/10))
		for x, c := range b.columns {
			for i := c.lo; i < c.hi; i++ {
				f.weight[i] = 1 / (doubt[x] + least + energy[x]/2 + square(max(0, miss[i]))) // writing only adds
			}
		}
		f.fitCourse(miss)
	}
	if slices.Max(f.profile.knots) <= -slices.Min(f.profile.knots) {
		return nil
	}
	return f
}

// fitProfile fits the profile to values of the band, and returns the model of them.
func (f *lineFit) fitProfile(values []float32) []float32 {
	for x, c := range f.columns {
		for i := c.lo; i < c.hi; i++ {
			f.profile.observe((f.offset[i]-f.shift[x])*f.narrowing[x], f.strength[x], values[i], f.weight[i])
		}
	}
	f.profile.solve()
	model := make([]float32, len(values))
	for x, c := range f.columns {
		for i := c.lo; i < c.hi; i++ {
			model[i] = f.strength[x] * f.profile.at((f.offset[i]-f.shift[x])*f.narrowing[x])
		}
	}
	return model
}

// fitCourse takes one Gauss-Newton step for the strength, the shift and the narrowing, given what the model misses.
func (f *lineFit) fitCourse(miss []float32) {
	run := max(10, int(2.5*f.radius)) // columns that make one observation
	runs, half := (len(f.columns)+run-1)/run, max(0.4, f.radius/12)
	courses := [3][]float32{f.strength, f.shift, f.narrowing}
	var observed, precision [3][]float32
	for k := range courses {
		observed[k], precision[k] = make([]float32, runs), make([]float32, runs)
	}
	for x, c := range f.columns {
		var pull, curvature [3]float32
		for i := c.lo; i < c.hi; i++ {
			at := (f.offset[i] - f.shift[x]) * f.narrowing[x]
			own, slope := f.profile.at(at), f.strength[x]*(f.profile.at(at+half)-f.profile.at(at-half))/(2*half)
			// Half of the profile added to the last makes it orthogonal to the first.
			for k, effect := range [3]float32{own, -slope, slope*at + f.strength[x]*own/2} {
				pull[k], curvature[k] = pull[k]+f.weight[i]*effect*miss[i], curvature[k]+f.weight[i]*effect*effect
			}
		}
		for k, course := range courses {
			observed[k][x/run] += pull[k] + curvature[k]*course[x]
			precision[k][x/run] += curvature[k]
		}
	}
	var smooth [3][]float32
	for k := range courses {
		for j, h := range precision[k] {
			observed[k][j] /= h + 1e-20
		}
		smooth[k] = smoothWalk(observed[k], precision[k])
	}
	var squares, sum float32 // the usual strength is that of the runs where the line is there, and plain to see
	for j, s := range smooth[0] {
		squares, sum = squares+precision[0][j]*square(max(0, s)), sum+precision[0][j]*max(0, s)
	}
	most := mostStrength * squares / (sum + 1e-20)
	for x := range f.columns {
		at := (float32(x)+0.5)/float32(run) - 0.5
		narrowing := max(0.7, min(1.4, between(smooth[2], at)))
		f.strength[x] = max(0, min(most, between(smooth[0], at))) * (1 + (narrowing-f.narrowing[x])/2)
		f.shift[x], f.narrowing[x] = max(-f.radius/2, min(f.radius/2, between(smooth[1], at))), narrowing
	}
}
