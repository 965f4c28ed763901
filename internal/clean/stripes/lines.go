package stripes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// lineGaps are the distances at which columns are compared. Longer ones fix broader stripes, if the picture is plain.
var lineGaps = []int{1, 2, 4, 8, 16}

const (
	// lineRounds is how often the steps are weighed afresh.
	lineRounds = 5
	// firstGainVariance is that of the gains, until they are measured.
	firstGainVariance = 0.003
	// stepWorth is what a step between neighbours counts for, and gapWorth the factor on that for each longer gap.
	// They are below one because the steps share their pixels.
	stepWorth, gapWorth = 0.1, 0.7
)

// The unknowns of each column: its own offset and gain, and an offset that wanders from column to column.
const (
	offset = iota
	gain
	wander
	perColumn
)

// columns estimates an offset and a gain for each column of a plane.
type columns struct {
	y, known plane.Plane
	// variances has the prior variance of each unknown; for wander, of its step from the last column.
	variances []float64
	values    []float64
	centre    float32 // the tone that a gain leaves alone
}

// liftLines returns a frame without the offset and gain of each column. Scanned is as in measureLevels.
func liftLines(f *frame.Frame, scanned bool) *frame.Frame {
	out, drifting := f.With(nil), false
	for i, y := range f.Planes {
		l := measureLevels(withHoles(y, f.Known), scanned)
		if i == 0 {
			drifting = l.drifting
		} else if l.drifting = drifting; drifting { // false colours drift with their luma
			l.walk = max(l.walk, l.own)
		}
		if y = levelled(y, f.Known, l); drifting {
			y = withoutScars(y)
		}
		out.Planes = append(out.Planes, y)
	}
	return out
}

// withoutScars takes off each column what sets long stretches of it apart from the median of its neighbours. A probe
// that slips does so for part of a line.
func withoutScars(y plane.Plane) plane.Plane {
	const length, reach = 64, 4
	n := max(1, y.Height/length)
	strays := plane.Like(y)
	var near [2*reach + 1]float32
	for i, v := range y.Pix {
		x := i % y.Width
		r := min(reach, x, y.Width-1-x)
		some := near[:copy(near[:], y.Pix[i-r:i+r+1])]
		slices.Sort(some)
		strays.Pix[i] = v - some[r]
	}
	scars, out := stretches(strays, n), plane.Clone(y)
	for k := range y.Height {
		place := (float32(k)+0.5)*float32(n)/float32(y.Height) - 0.5
		first := max(0, min(n-2, int(place)))
		kernel.Axpy(plane.Row(out, k), place-float32(first)-1, plane.Row(scars, first))
		kernel.Axpy(plane.Row(out, k), float32(first)-place, plane.Row(scars, min(n-1, first+1)))
	}
	return out
}

// withHoles returns a plane with NaN where it is not known.
func withHoles(y, known plane.Plane) plane.Plane {
	y = plane.Clone(y)
	for i, k := range known.Pix {
		if k == 0 {
			y.Pix[i] = plane.NaN
		}
	}
	return y
}

func levelled(y, known plane.Plane, l levels) plane.Plane {
	c := &columns{y: y, known: known, centre: plane.Mean(y.Pix), variances: make([]float64, perColumn*y.Width), values: make([]float64, perColumn*y.Width)}
	typical, picture := [perColumn]float64{l.own, firstGainVariance, l.walk}, y
	for round := range lineRounds {
		for i, v := range c.values {
			const freedom = 4 // of a Student's t: a line that is far out may go further
			if c.variances[i] = typical[i%perColumn]; i%perColumn != wander {
				c.variances[i] = (freedom*c.variances[i] + v*v) / (freedom + 1)
			}
		}
		if !c.solve(picture, round == 0) {
			break
		}
		c.spare(l)
		const shrunk = 1.3 // makes up for the pull of the prior
		picture, typical[gain] = c.picture(), 1e-6+shrunk*c.typicalSquare(gain)
	}
	return picture
}

// spare gives back to the picture what the values have beyond the stripes' levels. The solve takes every step of a
// smooth slope for fresh evidence, and so flattens the picture's own shading.
func (c *columns) spare(l levels) {
	offsets, gains := plane.Filled(c.y.Width, 1, 0), plane.Filled(c.y.Width, 1, 0)
	for x := range offsets.Pix {
		own := c.values[perColumn*x:]
		offsets.Pix[x], gains.Pix[x] = float32(own[offset]+own[wander]), float32(own[gain])
	}
	if !l.drifting {
		gains = plane.Product(gains, row(l.trust))
		offsets = stripesOf(plane.Product(offsets, row(l.trust)), func(band int) float32 { return l.band[band] })
	}
	white := typicalVariance(plane.Difference(gains, 1, 0).Pix) / 2
	gains = stripesOf(gains, func(band int) float32 { return white * whiteShare(band) })
	for x, v := range offsets.Pix {
		own := c.values[perColumn*x:]
		if own[gain] = float64(gains.Pix[x]); l.walk > 0 {
			own[wander] = float64(v) - own[offset]
		} else {
			own[offset] = float64(v) - own[wander]
		}
	}
}

// typicalSquare is the variance of one kind of unknown, but for a few that are far out.
func (c *columns) typicalSquare(kind int) float64 {
	var squares []float32
	for i := kind; i < len(c.values); i += perColumn {
		squares = append(squares, float32(c.values[i]*c.values[i]))
	}
	return float64(plane.Quantile(squares, 0.68))
}

func (c *columns) picture() plane.Plane {
	out, offsets, gains := plane.Clone(c.y), make([]float32, c.y.Width), make([]float32, c.y.Width)
	for x := range offsets {
		own := c.values[perColumn*x:]
		shrink := 1 / max(1+own[gain], 0.3)
		gains[x] = float32(shrink - 1)
		offsets[x] = float32(-(own[offset]+own[wander])*shrink) - c.centre*gains[x]
	}
	for y := range out.Height {
		kernel.Axpy(plane.Row(out, y), 1, offsets)
		kernel.AddProduct(plane.Row(out, y), gains, plane.Row(c.y, y))
	}
	return out
}

// solve sets the values to the most likely ones. The steps between columns count by how small they are in the
// picture so far; in the first round, by how little they change down the columns.
func (c *columns) solve(picture plane.Plane, first bool) bool {
	n, reach := len(c.values), min(len(c.values)-1, perColumn*(slices.Max(lineGaps)+1))
	normal, pull := mat.NewSymBandDense(n, reach, nil), make([]float64, n)
	band := normal.RawSymBand()
	add := func(i, j int, v float64) { band.Data[min(i, j)*band.Stride+max(i, j)-min(i, j)] += v }
	for level, gap := range lineGaps {
		for x, sums := range c.compare(picture, gap, first) {
			// Both gains multiply the same tone. Else equal gains could flatten the picture itself.
			at := [6]int{x*perColumn + offset, x*perColumn + wander, x*perColumn + gain, (x+gap)*perColumn + offset, (x+gap)*perColumn + wander, (x+gap)*perColumn + gain}
			term, sign := [6]int{0, 0, 1, 0, 0, 1}, [6]float64{-1, -1, -1, 1, 1, 1}
			share := stepWorth * math.Pow(gapWorth, float64(level))
			for i := range at {
				pull[at[i]] += share * sign[i] * sums[term[i]][2]
				for j := i; j < len(at); j++ {
					add(at[i], at[j], share*sign[i]*sign[j]*sums[min(term[i], term[j])][max(term[i], term[j])])
				}
			}
		}
	}
	const tiny = 1e-12
	for i, v := range c.variances {
		if i%perColumn != wander || v == 0 {
			add(i, i, 1/(v+tiny))
		} else if add(i, i, 1e-2); i > perColumn { // the slight pull to zero keeps the picture's mean
			add(i, i, 1/v)
			add(i-perColumn, i-perColumn, 1/v)
			add(i-perColumn, i, -1/v)
		}
	}
	var factor mat.BandCholesky
	if !factor.Factorize(normal) {
		return false
	}
	_ = factor.SolveVecTo(mat.NewVecDense(n, c.values), mat.NewVecDense(n, pull)) // it only warns of the unknowns that are pinned to zero
	return true
}

// compare returns for each column and the one a gap further the weighted products of: one, their mean tone, and the step.
func (c *columns) compare(picture plane.Plane, gap int, first bool) (sums [][2][3]float64) {
	if gap >= c.y.Width {
		return nil
	}
	rows := min(gap, c.y.Height)
	short := func(p plane.Plane) plane.Plane { // the mean of each run of rows
		out := plane.Pooled(plane.Resized(p, p.Width, p.Height/rows*rows), 1, rows)
		plane.Scale(out.Pix, 1/float32(rows))
		return out
	}
	step, left, tone := plane.Difference(short(c.y), gap, 0), plane.Difference(short(picture), gap, 0), short(picture)
	if first {
		left = plane.Minus(left, plane.BlurAxes(left, 0, max(2, 24/float64(rows)), plane.Mirror))
	}
	weight := plane.BlurAxes(plane.Product(left, left), 0.8*float64(gap), 1.5, plane.Mirror)
	least := frame.NoiseFloor*frame.NoiseFloor/float32(rows) + 0.03*plane.Quantile(weight.Pix, 0.5)
	for i, v := range weight.Pix {
		if weight.Pix[i] = 1 / (v + least + 0.3*left.Pix[i]*left.Pix[i]); first && gap > 2 {
			weight.Pix[i] /= 10
		}
	}
	if c.known.Pix != nil {
		known := short(c.known)
		weight = plane.Product(weight, known)
		for i := range len(weight.Pix) - gap {
			weight.Pix[i] *= known.Pix[i+gap]
		}
	}
	n := c.y.Width - gap
	var totals [2][3][]float32
	ones, weighted, between := slices.Repeat([]float32{1}, n), make([]float32, n), make([]float32, n)
	for y := range step.Height {
		kernel.Combine(between, 0.5, plane.Row(tone, y)[:n], 0.5, plane.Row(tone, y)[gap:])
		kernel.Axpy(between, -c.centre, ones)
		terms := [3][]float32{ones, between, plane.Row(step, y)[:n]}
		for i := range totals {
			clear(weighted)
			kernel.AddProduct(weighted, plane.Row(weight, y)[:n], terms[i])
			for j := i; j < len(terms); j++ {
				if y == 0 {
					totals[i][j] = make([]float32, n)
				}
				kernel.AddProduct(totals[i][j], weighted, terms[j])
			}
		}
	}
	sums = make([][2][3]float64, n)
	for i := range totals {
		for j := i; j < 3; j++ {
			for x, v := range totals[i][j] {
				sums[x][i][j] = float64(v)
			}
		}
	}
	return sums
}
