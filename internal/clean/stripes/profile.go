package stripes

import (
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// profileStretches is the number of stretches that must agree on a stripe.
	profileStretches = 6
	// fewestPlaces is how many times a band's blur must fit across the plane for its level to be measured.
	fewestPlaces = 30
	// walkShare, times 2 to the number of a band, is that band's variance in a random walk of unit steps.
	walkShare = 0.07
)

// levels tells stripes from the picture's own profile, which is just as steady down the columns if it is the
// sinogram of a centred sample. Stripes are everywhere alike; a profile is smooth but for a few edges.
type levels struct {
	// band has the stripes' variance in each of octaves.
	band []float32
	// own is the variance of the columns' independent offsets, and walk that of a step of an offset that wanders.
	own, walk float64
	// drifting is set if the stripes grow with their width as a random walk does, like the lines of a probe
	// microscope. Then all that the columns share is theirs.
	drifting bool
	// trust falls from one towards zero at the columns where the picture's own profile has an edge.
	trust []float32
}

// octaves splits each row of a plane into bands, the finest first; what is left of the row is the last. A band
// holds nothing of a cubic, so a smooth profile stays out of all but the coarsest.
func octaves(rows plane.Plane) (bands []plane.Plane) {
	for sigma := 1.0; sigma < float64(rows.Width)/2; sigma *= 2 {
		band := plane.Minus(rows, slopedBlur(rows, sigma))
		band = plane.Minus(band, slopedBlur(band, sigma))
		bands, rows = append(bands, band), plane.Minus(rows, band)
	}
	return append(bands, rows)
}

// slopedBlur blurs the rows of a plane without bending their overall slope at the ends.
func slopedBlur(rows plane.Plane, sigma float64) plane.Plane {
	ramp := plane.Like(rows)
	for y := range rows.Height {
		row := plane.Row(rows, y)
		slope := (row[len(row)-1] - row[0]) / float32(len(row))
		for x := range row {
			plane.Row(ramp, y)[x] = slope * float32(x)
		}
	}
	return plane.Sum(ramp, 1, plane.BlurAxes(plane.Minus(rows, ramp), sigma, 0, plane.Mirror))
}

// whiteShare is the share of white noise's variance in a band of octaves.
func whiteShare(band int) float32 {
	if band == 0 {
		return 0.49
	}
	return 0.235 / float32(int(1)<<band)
}

// typicalVariance is the variance of normal values, judged by the smaller ones.
func typicalVariance(values []float32) float32 {
	const share, quantile = 0.4, 0.524 // of the absolute value of a standard normal
	v := plane.Quantile(sizes(values), share) / quantile
	return v * v
}

// measureLevels measures the stripes of a plane's columns. Missing pixels are NaN. Only lines that were scanned one
// after another can drift.
func measureLevels(y plane.Plane, scanned bool) levels {
	profiles, all := stretchProfiles(y)
	steps := slices.DeleteFunc(slices.Clone(all), plane.Missing)
	plane.Centre(steps)
	l := levels{own: float64(plane.Quantile(plane.Product(row(steps), row(steps)).Pix, 0.68))/2 + 1e-10}
	l.walk, l.trust = walkOf(y, l.own), trustOf(all)
	var shared, apart, tails []float32
	for b, band := range octaves(profiles) {
		if b > 0 && fewestPlaces<<b > 2*profiles.Width {
			break
		}
		common := stretches(band, 1)
		for k := range band.Height {
			kernel.Axpy(plane.Row(band, k), -1, common.Pix)
		}
		shared, apart = append(shared, typicalVariance(common.Pix)), append(apart, plane.Quantile(plane.Product(band, band).Pix, 0.72))
		tails = append(tails, plane.Quantile(plane.Product(common, common).Pix, 0.9))
	}
	// A walk's variance doubles from band to band; a smooth profile's grows far faster.
	grows := func(b int) bool {
		return shared[b] > 1.2*shared[b-1] && shared[b] < 8*shared[b-1] && shared[b] > 2*apart[b]
	}
	last := min(4, len(shared)-1)
	l.drifting = scanned && (l.walk > 0 || last >= 3 && grows(last) && grows(last-1))
	walk, measured := float32(l.walk), float32(0)
	for b := 0; 1<<b < 4*y.Width; b++ {
		white, width := float32(l.own)*whiteShare(b), float32(int(1)<<b)
		// A broad band counts only if the stretches agree well, and it is spread as evenly as noise or a wave.
		if measured /= 2; b < len(shared) && (b < 3 || l.drifting || shared[b] > 4*apart[b] && tails[b] < 4*shared[b]) {
			measured = shared[b] - apart[b]
			if measured > 2*white {
				l.walk = max(l.walk, float64((measured-white)/walkShare/width))
			}
		}
		l.band = append(l.band, max(measured, white+walk*walkShare*width))
	}
	return l
}

// stretchProfiles sums the typical steps between columns into a profile for each stretch. Columns with no known step
// are left out. It also returns the steps that all stretches share, in which those are missing.
func stretchProfiles(y plane.Plane) (profiles plane.Plane, all []float32) {
	steps := stretches(plane.Difference(y, 1, 0), min(profileStretches, y.Height))
	all = stretches(steps, 1).Pix[:y.Width-1]
	profiles = plane.Filled(len(sizes(all))+1, steps.Height, 0)
	for k := range steps.Height {
		profile, n := plane.Row(profiles, k), 0
		for x, v := range plane.Row(steps, k)[:y.Width-1] {
			if plane.Missing(v) {
				v = all[x]
			}
			if !plane.Missing(v) {
				profile[n+1], n = profile[n]+v, n+1
			}
		}
	}
	return profiles, all
}

// trustOf finds the edges in a profile, given its steps: the bends that outlast a median filter and are far sharper
// than the steps around them. No estimate can tell an edge's corner from a stripe.
func trustOf(steps []float32) []float32 {
	const reach, around, sharp = 2, 12, 4
	n := len(steps) + 1
	profile, smooth, trust := make([]float32, n), make([]float32, n), slices.Repeat([]float32{1}, n)
	for x, v := range steps {
		if profile[x+1] = profile[x]; !plane.Missing(v) {
			profile[x+1] += v
		}
	}
	for x := range smooth {
		r := min(reach, x, n-1-x)
		smooth[x] = plane.Quantile(profile[x-r:x+r+1], 0.5)
	}
	for x := reach; x < n-reach; x++ {
		usual := sharp*plane.Quantile(sizes(steps[max(0, x-around):min(n-1, x+around)]), 0.5) + frame.NoiseFloor
		if share := usual / (plane.Abs(smooth[x-reach]-2*smooth[x]+smooth[x+reach]) + 1e-20); share < 1 {
			for i := x - reach; i <= x+reach; i++ {
				trust[i] = min(trust[i], share*share)
			}
		}
	}
	return trust
}

// walkOf returns the variance of a step of a random walk that lies under far stronger independent offsets, or zero.
// All stretches must agree on its long steps, and those must be normal and unrelated, as a picture's slopes are not.
func walkOf(y plane.Plane, own float64) float64 {
	const far, agreement = 24, 0.05
	if y.Width < 5*far {
		return 0
	}
	steps := stretches(plane.Resized(plane.Difference(y, far, 0), y.Width-far, y.Height), min(4, y.Height))
	all := stretches(steps, 1)
	plane.Centre(all.Pix)
	for k := range steps.Height {
		plane.Centre(plane.Row(steps, k))
		kernel.Axpy(plane.Row(steps, k), -1, all.Pix)
	}
	wide, apart := typicalVariance(all.Pix), plane.Quantile(sizes(steps.Pix), 0.6)
	excess, tail := wide-2*float32(own), plane.Quantile(sizes(all.Pix), 0.95)
	bends := typicalVariance(plane.Difference(all, far, 0).Pix[:all.Width-far])
	if apart*apart < agreement*excess && excess > wide/4 && bends > wide && tail*tail < 9*wide {
		return float64(excess) / far
	}
	return 0
}

// stripesOf returns the part of a profile that is stripes: each band as far as it keeps to its level, place by place.
// A column that stands far out of its neighbours is all stripe.
func stripesOf(profile plane.Plane, level func(band int) float32) plane.Plane {
	const slack = 2 // what chance adds to a band's local variance
	out, far := plane.Like(profile), 3*plane.Sqrt(level(0)/whiteShare(0))+frame.NoiseFloor/4
	for x := 2; x < profile.Width-2; x++ {
		if stray := profile.Pix[x] - plane.Quantile(profile.Pix[x-2:x+3], 0.5); plane.Abs(stray) > far {
			out.Pix[x] = stray
		}
	}
	bands := octaves(plane.Minus(profile, out))
	for b, band := range bands {
		energy := plane.BlurAxes(plane.Product(band, band), float64(int(3)<<b), 0, plane.Mirror)
		allowed, usual := level(b), plane.Quantile(energy.Pix, 0.5)
		if b < 3 { // the fine bands are the stripes' own, but at edges
			allowed *= float32(int(8) >> b)
		}
		for x, e := range energy.Pix {
			out.Pix[x] += band.Pix[x] * min(1, allowed/(max(usual, e/slack)+1e-30))
		}
	}
	return out
}

func row(values []float32) plane.Plane {
	return plane.Plane{Width: len(values), Height: 1, Pix: values}
}

// stretches returns for each of n stretches of rows the median of each column's known values.
func stretches(p plane.Plane, n int) plane.Plane {
	const enough = 40 // rows of a stretch
	out, values := plane.Filled(p.Width, n, plane.NaN), []float32{}
	for k := range n {
		lo, hi := k*p.Height/n, (k+1)*p.Height/n
		for x := range p.Width {
			values = values[:0]
			for y := lo; y < hi; y += max(1, (hi-lo)/enough) {
				if v := p.Pix[y*p.Width+x]; !plane.Missing(v) {
					values = append(values, v)
				}
			}
			if slices.Sort(values); len(values) > 0 {
				// The mean of the middle third is finer than the steps of whole numbers.
				plane.Row(out, k)[x] = plane.Mean(values[len(values)/3 : len(values)-len(values)/3])
			}
		}
	}
	return out
}
